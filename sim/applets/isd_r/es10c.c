/*
 * This file has the functions of ES10c that describe the card and its profiles. profile_state.c has
 * those that enable, disable and delete them.
 */
#include <stdlib.h>

#include "apdu/coding.h"
#include "apdu/utf8.h"
#include "applets/isd_r/request.h"

enum {
    TAG_TAG_LIST = 0x5C,
    TAG_EID = 0x5A,
    TAG_CRITERIA = 0xA0,
    TAG_LIST = 0xA0,
    TAG_LIST_ERROR = 0x81,
    INCORRECT_INPUT_VALUES = 1,
    ICCID_NOT_FOUND = 1,
    NICKNAME_LENGTH_MAX = 64,
};

vusim_sw es10_get_eid(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    bytes_t tags;
    if (!tlv_find(request, TAG_TAG_LIST, &tags) || !bytes_equal(tags, BYTES(TAG_EID)))
        return REFUSE(channel, SW_INCORRECT_DATA, "the request's tagList must be 5A");
    tlv_put(rsp, TAG_EID, vusim_card_object(vusim_card_of(channel), OBJECT_EID));
    return SW_OK;
}

/* These are the members of a ProfileInfo, in its order. A request without a tag list gets those
 * up to the class. */
static const uint16_t members[] = {
    ISDP_TAG_ICCID,        ISDP_TAG_AID,           ISDP_TAG_STATE,     ISDP_TAG_NICKNAME,
    ISDP_TAG_PROVIDER,     ISDP_TAG_NAME,          ISDP_TAG_ICON_TYPE, ISDP_TAG_ICON,
    ISDP_TAG_CLASS,        ISDP_TAG_NOTIFICATIONS, ISDP_TAG_OWNER,     ISDP_TAG_DP_DATA,
    ISDP_TAG_POLICY_RULES, ISDP_TAG_ACCESS_RULES,
};

static unsigned bit_of(uint32_t tag)
{
    for (size_t i = 0; i < COUNT_OF(members); i++)
        if (members[i] == tag)
            return 1U << i;
    return 0;
}

/* An LPA for a later version of SGP.22 asks for members that no profile here has. */
static bool read_tag_list(vusim_channel *channel, struct der_value list, unsigned *wanted)
{
    *wanted = list.present ? 0 : 2 * bit_of(ISDP_TAG_CLASS) - 1;
    for (uint32_t tag; tlv_take_tag(&list.bytes, &tag);)
        *wanted |= bit_of(tag);
    if (list.bytes.len > 0)
        vusim_note(channel, "the tagList ends within a tag");
    return list.bytes.len == 0;
}

static bool read_criterion(vusim_channel *channel, struct der_value criteria, struct tlv *criterion)
{
    *criterion = (struct tlv){0};
    if (criteria.bytes.len == 0 ||
        (tlv_next(&criteria.bytes, criterion) && criteria.bytes.len == 0 &&
         (criterion->tag == ISDP_TAG_AID || criterion->tag == ISDP_TAG_ICCID ||
          (criterion->tag == ISDP_TAG_CLASS && criterion->value.len == 1))))
        return true;
    vusim_note(channel, "the searchCriteria must be one AID, ICCID or class");
    return false;
}

static bool meets(const struct isdp *isdp, struct tlv criterion)
{
    if (criterion.tag == ISDP_TAG_CLASS)
        return isdp_class(isdp) == criterion.value.data[0];
    return criterion.tag == 0 || isdp_is_named(isdp, criterion);
}

