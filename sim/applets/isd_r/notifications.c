#include "applets/isd_r/notifications.h"

#include <stdlib.h>

#include "applets/isd_r/ecasd.h"
#include "applets/isd_r/request.h"

enum {
    TAG_METADATA = 0xBF2F,
    TAG_RESULT_DATA = 0xBF27,
    TAG_NUMBER = 0x80,
    TAG_EVENT = 0x81,
    TAG_ADDRESS = 0x0C,
    TAG_SIGNATURE = 0x5F37,
    TAG_CRITERIA = 0xA0,
    TAG_LIST = 0xA0,
    TAG_CONFIGURED_EVENTS = 0x80,
    TAG_CONFIGURED_ADDRESS = 0x81,

    NUMBER_MAX = INT32_MAX, /* LPAs keep a sequence number in a signed integer. */
    FRAME_SIZE = 128,       /* for a notification's tags, number, ICCID and signature */
    /* A full list still fits into the response of RetrieveNotificationsList. */
    LIST_SIZE_MAX = ES10_RESPONSE_SIZE_MAX - FRAME_SIZE,
    NOTHING_TO_DELETE = 1,
};

struct notification {
    bytes_t whole, metadata;
    uint64_t number;
    unsigned event;
};

static bool take_notification(bytes_t *rest, struct notification *notification)
{
    bytes_t start = *rest, number, event;
    struct tlv object;
    if (!tlv_next(rest, &object))
        return false;
    bytes_t *metadata = &notification->metadata;
    if (!(tlv_find(object.value, TAG_METADATA, metadata) ||
          tlv_find_within(object.value, TAG_RESULT_DATA, TAG_METADATA, metadata)) ||
        !tlv_find(*metadata, TAG_NUMBER, &number) || !tlv_find(*metadata, TAG_EVENT, &event))
        return false;
    notification->whole = bytes_slice(start, 0, start.len - rest->len);
    notification->number = bytes_to_number(number);
    notification->event = first_bits(event);
    return true;
}

static bytes_t stored_list(const vusim_channel *channel)
{
    return vusim_object_read(channel, OBJECT_NOTIFICATIONS);
}

static vusim_sw store_joined(vusim_channel *channel, bytes_t head, bytes_t tail)
{
    struct vusim_buffer list = {.capacity = head.len + tail.len + 1};
    if (!(list.data = malloc(list.capacity)))
        return SW_MEMORY_PROBLEM;
    buffer_put(&list, head);
    buffer_put(&list, tail);
    vusim_sw sw = vusim_object_write(channel, OBJECT_NOTIFICATIONS, buffer_bytes(&list));
    free(list.data);
    return sw;
}

uint32_t notifications_next_number(const vusim_card *card)
{
    uint64_t last = bytes_to_number(vusim_card_object(card, OBJECT_LAST_NUMBER));
    return (uint32_t)(last < NUMBER_MAX ? last : NUMBER_MAX) + 1;
}

vusim_sw notification_put_metadata(vusim_channel *channel,
                                   const struct notification_metadata *metadata,
                                   struct vusim_buffer *out)
{
    uint32_t number = notifications_next_number(vusim_card_of(channel));
    if (number > NUMBER_MAX)
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "the notifications have used up their sequence numbers");
    size_t begun = tlv_begin(out, TAG_METADATA);
    der_put_integer(out, TAG_NUMBER, number);
    tlv_put(out, TAG_EVENT,
            BYTES((uint8_t)__builtin_ctz(metadata->event), (uint8_t)metadata->event));
    tlv_put(out, TAG_ADDRESS, metadata->address);
    if (metadata->iccid.len > 0)
        tlv_put(out, ISDP_TAG_ICCID, metadata->iccid);
    tlv_end(out, begun);
    uint8_t stored[sizeof number];
    number_to_bytes(number, stored, sizeof stored);
    return vusim_object_write(channel, OBJECT_LAST_NUMBER, BYTES_OF(stored));
}

