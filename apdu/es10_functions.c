#include "apdu/es10_functions.h"

#include "apdu/tlv.h"

const char *const bpp_command_names[] = {
    [BPP_INITIALISE_SECURE_CHANNEL] = "InitialiseSecureChannel",
    [BPP_CONFIGURE_ISDP] = "ConfigureISDP",
    [BPP_STORE_METADATA] = "StoreMetadata",
    [BPP_STORE_METADATA_2] = "StoreMetadata",
    [BPP_REPLACE_SESSION_KEYS] = "ReplaceSessionKeys",
    [BPP_LOAD_PROFILE_ELEMENTS] = "LoadProfileElements",
};

static const struct es10_error no_errors[] = {{0}};

static const struct es10_error installation_errors[] = {
    {1, "incorrectInputValues"},
    {2, "invalidSignature"},
    {3, "invalidTransactionId"},
    {4, "unsupportedCrtValues"},
    {5, "unsupportedRemoteOperationType"},
    {6, "unsupportedProfileClass"},
    {7, "scp03tStructureError"},
    {8, "scp03tSecurityError"},
    {9, "installFailedDueToIccidAlreadyExistsOnEuicc"},
    {10, "installFailedDueToInsufficientMemoryForProfile"},
    {11, "installFailedDueToInterruption"},
    {12, "installFailedDueToPEProcessingError"},
    {13, "installFailedDueToDataMismatch"},
    {14, "testProfileInstallFailedDueToInvalidNaaKey"},
    {15, "pprNotAllowed"},
    {127, "installFailedDueToUnknownError"},
    {0},
};

/* Every other function that has errors has undefinedError among them. */
#define ERRORS(...) ((const struct es10_error[]){__VA_ARGS__, {127, "undefinedError"}, {0}})
static const struct es10_error only_undefined[] = {{127, "undefinedError"}, {0}};

const struct es10_definition es10_definitions[] = {
    {"GetEUICCInfo1", 0xBF20, .errors = no_errors},
    {"PrepareDownload", 0xBF21, .form = ES10_TRANSACTION,
     .errors = ERRORS({1, "invalidCertificate"}, {2, "invalidSignature"}, {3, "unsupportedCurve"},
                      {4, "noSessionContext"}, {5, "invalidTransactionId"}),
     .has_secret = true},
    {"GetEUICCInfo2", 0xBF22, .errors = no_errors},
    {"ListNotification", 0xBF28, .form = ES10_CHOICE, .errors = only_undefined},
    {"SetNickname", 0xBF29, .form = ES10_RESULT, .errors = ERRORS({1, "iccidNotFound"})},
    {"RetrieveNotificationsList", 0xBF2B, .form = ES10_CHOICE,
     .errors = ERRORS({1, "noResultAvailable"})},
    {"GetProfilesInfo", 0xBF2D, .form = ES10_CHOICE, .errors = ERRORS({1, "incorrectInputValues"})},
    {"GetEUICCChallenge", 0xBF2E, .errors = no_errors},
    {"RemoveNotificationFromList", 0xBF30, .form = ES10_RESULT,
     .errors = ERRORS({1, "nothingToDelete"})},
    {"EnableProfile", 0xBF31, .form = ES10_RESULT,
     .errors = ERRORS({1, "iccidOrAidNotFound"}, {2, "profileNotInDisabledState"},
                      {3, "disallowedByPolicy"}, {4, "wrongProfileReenabling"}, {5, "catBusy"})},
    {"DisableProfile", 0xBF32, .form = ES10_RESULT,
     .errors = ERRORS({1, "iccidOrAidNotFound"}, {2, "profileNotInEnabledState"},
                      {3, "disallowedByPolicy"}, {5, "catBusy"})},
    {"DeleteProfile", 0xBF33, .form = ES10_RESULT,
     .errors = ERRORS({1, "iccidOrAidNotFound"}, {2, "profileNotInDisabledState"},
                      {3, "disallowedByPolicy"})},
    {"eUICCMemoryReset", 0xBF34, .form = ES10_RESULT,
     .errors = ERRORS({1, "nothingToDelete"}, {5, "catBusy"})},
    {"LoadCRL", 0xBF35, .form = ES10_CHOICE,
     .errors = ERRORS({1, "invalidSignature"}, {2, "invalidCRLFormat"}, {3, "notEnoughMemorySpace"},
                      {4, "verificationKeyNotFound"}, {5, "fresherCrlAlreadyLoaded"},
                      {6, "baseCrlMissing"})},
    {"LoadBoundProfilePackage", ES10_LOAD_PACKAGE, .form = ES10_INSTALLATION,
     .errors = installation_errors},
    {"AuthenticateServer", 0xBF38, .form = ES10_TRANSACTION,
     .errors = ERRORS({1, "invalidCertificate"}, {2, "invalidSignature"}, {3, "unsupportedCurve"},
                      {4, "noSessionContext"}, {5, "invalidOid"}, {6, "euiccChallengeMismatch"},
                      {7, "ciPKUnknown"}),
     .has_secret = true},
    {"GetEuiccConfiguredAddresses", 0xBF3C, .errors = no_errors},
    {"GetEID", 0xBF3E, .errors = no_errors},
    {"SetDefaultDpAddress", 0xBF3F, .form = ES10_RESULT, .errors = only_undefined},
    {"CancelSession", 0xBF41, .form = ES10_CHOICE, .errors = ERRORS({5, "invalidTransactionId"})},
    {"GetRAT", 0xBF43, .errors = no_errors},
    {0},
};

const struct es10_definition *es10_find(uint32_t tag)
{
    for (const struct es10_definition *row = es10_definitions; row->name; row++)
        if (row->tag == tag)
            return row;
    return NULL;
}

const char *es10_error_name(const struct es10_definition *function, uint64_t code)
{
    const struct es10_error *row = function->errors;
    while (row->name && row->code != code)
        row++;
    return row->name;
}

/* This is tlv_find for objects within one another. A 0 ends the tags. */
static bool find_at(bytes_t objects, const uint16_t *tags, bytes_t *value)
{
    for (*value = objects; *tags; tags++)
        if (!tlv_find(*value, *tags, value))
            return false;
    return true;
}

uint8_t es10_result_of(const struct es10_definition *function, bytes_t response)
{
    static const struct {
        uint16_t to_error[5], to_success[4];
    } paths[] = {
        [ES10_RESULT] = {{0x80}, {0x80}},
        [ES10_CHOICE] = {{0x81}, {0xA0}},
        [ES10_TRANSACTION] = {{0xA1, 0x02}, {0xA0}},
        [ES10_INSTALLATION] = {{0xBF27, 0xA2, 0xA1, 0x81}, {0xBF27, 0xA2, 0xA0}},
    };
    bool is_package = function->form == ES10_INSTALLATION;
    bytes_t value;
    if (is_package && response.len == 0)
        return ES10_OK;
    if (!tlv_find(response, is_package ? 0xBF37 : function->tag, &value))
        return ES10_MALFORMED;
    if (function->form == ES10_NO_ERRORS)
        return ES10_OK;
    bytes_t code;
    if (!find_at(value, paths[function->form].to_error, &code))
        return find_at(value, paths[function->form].to_success, &code) ? ES10_OK : ES10_MALFORMED;
    bool is_defined = code.len == 1 && (es10_error_name(function, code.data[0]) ||
                                        (function->form == ES10_RESULT && code.data[0] == ES10_OK));
    return is_defined ? code.data[0] : ES10_MALFORMED;
}