static void put_info(const vusim_card *card, const struct isdp *isdp, unsigned wanted,
                     struct vusim_buffer *rsp)
{
    size_t begun = tlv_begin(rsp, ISDP_TAG_INFO);
    for (size_t i = 0; i < COUNT_OF(members); i++) {
        bytes_t value;
        if (!(wanted >> i & 1))
            continue;
        if (members[i] == ISDP_TAG_STATE)
            der_put_integer(rsp, ISDP_TAG_STATE, isdp->number == vusim_enabled_isdp(card));
        else if (members[i] == ISDP_TAG_CLASS)
            der_put_integer(rsp, ISDP_TAG_CLASS, isdp_class(isdp));
        else if (tlv_find(isdp->info, members[i], &value))
            tlv_put(rsp, members[i], value);
    }
    tlv_end(rsp, begun);
}

vusim_sw es10_get_profiles_info(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    static const struct der_field fields[] = {
        {"searchCriteria", TAG_CRITERIA, DER_OPTIONAL, 0, SIZE_MAX},
        {"tagList", TAG_TAG_LIST, DER_OPTIONAL, 0, SIZE_MAX},
    };
    struct der_value values[COUNT_OF(fields)];
    struct tlv criterion;
    unsigned wanted;
    if (!REQUEST_READ(channel, request, fields, values))
        return SW_INCORRECT_DATA;
    if (!read_criterion(channel, values[0], &criterion) ||
        !read_tag_list(channel, values[1], &wanted)) {
        der_put_integer(rsp, TAG_LIST_ERROR, INCORRECT_INPUT_VALUES);
        return SW_OK;
    }
    const vusim_card *card = vusim_card_of(channel);
    size_t begun = tlv_begin(rsp, TAG_LIST);
    struct isdp isdp;
    for (bytes_t rest = vusim_isdps(card); isdp_next(&rest, &isdp);)
        if (meets(&isdp, criterion))
            put_info(card, &isdp, wanted, rsp);
    tlv_end(rsp, begun);
    if (rsp->overflow)
        vusim_note(channel, "the list has more than %d KiB; ask for fewer profiles or members",
                   ES10_RESPONSE_SIZE_MAX >> 10);
    return SW_OK;
}

static vusim_sw store_nickname(vusim_channel *channel, const struct isdp *isdp, bytes_t nickname)
{
    struct vusim_buffer info = {.capacity = isdp->info.len + ISDP_ENTRY_OVERHEAD + nickname.len};
    if (!(info.data = malloc(info.capacity)))
        return SW_MEMORY_PROBLEM;
    struct tlv member;
    for (bytes_t rest = isdp->info; tlv_next(&rest, &member);)
        if (member.tag != ISDP_TAG_NICKNAME)
            tlv_put(&info, member.tag, member.value);
    if (nickname.len > 0)
        tlv_put(&info, ISDP_TAG_NICKNAME, nickname);
    vusim_sw sw = vusim_isdp_describe(channel, isdp->number, buffer_bytes(&info));
    free(info.data);
    return sw;
}

/* An empty nickname removes the one that the profile has. */
vusim_sw es10_set_nickname(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    static const struct der_field fields[] = {
        {"iccid", ISDP_TAG_ICCID, DER_REQUIRED, 1, ICCID_SIZE},
        {"profileNickname", ISDP_TAG_NICKNAME, DER_OPTIONAL, 0, SIZE_MAX},
    };
    struct der_value values[COUNT_OF(fields)];
    struct isdp isdp;
    if (!REQUEST_READ(channel, request, fields, values))
        return SW_INCORRECT_DATA;
    if (utf8_count(values[1].bytes) > NICKNAME_LENGTH_MAX)
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "profileNickname must be UTF-8 of at most %d characters",
                      NICKNAME_LENGTH_MAX);
    if (!isdp_find_named(vusim_isdps(vusim_card_of(channel)),
                         (struct tlv){ISDP_TAG_ICCID, values[0].bytes}, &isdp))
        return DECLINE(channel, rsp, ICCID_NOT_FOUND,
                       "iccidNotFound: no profile has the ICCID that is coded as %s",
                       AID_TEXT(values[0].bytes));
    put_result(rsp, RESULT_OK);
    return store_nickname(channel, &isdp, values[1].bytes);
}
