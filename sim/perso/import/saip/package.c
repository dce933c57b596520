/* This file reads a package's sequence of profile elements (§8.1). */
#include <stdio.h>

#include "apdu/error.h"
#include "perso/import/saip/package.h"

enum {
    ELEMENTS_MAX = 32768,
    NOTE_COUNT_MAX = 32,
};

enum {
    VERSION,
    ICCID,
    IOT_OPTIONS
};
static const struct der_field header_fields[] = {
    [VERSION] = {"major-version", 0x80, DER_REQUIRED | DER_NUMBER, 2, 3},
    [ICCID] = {"iccid", 0x83, DER_REQUIRED, ICCID_SIZE, ICCID_SIZE},
    [IOT_OPTIONS] = {"iotOptions", 0xA9, DER_OPTIONAL, 0, SIZE_MAX},
};
static const struct der_field iot_fields[] = {{"pix", 0x80, DER_REQUIRED, 7, 11}};

static bool read_header(struct package *package, bytes_t element, struct vusim_error *error)
{
    struct der_value values[COUNT_OF(header_fields)];
    if (package->iccid.len > 0)
        return FAIL(error, "there is a header already");
    if (!DER_READ(&package->der, element, header_fields, values, error))
        return false;
    package->iccid = values[ICCID].bytes;
    if (!values[IOT_OPTIONS].present)
        return true;

    struct der_value pix;
    struct vusim_buffer aid = {.capacity = AID_SIZE_MAX};
    aid.data = profile_alloc(package->import->profile, aid.capacity, error);
    if (!aid.data || !DER_READ(&package->der, values[IOT_OPTIONS].bytes, iot_fields, &pix, error))
        return false;
    buffer_put(&aid, BYTES(0xA0, 0x00, 0x00, 0x00, 0x87)); /* 3GPP's RID */
    buffer_put(&aid, pix.bytes);
    package->iot_aid = buffer_bytes(&aid);
    return true;
}

static bool read_end(struct package *package, bytes_t element, struct vusim_error *error)
{
    return true;
}

/* One with neither a reader nor a template is a loss. So is one that `may_fail` and does. */
static const struct element {
    const char *name;
    uint32_t tag;
    enum loss loss;
    bool may_fail;
    bool (*read)(struct package *package, bytes_t element, struct vusim_error *error);
    const struct file_template *template;
} elements[] = {
    {"header", ELEMENT_HEADER, .read = read_header},
    {"genericFileManagement", ELEMENT_FILE_MANAGEMENT, .read = saip_read_file_management},
    {"pinCodes", ELEMENT_PINS, .read = saip_read_pins},
    {"pukCodes", ELEMENT_PUKS, .read = saip_read_puks},
    {"akaParameter", ELEMENT_AKA, .read = saip_read_aka},
    {"cdmaParameter", 0xA5, .loss = LOST_CDMA},
    {"securityDomain", ELEMENT_SECURITY_DOMAIN, LOST_SECURITY_DOMAIN, true,
     .read = saip_read_security_domain},
    {"rfm", ELEMENT_RFM, LOST_RFM, true, .read = saip_read_rfm},
    {"application", ELEMENT_APPLICATION, LOST_APPLET, true, .read = saip_read_application},
    {"nonStandard", ELEMENT_NON_STANDARD, .read = saip_read_non_standard},
    {"end", ELEMENT_END, .read = read_end},
    {"mf", 0xB0, .template = &template_mf},
    {"cd", 0xB1, .template = &template_cd},
    {"telecom", 0xB2, .template = &template_telecom},
    {"usim", 0xB3, .template = &template_usim},
    {"opt-usim", 0xB4, .template = &template_opt_usim},
    {"isim", 0xB5, .template = &template_isim},
    {"opt-isim", 0xB6, .template = &template_opt_isim},
    {"phonebook", 0xB7, .template = &template_phonebook},
    {"gsm-access", 0xB8, .template = &template_gsm_access},
    {"csim", 0xB9, .template = &template_csim},
    {"opt-csim", 0xBA, .template = &template_opt_csim},
    {"eap", 0xBB, .template = &template_eap},
    {"df-5gs", 0xBC, .template = &template_5gs},
    {"df-saip", 0xBD, .template = &template_saip},
    {"df-snpn", 0xBE, .template = &template_snpn},
    {"df-5gprose", 0xBF1F, .template = &template_5g_prose},
    {"iot", 0xBF20, .template = &template_iot},
    {"opt-iot", 0xBF21, .template = &template_opt_iot},
};

static const struct element unknown_element = {"unknown", .loss = LOST_ELEMENT};

static const struct element *element_at(bytes_t rest)
{
    uint32_t tag = 0;
    (void)tlv_take_tag(&rest, &tag);
    for (size_t i = 0; i < COUNT_OF(elements); i++)
        if (elements[i].tag == tag)
            return &elements[i];
    return &unknown_element;
}

uint32_t saip_tag_of_template(const struct file_template *template)
{
    for (size_t i = 0; i < COUNT_OF(elements); i++)
        if (elements[i].template == template)
            return elements[i].tag;
    return 0;
}

