/* This file has the functions of ES10c that enable, disable and delete profiles. */
#include "apdu/cat.h"
#include "applets/isd_r/download.h"
#include "applets/isd_r/notifications.h"
#include "applets/isd_r/policy.h"
#include "applets/isd_r/request.h"

enum {
    TAG_IDENTIFIER = 0xA0,
    TAG_REFRESH_FLAG = 0x81,
    TAG_RESET_OPTIONS = 0x82,
    IDENTIFIER_SIZE_MAX = 16,
};

/* The functions' results share these values. */
enum {
    NOT_FOUND = 1,
    NOTHING_TO_DELETE = 1,
    WRONG_STATE = 2,
    DISALLOWED_BY_POLICY = 3,
    WRONG_PROFILE_REENABLING = 4,
    CAT_BUSY = 5,
};

/* These are the bits of resetOptions. */
enum {
    RESET_OPERATIONAL = 0x80,
    RESET_TEST = 0x40,
    RESET_ADDRESS = 0x20,
};

struct order {
    struct tlv name; /* The profile's AID or ICCID, under its tag */
    bool wants_refresh;
};

/* LPAs differ in whether the identifier has its tag A0, and in where they put the flag. */
static bool read_order(vusim_channel *channel, bytes_t request, struct order *order)
{
    enum {
        AID,
        ICCID,
        FLAG,
        IDENTIFIER,
        FIELD_COUNT
    };
    static const struct der_field fields[FIELD_COUNT] = {
        [AID] = {"isdpAid", ISDP_TAG_AID, DER_OPTIONAL, 1, IDENTIFIER_SIZE_MAX},
        [ICCID] = {"iccid", ISDP_TAG_ICCID, DER_OPTIONAL, 1, IDENTIFIER_SIZE_MAX},
        [FLAG] = {"refreshFlag", TAG_REFRESH_FLAG, DER_OPTIONAL, 1, 1},
        [IDENTIFIER] = {"profileIdentifier", TAG_IDENTIFIER, DER_OPTIONAL, 0, SIZE_MAX},
    };
    struct der_value values[FIELD_COUNT];
    if (!REQUEST_READ(channel, request, fields, values))
        return false;
    order->wants_refresh = der_number(values[FLAG], 0) != 0;
    if (values[IDENTIFIER].present &&
        !REQUEST_READ(channel, values[IDENTIFIER].bytes, fields, values))
        return false;
    order->wants_refresh |= der_number(values[FLAG], 0) != 0;
    if (values[AID].present == values[ICCID].present) {
        vusim_note(channel, "the request must name its profile by either isdpAid or iccid");
        return false;
    }
    size_t given = values[AID].present ? AID : ICCID;
    order->name = (struct tlv){fields[given].tag, values[given].bytes};
    return true;
}

static vusim_sw decline_unknown(vusim_channel *channel, struct tlv name, struct vusim_buffer *rsp)
{
    return DECLINE(channel, rsp, NOT_FOUND, "iccidOrAidNotFound: no profile has the %s %s",
                   name.tag == ISDP_TAG_AID ? "AID" : "ICCID that is coded as",
                   AID_TEXT(name.value));
}

static bool find_numbered(const vusim_card *card, unsigned number, struct isdp *isdp)
{
    return isdp_find_number(vusim_isdps(card), number, isdp);
}

/* Returns why no switch can begin, or NULL. */
static const char *obstacle(const vusim_channel *channel)
{
    if (vusim_waiting_switch(vusim_card_of(channel), &(struct waiting_switch){0}))
        return "an earlier switch waits for the response to its REFRESH, or for a reset";
    return vusim_toolkit_is_busy(channel) ? "a proactive command waits to be fetched or answered"
                                          : NULL;
}

/* Writes the REFRESH that suits the terminal. Returns false if the terminal offers none. */
static bool put_refresh(const vusim_channel *channel, struct vusim_buffer *out)
{
    static const uint8_t modes[] = {CAT_PROFILE_STATE_CHANGE, CAT_UICC_RESET};
    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        out->len = 0;
        tlv_end(out, cat_begin_command(out, CAT_REFRESH, modes[i], CAT_TERMINAL));
        if (vusim_proactive_is_offered(channel, buffer_bytes(out)))
            return true;
    }
    return false;
}

static vusim_sw notify(vusim_channel *channel, unsigned number, enum notification_event event)
{
    struct isdp isdp;
    return find_numbered(vusim_card_of(channel), number, &isdp)
               ? notifications_raise(channel, isdp.info, event)
               : SW_OK;
}