/* §3.5: in a full list, the notifications with the lowest numbers make room. */
vusim_sw notifications_add(vusim_channel *channel, bytes_t notification)
{
    bytes_t kept = stored_list(channel);
    struct notification oldest;
    size_t count = 0;
    for (bytes_t rest = kept; take_notification(&rest, &oldest);)
        count++;
    while ((count-- >= NOTIFICATION_COUNT_MAX || kept.len + notification.len > LIST_SIZE_MAX) &&
           take_notification(&kept, &oldest))
        vusim_note(channel, "the list of notifications is full, so number %llu is dropped",
                   (unsigned long long)oldest.number);
    return store_joined(channel, kept, notification);
}

static vusim_sw put_signed(vusim_channel *channel, const struct notification_metadata *metadata,
                           bytes_t key_id, const struct ecasd_ci *ci, struct vusim_buffer *out)
{
    size_t begun = tlv_begin(out, DER_SEQUENCE);
    size_t start = out->len;
    vusim_sw sw = notification_put_metadata(channel, metadata, out);
    if (sw != SW_OK)
        return sw;
    bytes_t signed_part = bytes_from(buffer_bytes(out), start);
    uint8_t signature[ECC_SIGNATURE_SIZE];
    if (!ecasd_sign(vusim_card_of(channel), key_id, &signed_part, 1, signature))
        return REFUSE(channel, SW_TECHNICAL_PROBLEM, "libcrypto could not sign a notification");
    tlv_put(out, TAG_SIGNATURE, BYTES_OF(signature));
    buffer_put(out, ci->certificate);
    buffer_put(out, ci->eum_certificate);
    tlv_end(out, begun);
    return SW_OK;
}

/* A card that has got another PKI since the download signs under its first CI. */
static vusim_sw raise_one(vusim_channel *channel, const struct notification_metadata *metadata,
                          bytes_t key_id)
{
    struct ecasd_ci ci;
    if (!ecasd_find_signer(vusim_card_of(channel), key_id, &ci))
        key_id = NO_BYTES;
    if (!ecasd_find_signer(vusim_card_of(channel), key_id, &ci))
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "the card has no key to sign a notification with; set euicc_pki");
    struct vusim_buffer out = {.capacity = FRAME_SIZE + metadata->address.len + ci.certificate.len +
                                           ci.eum_certificate.len};
    if (!(out.data = malloc(out.capacity)))
        return SW_MEMORY_PROBLEM;
    vusim_sw sw = put_signed(channel, metadata, key_id, &ci, &out);
    if (sw == SW_OK)
        sw = out.overflow ? SW_TECHNICAL_PROBLEM : notifications_add(channel, buffer_bytes(&out));
    free(out.data);
    return sw;
}

vusim_sw notifications_raise(vusim_channel *channel, bytes_t info, enum notification_event event)
{
    struct notification_metadata metadata = {event, .iccid = member_of(info, ISDP_TAG_ICCID)};
    bytes_t rest = member_of(info, ISDP_TAG_NOTIFICATIONS);
    vusim_sw sw = SW_OK;
    for (struct tlv wish; sw == SW_OK && tlv_next(&rest, &wish);)
        if (first_bits(member_of(wish.value, TAG_CONFIGURED_EVENTS)) & event &&
            tlv_find(wish.value, TAG_CONFIGURED_ADDRESS, &metadata.address))
            sw = raise_one(channel, &metadata, member_of(info, ISDP_TAG_CI));
    return sw;
}

/* The notifications of a switch are signed when it is requested, and show once it has happened. */
static bool is_withheld(const vusim_channel *channel, uint64_t number)
{
    struct waiting_switch waiting;
    return vusim_waiting_switch(vusim_card_of(channel), &waiting) &&
           number >= waiting.first_notification && number < waiting.notification_limit;
}

