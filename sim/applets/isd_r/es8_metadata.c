/* This file has StoreMetadata, which gives the new profile its ProfileInfo. */
#include "apdu/coding.h"
#include "apdu/utf8.h"
#include "applets/isd_r/es8.h"
#include "applets/isd_r/policy.h"
#include "applets/isd_r/request.h"

enum {
    TAG_STORE_METADATA = 0xBF25,
    PROVIDER_LENGTH_MAX = 32,
    NAME_LENGTH_MAX = 64,
    ICON_SIZE_MAX = 1024,
};

enum {
    ICCID,
    PROVIDER,
    NAME,
    ICON_TYPE,
    ICON,
    CLASS,
    NOTIFICATIONS,
    OWNER,
    POLICY_RULES,
    ACCESS_RULES,
};
static const struct der_field fields[] = {
    [ICCID] = {"iccid", ISDP_TAG_ICCID, DER_REQUIRED, ICCID_SIZE, ICCID_SIZE},
    [PROVIDER] = {"serviceProviderName", ISDP_TAG_PROVIDER, DER_REQUIRED, 0, SIZE_MAX},
    [NAME] = {"profileName", ISDP_TAG_NAME, DER_REQUIRED, 0, SIZE_MAX},
    [ICON_TYPE] = {"iconType", ISDP_TAG_ICON_TYPE, DER_NUMBER, 0, 1},
    [ICON] = {"icon", ISDP_TAG_ICON, DER_OPTIONAL, 0, ICON_SIZE_MAX},
    [CLASS] = {"profileClass", ISDP_TAG_CLASS, DER_NUMBER, 0, SIZE_MAX},
    [NOTIFICATIONS] = {"notificationConfigurationInfo", ISDP_TAG_NOTIFICATIONS, DER_OPTIONAL, 0,
                       SIZE_MAX},
    [OWNER] = {"profileOwner", ISDP_TAG_OWNER, DER_OPTIONAL, 0, SIZE_MAX},
    [POLICY_RULES] = {"profilePolicyRules", ISDP_TAG_POLICY_RULES, DER_OPTIONAL, 1,
                      BIT_STRING_SIZE_MAX},
    /* SGP.22 v2 lacks this member, but Android reads its carrier privileges from it. */
    [ACCESS_RULES] = {"refArDo", ISDP_TAG_ACCESS_RULES, DER_OPTIONAL, 0, SIZE_MAX},
};

static bytes_t plain_text(const struct loading *loading)
{
    return (bytes_t){loading->metadata, loading->metadata_len};
}

static bytes_t members_of(const struct loading *loading)
{
    return member_of(plain_text(loading), TAG_STORE_METADATA);
}

bytes_t es8_metadata(const struct loading *loading, uint32_t tag)
{
    return member_of(members_of(loading), tag);
}

static uint64_t class_of(const struct loading *loading)
{
    bytes_t value = es8_metadata(loading, ISDP_TAG_CLASS);
    return value.len > 0 ? bytes_to_number(value) : ISDP_OPERATIONAL;
}

bool es8_is_test_profile(const struct loading *loading)
{
    return class_of(loading) == ISDP_TEST;
}

static bool check_text(const char *name, bytes_t text, size_t length_max, struct vusim_error *error)
{
    return utf8_count(text) <= length_max ||
           FAIL(error, "%s must be UTF-8 of at most %zu characters", name, length_max);
}

static bool check_notifications(bytes_t rest, struct vusim_error *error)
{
    static const struct der_field item = {"notificationConfigurationInfo", DER_SEQUENCE,
                                          DER_REQUIRED, 0, SIZE_MAX};
    static const struct der_field members[] = {
        {"profileManagementOperation", 0x80, DER_REQUIRED, 1, BIT_STRING_SIZE_MAX},
        {"notificationAddress", 0x81, DER_REQUIRED, 0, SERVER_ADDRESS_SIZE_MAX},
    };
    struct der der = {0};
    struct der_value values[COUNT_OF(members)];
    for (bytes_t value; rest.len > 0;)
        if (!der_take(&der, &rest, &item, &value, error) ||
            !DER_READ(&der, value, members, values, error) ||
            !check_text(members[1].name, values[1].bytes, SERVER_ADDRESS_SIZE_MAX, error))
            return false;
    return true;
}

static bool check_owner(struct der_value owner, struct vusim_error *error)
{
    static const struct der_field members[] = {
        {"mccMnc", 0x80, DER_REQUIRED, PLMN_SIZE, PLMN_SIZE}};
    return !owner.present ||
           DER_READ(&(struct der){0}, owner.bytes, members, &(struct der_value){0}, error) ||
           FAIL_IN(error, "profileOwner");
}

static bool check_form(bytes_t request, struct vusim_error *error)
{
    struct der_value values[COUNT_OF(fields)];
    return DER_READ(&(struct der){0}, request, fields, values, error) &&
           check_text(fields[PROVIDER].name, values[PROVIDER].bytes, PROVIDER_LENGTH_MAX, error) &&
           check_text(fields[NAME].name, values[NAME].bytes, NAME_LENGTH_MAX, error) &&
           (values[ICON_TYPE].present || !values[ICON].present ||
            FAIL(error, "icon comes without iconType")) &&
           check_notifications(values[NOTIFICATIONS].bytes, error) &&
           check_owner(values[OWNER], error) &&
           download_check_nesting("the metadata", request, error);
}

bool es8_check_metadata(struct load *load)
{
    const vusim_card *card = vusim_card_of(load->channel);
    bytes_t request;
    if (!es8_unwrap(load, plain_text(load->loading), TAG_STORE_METADATA, &request))
        return false;
    if (!check_form(request, &load->error))
        return load_fail(load, BPP_INCORRECT_INPUT_VALUES);
    if (class_of(load->loading) > ISDP_OPERATIONAL)
        return REJECT(load, BPP_UNSUPPORTED_CLASS,
                      "profileClass must be test, provisioning or operational");
    if (isdp_find(vusim_isdps(card), ISDP_TAG_ICCID, member_of(request, ISDP_TAG_ICCID),
                  &(struct isdp){0}))
        return REJECT(load, BPP_ICCID_EXISTS, "the card has a profile with this iccid already");
    return policy_check(card, request, &load->error) || load_fail(load, BPP_PPR_NOT_ALLOWED);
}

static void copy_member(bytes_t members, uint32_t tag, struct vusim_buffer *out)
{
    bytes_t value;
    if (tlv_find(members, tag, &value))
        tlv_put(out, tag, value);
}

static void copy_members(bytes_t members, size_t first, size_t last, struct vusim_buffer *out)
{
    for (size_t i = first; i <= last; i++)
        copy_member(members, fields[i].tag, out);
}

void es8_put_info(const struct load *load, struct vusim_buffer *out)
{
    bytes_t members = members_of(load->loading);
    bytes_t configuration =
        member_of(kept_bytes(&load->loading->configuration), TAG_CONFIGURE_ISDP);
    copy_member(members, ISDP_TAG_ICCID, out);
    tlv_put(out, ISDP_TAG_AID, BYTES_OF(load->aid));
    copy_members(members, PROVIDER, ICON, out);
    tlv_put_number(out, ISDP_TAG_CLASS, class_of(load->loading), 1);
    copy_members(members, NOTIFICATIONS, OWNER, out);
    copy_member(configuration, ISDP_TAG_DP_DATA, out);
    copy_members(members, POLICY_RULES, ACCESS_RULES, out);
    tlv_put(out, ISDP_TAG_CI, kept_bytes(&load->download->ci_key_id));
}