/* A terminal that offers no REFRESH would never answer one, so nothing is left to wait for. */
static vusim_sw switch_to(vusim_channel *channel, unsigned number, bool wants_refresh,
                          struct vusim_buffer *rsp)
{
    const vusim_card *card = vusim_card_of(channel);
    if (obstacle(channel))
        return DECLINE(channel, rsp, CAT_BUSY, "catBusy: %s", obstacle(channel));
    struct waiting_switch waiting = {(uint8_t)number,
                                     .first_notification = notifications_next_number(card)};
    vusim_sw sw = notify(channel, vusim_enabled_isdp(card), NOTIFY_DISABLE);
    if (sw == SW_OK)
        sw = notify(channel, number, NOTIFY_ENABLE);
    if (sw != SW_OK)
        return sw;
    waiting.notification_limit = notifications_next_number(card);
    put_result(rsp, RESULT_OK);

    uint8_t room[CAT_COMMAND_SIZE_MAX];
    struct vusim_buffer refresh = BUFFER_OF(room);
    if (wants_refresh && put_refresh(channel, &refresh)) {
        sw = vusim_set_waiting_switch(channel, &waiting);
        return sw == SW_OK ? vusim_proactive_send(channel, buffer_bytes(&refresh)) : sw;
    }
    if (wants_refresh)
        vusim_note(channel, "the terminal has offered no REFRESH, so the card switches at once");
    return vusim_isdp_enable(channel, number, TERMINAL_KNOWS);
}

vusim_sw es10_follow_toolkit(vusim_channel *channel, const struct vusim_toolkit_event *event,
                             struct vusim_buffer *rsp)
{
    struct waiting_switch waiting;
    if (!vusim_waiting_switch(vusim_card_of(channel), &waiting))
        return SW_FUNCTION_NOT_SUPPORTED;
    if (event->kind == VUSIM_TERMINAL_PROFILE) { /* That command has emptied the queue. */
        uint8_t room[CAT_COMMAND_SIZE_MAX];
        struct vusim_buffer refresh = BUFFER_OF(room);
        if (put_refresh(channel, &refresh) && vusim_proactive_room(channel) > 0)
            return vusim_proactive_send(channel, buffer_bytes(&refresh));
    }
    if (event->kind != VUSIM_TERMINAL_RESPONSE)
        return SW_FUNCTION_NOT_SUPPORTED;
    if (event->result < CAT_ENDED_BY_USER)
        return vusim_isdp_enable(channel, waiting.number, TERMINAL_KNOWS);
    vusim_note(channel, "the terminal has refused the REFRESH, so the profiles stay as they are");
    vusim_sw sw = notifications_drop_withheld(channel);
    return sw == SW_OK ? vusim_set_waiting_switch(channel, NULL) : sw;
}

vusim_sw es10_enable_profile(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    const vusim_card *card = vusim_card_of(channel);
    struct order order;
    struct isdp target, enabled;
    if (!read_order(channel, request, &order))
        return SW_INCORRECT_DATA;
    if (!isdp_find_named(vusim_isdps(card), order.name, &target))
        return decline_unknown(channel, order.name, rsp);
    if (target.number == vusim_enabled_isdp(card))
        return DECLINE(channel, rsp, WRONG_STATE,
                       "profileNotInDisabledState: the profile is enabled already");
    if (isdp_class(&target) != ISDP_TEST &&
        find_numbered(card, vusim_enabled_isdp(card), &enabled)) {
        unsigned displaced = vusim_displaced_isdp(card);
        if (policy_has(enabled.info, PPR1_NO_DISABLING))
            return DECLINE(channel, rsp, DISALLOWED_BY_POLICY,
                           "disallowedByPolicy: the enabled profile has the rule ppr1");
        if (displaced != NO_ISDP && displaced != target.number)
            return DECLINE(channel, rsp, WRONG_PROFILE_REENABLING,
                           "wrongProfileReenabling: a test profile gives way only to another, or "
                           "to the operational profile that was enabled before it");
    }
    return switch_to(channel, target.number, order.wants_refresh, rsp);
}