void saip_note_loss(struct package *package, const char *what, const struct vusim_error *reason)
{
    size_t count = ++package->management.note_count;
    if (count <= NOTE_COUNT_MAX)
        import_note(package->import, "%s is left out: %s", what, reason->message);
    else if (count == NOTE_COUNT_MAX + 1)
        import_note(package->import, "more is left out than these notes can name");
}

static bool read_element(struct package *package, const struct element *element, size_t number,
                         bytes_t *rest, struct vusim_error *error)
{
    struct tlv object;
    if (!der_next(&package->der, rest, &object, error))
        return false;
    if (package->iccid.len == 0 && object.tag != ELEMENT_HEADER)
        return FAIL(error, "expected the header first");
    package->element_has_df = false;
    if (element->template)
        return saip_read_template(package, element->template, object.value, error);
    if (element->read && element->read(package, object.value, error))
        return true;
    if (element->read && (!element->may_fail || error_is_no_memory(error)))
        return false;
    if (element->read) {
        char what[WHAT_SIZE];
        snprintf(what, sizeof what, "element %zu (%s)", number, element->name);
        saip_note_loss(package, what, error);
    }
    package->lost[element->loss]++;
    return true;
}

/* Tells an eUICC which element is at fault, and returns false. */
static bool blame(const struct package *package, enum pe_code code, bytes_t element)
{
    if (package->import->pe_status)
        *package->import->pe_status = pe_status_of(code, element);
    return false;
}

static bool take_element(struct package *package, const struct element *element, size_t number,
                         bytes_t *rest, struct vusim_error *error)
{
    bytes_t start = *rest;
    size_t unknown_count = package->lost[LOST_ELEMENT];
    if (!read_element(package, element, number, rest, error))
        return blame(package, PE_BAD_VALUES, start);
    if (package->import->pe_status && package->lost[LOST_ELEMENT] > unknown_count &&
        pe_is_mandated(start))
        return FAIL(error, "it is mandated, but the card does not know it") ||
               blame(package, PE_NOT_SUPPORTED, start);
    return true;
}

static bool read_elements(struct package *package, bytes_t der, struct vusim_error *error)
{
    bytes_t rest = der;
    const struct element *element = NULL;
    for (size_t number = 1; !element || element->tag != ELEMENT_END; number++) {
        if (rest.len == 0)
            return FAIL(error, "byte %zu: the package is cut short: expected an end element",
                        der.len) ||
                   blame(package, PE_INVALID_REQUEST_FORMAT, NO_BYTES);
        if (number > ELEMENTS_MAX)
            return FAIL(error, "a package has at most %d elements", ELEMENTS_MAX);
        element = element_at(rest);
        if (!take_element(package, element, number, &rest, error))
            return FAIL_IN(error, "byte %td, element %zu (%s)", package->der.at - der.data, number,
                           element->name);
    }
    static const uint8_t padding[] = {0x00, 0xFF, '\r', '\n', 0x1A};
    for (size_t i = 0; i < rest.len; i++)
        if (!memchr(padding, rest.data[i], sizeof padding))
            return FAIL(error, "byte %zu: expected nothing after the end element",
                        der.len - rest.len + i);
    return true;
}

static void note_losses(const struct package *package)
{
    static const char *const names[] = {
        [LOST_APPLET] = "Java applets",
        [LOST_SECURITY_DOMAIN] = "security domains with their OTA keys",
        [LOST_RFM] = "remote file management applications",
        [LOST_CDMA] = "CDMA parameters",
        [LOST_ELEMENT] = "non-standard or unknown elements",
        [LOST_FILE] = "files whose template is not known",
    };
    char list[384] = "";
    size_t len = 0;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (package->lost[i] > 0)
            len += (size_t)snprintf(list + len, sizeof list - len, "%s%s (%zu)", len ? ", " : "",
                                    names[i], package->lost[i]);
    if (len > 0)
        import_note(package->import, "not carried over: %s", list);
    if (package->lost[LOST_PIN] > 0)
        import_note(package->import, "local PINs with the same key reference differ; the card has "
                                     "the USIM's, or else the first, for all");
}

static bool write_document(struct package *package, struct vusim_error *error)
{
    json_t *root = package->import->document->root;
    json_t *objects = json_object_get(root, "objects");
    if (!saip_write_files(package, json_object_get(root, "files"), error) ||
        !saip_write_codes(package, objects, error) ||
        !saip_write_aka(package, json_object_get(root, "settings"), objects, error) ||
        !saip_write_keys(package, error) || !saip_write_tars(package, error) ||
        !saip_write_registry(package, error))
        return false;
    note_losses(package);
    return true;
}

bool saip_read_package(struct import *import, bytes_t der, struct vusim_error *error)
{
    struct package *package = profile_alloc(import->profile, sizeof *package, error);
    if (!package)
        return false;
    package->import = import;
    json_t *root = import->document->root;
    if (json_object_update_new(root, json_pack("{ss s{} s{} s{}}", "extends", "empty", "settings",
                                               "objects", "files")) != 0)
        return FAIL_NO_MEMORY(error);
    package->management.objects = json_object_get(root, "objects");
    return read_elements(package, der, error) && write_document(package, error);
}
