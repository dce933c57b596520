#include "network/por.h"

#include "apdu/cat.h"
#include "apdu/error.h"
#include "apdu/expanded_format.h"
#include "apdu/status.h"
#include "apdu/tars.h"

enum {
    TPDU_MARK = 0x40, /* An SMS-SUBMIT starts with TP-UDHI set, and a header is never that long. */
    RPL_SIZE = 2,
};

struct segments {
    struct sms_part first; /* That of the first to be found */
    bytes_t data[UINT8_MAX];
    bool is_found[UINT8_MAX];
};

static bool is_success(bytes_t rest)
{
    vusim_sw sw = (vusim_sw)bytes_to_number(bytes_slice(rest, 0, SW_SIZE));
    return sw == SW_OK || (sw & SW1_MASK) == SW_COMMAND_PENDING;
}

static bool take_command(bytes_t *rest, bytes_t *user_data, struct vusim_error *error)
{
    bytes_t before = *rest, objects, tpdu;
    struct cat_message command;
    if (!tlv_take(rest, CAT_PROACTIVE_COMMAND, &objects) ||
        !cat_read_command(bytes_slice(before, 0, before.len - rest->len), &command))
        return FAIL(error, "the proactive command is malformed, or has a wrong length");
    if (command.type != CAT_SEND_SHORT_MESSAGE)
        return FAIL(error, "the proactive command is not SEND SHORT MESSAGE");
    return (cat_find(objects, CAT_SMS_TPDU, &tpdu) && sms_take_submit(&tpdu, user_data)) ||
           FAIL(error, "the proactive command has no SMS-SUBMIT with a header and 8-bit data");
}

/* Bare user data has no length but the RPL, which tells whether a status word follows it. */
static bytes_t without_status(bytes_t user_data)
{
    struct sms_deliver sms;
    if (!sms_read_user_data(user_data, &sms))
        return user_data;
    size_t size = RPL_SIZE + (size_t)bytes_to_number(bytes_slice(sms.data, 0, RPL_SIZE));
    bool has_status = sms.data.len == size + SW_SIZE && is_success(bytes_from(sms.data, size));
    return has_status ? response_data(user_data) : user_data;
}

static bool take_user_data(bytes_t *rest, bytes_t *user_data, struct vusim_error *error)
{
    if (!(rest->data[0] & TPDU_MARK)) {
        *user_data = without_status(*rest);
        *rest = NO_BYTES;
        return true;
    }
    bool is_taken = rest->data[0] == CAT_PROACTIVE_COMMAND
                        ? take_command(rest, user_data, error)
                        : sms_take_submit(rest, user_data) ||
                              FAIL(error, "the SMS-SUBMIT is malformed, or has a wrong length");
    if (is_taken && is_success(*rest))
        *rest = bytes_from(*rest, SW_SIZE);
    return is_taken;
}

static bool add_segment(struct segments *segments, bytes_t user_data, struct vusim_error *error)
{
    struct sms_deliver sms;
    if (!sms_read_user_data(user_data, &sms) || (sms.part.number == 1 && !sms.starts_response))
        return FAIL(error, "expected a proof of receipt, whose user data starts with 027100");
    if (segments->first.count == 0)
        segments->first = sms.part;
    size_t index = sms.part.number - 1U;
    if (sms.part.count != segments->first.count ||
        sms.part.reference != segments->first.reference || segments->is_found[index])
        return FAIL(error, "the messages are not the segments of one proof of receipt");
    segments->data[index] = sms.data;
    segments->is_found[index] = true;
    return true;
}

/* The checksum covers the header that a single message would have (TS 31.115 §4.5). */
static bool join(bytes_t carrier, struct vusim_buffer *packet, struct vusim_error *error)
{
    struct segments segments = {0};
    if (carrier.len <= SW_SIZE)
        return FAIL(error, "the length is too short for a proof of receipt; after 61xx or 91xx, "
                           "that comes by GET RESPONSE or FETCH");
    for (bytes_t user_data; carrier.len > 0;)
        if (!take_user_data(&carrier, &user_data, error) ||
            !add_segment(&segments, user_data, error))
            return false;
    buffer_put(packet, OTA_RESPONSE_HEADER);
    for (unsigned i = 0; i < segments.first.count; i++) {
        if (!segments.is_found[i])
            return FAIL(error,
                        "segment %u of %u is missing; give all TPDUs or commands, end to end",
                        i + 1, segments.first.count);
        buffer_put(packet, segments.data[i]);
    }
    return !packet->overflow || FAIL(error, "the length is above %zu bytes", packet->capacity);
}