/* A test profile gives its place back to the operational profile that it took it from. */
vusim_sw es10_disable_profile(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    const vusim_card *card = vusim_card_of(channel);
    struct order order;
    struct isdp target;
    if (!read_order(channel, request, &order))
        return SW_INCORRECT_DATA;
    if (!isdp_find_named(vusim_isdps(card), order.name, &target))
        return decline_unknown(channel, order.name, rsp);
    if (target.number != vusim_enabled_isdp(card))
        return DECLINE(channel, rsp, WRONG_STATE,
                       "profileNotInEnabledState: the profile is disabled already");
    if (policy_has(target.info, PPR1_NO_DISABLING))
        return DECLINE(channel, rsp, DISALLOWED_BY_POLICY,
                       "disallowedByPolicy: the profile has the rule ppr1");
    return switch_to(channel, vusim_displaced_isdp(card), order.wants_refresh, rsp);
}

/* If the profile is enabled, `successor` takes its place. */
static vusim_sw delete_numbered(vusim_channel *channel, unsigned number, unsigned successor)
{
    vusim_sw sw = notify(channel, number, NOTIFY_DELETE);
    if (sw == SW_OK && number == vusim_enabled_isdp(vusim_card_of(channel))) {
        sw = notify(channel, successor, NOTIFY_ENABLE);
        if (sw == SW_OK)
            sw = vusim_isdp_enable(channel, successor, TERMINAL_NEEDS_REFRESH);
    }
    return sw == SW_OK ? vusim_isdp_remove(channel, number) : sw;
}

vusim_sw es10_delete_profile(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    const vusim_card *card = vusim_card_of(channel);
    struct order order;
    struct isdp target;
    struct waiting_switch waiting;
    if (!read_order(channel, request, &order))
        return SW_INCORRECT_DATA;
    if (!isdp_find_named(vusim_isdps(card), order.name, &target))
        return decline_unknown(channel, order.name, rsp);
    if (target.number == vusim_enabled_isdp(card) ||
        (vusim_waiting_switch(card, &waiting) && waiting.number == target.number))
        return DECLINE(channel, rsp, WRONG_STATE,
                       "profileNotInDisabledState: the profile is enabled, or about to be");
    if (policy_has(target.info, PPR2_NO_DELETION))
        return DECLINE(channel, rsp, DISALLOWED_BY_POLICY,
                       "disallowedByPolicy: the profile has the rule ppr2");
    put_result(rsp, RESULT_OK);
    return delete_numbered(channel, target.number, NO_ISDP);
}

/* Returns the oldest profile that a reset with these options deletes, or NO_ISDP. */
static unsigned first_to_delete(const vusim_card *card, unsigned options)
{
    struct isdp isdp;
    for (bytes_t rest = vusim_isdps(card); isdp_next(&rest, &isdp);)
        if ((options & RESET_OPERATIONAL && isdp_class(&isdp) == ISDP_OPERATIONAL) ||
            (options & RESET_TEST && isdp_class(&isdp) == ISDP_TEST))
            return isdp.number;
    return NO_ISDP;
}

/* No policy rule holds against a reset. */
vusim_sw es10_reset_memory(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    static const struct der_field fields[] = {
        {"resetOptions", TAG_RESET_OPTIONS, DER_REQUIRED, 1, BIT_STRING_SIZE_MAX}};
    const vusim_card *card = vusim_card_of(channel);
    struct der_value given;
    if (!REQUEST_READ(channel, request, fields, &given))
        return SW_INCORRECT_DATA;
    if (obstacle(channel))
        return DECLINE(channel, rsp, CAT_BUSY, "catBusy: %s", obstacle(channel));
    unsigned options = first_bits(given.bytes);
    bool resets_address =
        options & RESET_ADDRESS && vusim_object_read(channel, OBJECT_DEFAULT_DP_ADDRESS).len > 0;
    if (!resets_address && first_to_delete(card, options) == NO_ISDP)
        return DECLINE(channel, rsp, NOTHING_TO_DELETE,
                       "nothingToDelete: the card has nothing of what resetOptions names");
    put_result(rsp, RESULT_OK);
    vusim_sw sw =
        resets_address ? vusim_object_write(channel, OBJECT_DEFAULT_DP_ADDRESS, NO_BYTES) : SW_OK;
    unsigned successor = options & RESET_OPERATIONAL ? NO_ISDP : vusim_displaced_isdp(card);
    while (sw == SW_OK && first_to_delete(card, options) != NO_ISDP)
        sw = delete_numbered(channel, first_to_delete(card, options), successor);
    if (sw == SW_OK) /* SGP.22 §3.1.5 */
        download_discard(channel);
    return sw;
}
