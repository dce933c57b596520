#include "applets/ota/por.h"

#include "apdu/cat.h"
#include "apdu/status.h"
#include "privileged.h"

enum {
    /* The first segment has the mark in the place of two bytes, and the packet's own header goes.
     */
    SUBMITTED_SIZE_MAX = POR_SEGMENT_COUNT_MAX * SMS_SEGMENT_SIZE + 1,
};

static bytes_t put_command(const struct por *por, bytes_t header, bytes_t data,
                           struct vusim_buffer *out)
{
    size_t command = cat_begin_command(out, CAT_SEND_SHORT_MESSAGE, 0, CAT_NETWORK);
    if (por->centre.len > 0 && por->centre.len <= SMS_ADDRESS_SIZE_MAX)
        tlv_put(out, CAT_REQUIRED | CAT_ADDRESS, por->centre);
    size_t tpdu = tlv_begin(out, CAT_REQUIRED | CAT_SMS_TPDU);
    sms_put_submit(out, por->sender, header, data);
    tlv_end(out, tpdu);
    tlv_end(out, command);
    return buffer_bytes(out);
}

static bool can_submit(const struct por *por)
{
    uint8_t command[CAT_COMMAND_SIZE_MAX];
    return vusim_proactive_is_offered(por->channel,
                                      put_command(por, NO_BYTES, NO_BYTES, &BUFFER_OF(command)));
}

static vusim_sw submit(const struct por *por, bytes_t response)
{
    bytes_t packet = bytes_from(response, OTA_RESPONSE_HEADER.len);
    vusim_sw sw = SW_OK;
    for (size_t number = 1; sw == SW_OK && number <= sms_segment_count(packet); number++) {
        struct sms_segment segment =
            sms_segment_of(packet, SMS_RESPONSE_PACKET, por->reference, number);
        bytes_t header = {segment.header, segment.header_size};
        uint8_t command[CAT_COMMAND_SIZE_MAX];
        sw = vusim_proactive_send(por->channel,
                                  put_command(por, header, segment.data, &BUFFER_OF(command)));
    }
    return sw;
}

static bool is_wanted(const struct ota_packet *packet, enum ota_status status)
{
    unsigned when = packet->por & POR_WHEN;
    return when == POR_ALWAYS || (when == POR_ON_ERROR && status != OTA_OK);
}

size_t por_room(const struct por *por)
{
    bool has_one_message = is_wanted(por->packet, OTA_OK) && !can_submit(por);
    return ota_response_room(por->packet, has_one_message ? SMS_USER_DATA_MAX : SUBMITTED_SIZE_MAX);
}

/* A SIM tells of an error by 9Exx (TS 23.048 §8.3). For a USIM, every status that comes with data
 * ends in an RP-ACK (TS 31.111 §7.1.1.1). */
static vusim_sw report(const struct por *por, enum ota_status status, bytes_t data,
                       struct vusim_buffer *rsp)
{
    if (!ota_respond(por->packet, status, data, rsp))
        return SW_TECHNICAL_PROBLEM;
    bool is_error = status != OTA_OK && status != OTA_SEE_SUBMIT;
    return is_error && vusim_terminal_is_gsm(por->channel) ? SW_WARNING : SW_OK;
}

vusim_sw por_send(const struct por *por, enum ota_status status, bytes_t data,
                  struct vusim_buffer *rsp)
{
    const struct ota_packet *packet = por->packet;
    if (!is_wanted(packet, status))
        return SW_OK;
    /* No stranger can make the card send a message. */
    bool asks_submit = (packet->por & POR_BY_SUBMIT) && (status == OTA_OK || packet->is_authentic);
    if (asks_submit && !can_submit(por)) {
        vusim_note(por->channel, "the proof of receipt is in the response, as the terminal "
                                 "does not offer SEND SHORT MESSAGE");
        return report(por, status, data, rsp);
    }
    if (!asks_submit && (data.len == 0 || data.len <= ota_response_room(packet, SMS_USER_DATA_MAX)))
        return report(por, status, data, rsp);

    uint8_t bytes[POR_SIZE_MAX];
    struct vusim_buffer response = BUFFER_OF(bytes);
    if (!ota_respond(packet, status, data, &response))
        return SW_TECHNICAL_PROBLEM;
    vusim_sw sw = submit(por, buffer_bytes(&response));
    return sw == SW_OK && !asks_submit ? report(por, OTA_SEE_SUBMIT, NO_BYTES, rsp) : sw;
}