/* TS 102 226 tables 5.12 and 5.16 */
static const char *script_fault_of(struct tlv object)
{
    static const char *const bad_formats[] = {"unknown_tag", "wrong_length", "length_not_found"};
    static const char *const chainings[] = {"no_previous_script", "chaining_not_supported",
                                            "chaining_impossible"};
    uint64_t index = bytes_to_number(object.value) - 1;
    if (object.tag == TAG_BAD_FORMAT)
        return index < COUNT_OF(bad_formats) ? bad_formats[index] : "bad_format";
    return index < COUNT_OF(chainings) ? chainings[index] : "chaining_failed";
}

/* Tables 5.10 and 5.10a. With an indefinite length there is no count, but each command answers. */
static bool read_expanded(bytes_t objects, bool is_counted, struct por_result *result)
{
    result->is_expanded = true;
    result->objects = objects;
    for (struct tlv object; tlv_next(&objects, &object);) {
        if (object.tag == TAG_COUNT)
            result->command_count = (unsigned)bytes_to_number(object.value);
        else if (object.tag == TAG_BAD_FORMAT || object.tag == TAG_CHAINING)
            result->script_fault = script_fault_of(object);
        if (object.tag != TAG_R_APDU)
            continue;
        if (object.value.len < SW_SIZE)
            return false;
        result->sw = response_sw(object.value);
        result->data = response_data(object.value);
        result->command_count += !is_counted;
    }
    return bytes_equal(objects, is_counted ? NO_BYTES : END_OF_CONTENTS);
}

/* A compact response could start with the same tags, but no status word fits what follows them. */
static bool read_script_result(bytes_t data, struct por_result *result)
{
    bytes_t objects, count, sw;
    if (tlv_unwrap(data, TAG_RESPONSES, &objects) && bytes_start_with(objects, BYTES(TAG_COUNT)))
        return read_expanded(objects, true, result);
    if (bytes_start_with(data, BYTES(TAG_INDEFINITE_RESPONSES, INDEFINITE_LENGTH)))
        return read_expanded(bytes_from(data, 2), false, result);
    if (!bytes_take(&data, 1, &count) || !bytes_take(&data, SW_SIZE, &sw))
        return false;
    result->command_count = count.data[0];
    result->sw = response_sw(sw);
    result->data = data;
    return true;
}

bool por_open(const struct ota_security *security, bytes_t carrier, struct por_result *result,
              struct vusim_error *error)
{
    *result = (struct por_result){0};
    struct vusim_buffer packet = BUFFER_OF(result->storage);
    if (!join(carrier, &packet, error))
        return false;
    struct ota_verdict verdict = ota_open_response(&security->header, &packet, security->kic,
                                                   security->kid, &result->response);
    if (verdict.status != OTA_OK)
        return FAIL(error, "%s %s, for the SPI %02X%02X, the KIc %02X and the KID %02X",
                    verdict.subject, verdict.fault, security->header.security, security->header.por,
                    security->header.kic, security->header.kid);
    if (tars_find_instance(security->registry, result->response.tar, &(struct registry_entry){0},
                           &(uint8_t){0})) {
        result->data = result->response.data;
        return true;
    }
    return result->response.data.len == 0 || read_script_result(result->response.data, result) ||
           FAIL(error, "the data has the length of neither a compact nor an expanded response");
}

/* TS 102 225 table 5, and TS 31.115 §7 */
const char *por_status_name(uint8_t status)
{
    static const char *const names[] = {
        [OTA_OK] = "ok",
        [OTA_CHECKSUM_FAILED] = "checksum_failed",
        [OTA_COUNTER_LOW] = "counter_low",
        [OTA_COUNTER_HIGH] = "counter_high",
        [OTA_COUNTER_BLOCKED] = "counter_blocked",
        [OTA_CIPHERING_ERROR] = "ciphering_error",
        [OTA_SECURITY_ERROR] = "security_error",
        [OTA_NO_MEMORY] = "insufficient_memory",
        [OTA_MORE_TIME] = "more_time",
        [OTA_UNKNOWN_TAR] = "tar_unknown",
        [OTA_LEVEL_TOO_LOW] = "insufficient_security",
        [OTA_SEE_SUBMIT] = "follows_by_submit",
    };
    return status < COUNT_OF(names) ? names[status] : "unknown";
}