static vusim_sw remove_one(vusim_channel *channel, const struct notification *notification)
{
    bytes_t list = stored_list(channel);
    size_t start = (size_t)(notification->whole.data - list.data);
    return store_joined(channel, bytes_slice(list, 0, start),
                        bytes_from(list, start + notification->whole.len));
}

vusim_sw notifications_drop_withheld(vusim_channel *channel)
{
    struct notification each;
    vusim_sw sw = SW_OK;
    for (bytes_t rest = stored_list(channel); sw == SW_OK && take_notification(&rest, &each);) {
        if (!is_withheld(channel, each.number))
            continue;
        sw = remove_one(channel, &each);
        rest = stored_list(channel);
    }
    return sw;
}

/* The functions of ES10b */

enum {
    BY_NUMBER,
    BY_EVENT,
    CRITERION_COUNT,
};

static const struct der_field criteria_fields[CRITERION_COUNT] = {
    [BY_NUMBER] = {"seqNumber", TAG_NUMBER, DER_NUMBER, 0, SIZE_MAX},
    [BY_EVENT] = {"profileManagementOperation", TAG_EVENT, DER_OPTIONAL, 1, BIT_STRING_SIZE_MAX},
};

static bool take_match(const vusim_channel *channel, bytes_t *rest,
                       const struct der_value criteria[CRITERION_COUNT], struct notification *found)
{
    while (take_notification(rest, found))
        if (!is_withheld(channel, found->number) &&
            der_number(criteria[BY_NUMBER], found->number) == found->number &&
            (!criteria[BY_EVENT].present || first_bits(criteria[BY_EVENT].bytes) & found->event))
            return true;
    return false;
}

vusim_sw es10_list_notifications(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    struct der_value criteria[CRITERION_COUNT];
    if (!REQUEST_READ(channel, request, criteria_fields, criteria))
        return SW_INCORRECT_DATA;
    size_t begun = tlv_begin(rsp, TAG_LIST);
    struct notification each;
    for (bytes_t rest = stored_list(channel); take_match(channel, &rest, criteria, &each);)
        tlv_put(rsp, TAG_METADATA, each.metadata);
    tlv_end(rsp, begun);
    return SW_OK;
}

vusim_sw es10_retrieve_notifications(vusim_channel *channel, bytes_t request,
                                     struct vusim_buffer *rsp)
{
    static const struct der_field fields[] = {
        {"searchCriteria", TAG_CRITERIA, DER_OPTIONAL, 1, SIZE_MAX}};
    struct der_value search, criteria[CRITERION_COUNT];
    if (!REQUEST_READ(channel, request, fields, &search) ||
        !REQUEST_READ(channel, search.present ? search.bytes : request, criteria_fields, criteria))
        return SW_INCORRECT_DATA;
    size_t begun = tlv_begin(rsp, TAG_LIST);
    struct notification each;
    for (bytes_t rest = stored_list(channel); take_match(channel, &rest, criteria, &each);)
        buffer_put(rsp, each.whole);
    tlv_end(rsp, begun);
    return SW_OK;
}

vusim_sw es10_remove_notification(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    static const struct der_field fields[] = {
        {"seqNumber", TAG_NUMBER, DER_REQUIRED | DER_NUMBER, 0, SIZE_MAX}};
    struct der_value criteria[CRITERION_COUNT] = {0};
    if (!REQUEST_READ(channel, request, fields, &criteria[BY_NUMBER]))
        return SW_INCORRECT_DATA;
    bytes_t rest = stored_list(channel);
    struct notification found;
    if (!take_match(channel, &rest, criteria, &found))
        return DECLINE(channel, rsp, NOTHING_TO_DELETE,
                       "nothingToDelete: no notification has the seqNumber %llu",
                       (unsigned long long)der_number(criteria[BY_NUMBER], 0));
    put_result(rsp, RESULT_OK);
    return remove_one(channel, &found);
}
