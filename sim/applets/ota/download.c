/*
 * This file takes an SMS-PP download from its envelope to its answer. The update of the counter and
 * all that the packet does are one transaction.
 */
#include "applets/ota/ota.h"

#include "apdu/cat.h"
#include "apdu/status.h"
#include "applets/gp/isd.h"
#include "applets/ota/script.h"
#include "applets/ota/security.h"
#include "applets/ota/segments.h"
#include "applets/rfm/refresh.h"
#include "privileged/remote.h"
#include "privileged/secure_channel.h"

/* This is the applet's transient memory. */
struct ota_session {
    struct segments segments;
    uint8_t reference; /* The concatenation reference of the latest PoR */
    uint8_t unused;    /* a suspended session can be resumed only while the size stays the same */
};

/* The card cannot tell whether a packet has PUT KEY unless it runs the packet. */
static void mask_if_for_domain(vusim_channel *channel, const struct ota_packet *packet)
{
    struct target target;
    if (!(packet->security & SPI_CIPHERED) && !target_find(channel, packet->tar, &target) &&
        target.kind == TARGET_APPLETS)
        vusim_mask_command(channel);
}

static vusim_sw refuse(const struct por *por, struct ota_verdict verdict, struct vusim_buffer *rsp)
{
    mask_if_for_domain(por->channel, por->packet);
    vusim_note(por->channel, "OTA packet refused with status %02X: %s %s", verdict.status,
               verdict.subject, verdict.fault);
    return por_send(por, verdict.status, NO_BYTES, rsp);
}

/* TS 102 225 §4.1, rule 5 */
static vusim_sw discard(vusim_channel *channel, const char *reason)
{
    vusim_note(channel, "OTA packet discarded: %s", reason);
    return SW_OK;
}

static vusim_sw run_script(vusim_channel *channel, const struct ota_packet *packet,
                           const struct target *target, struct script *script,
                           struct vusim_buffer *response)
{
    /* A security domain's progress, as through a LOAD, is transient, and could not be undone. */
    if (target->kind == TARGET_APPLETS && vusim_proactive_room(channel) < SEQUEL_COUNT_MAX) {
        vusim_note(
            channel,
            "applet management waits until the terminal has fetched the queued proactive commands");
        return SW_TOOLKIT_BUSY;
    }
    script->remote = vusim_remote_open(channel, packet->tar, target->start);
    vusim_remote_set_key_version(script->remote, ota_key_version(packet->kic | packet->kid));
    if (target->kind == TARGET_APPLETS)
        vusim_remote_select(script->remote, &isd);
    if (script_is_expanded(packet->data))
        script_run_expanded(script, packet->data, response);
    else
        script_run_compact(script, packet->data, response);
    vusim_sw sw = script->last_sw == SW_TOOLKIT_BUSY ? SW_TOOLKIT_BUSY : chain_leave(script);
    vusim_remote_close(script->remote);
    vusim_note(channel, "OTA script for TAR %06X ended at command %u with %04X", packet->tar,
               script->command_count, script->last_sw);
    return sw == SW_OK ? changes_forget_locations(&script->changes, channel) : sw;
}

/* A packet counts even if its instance refuses it, so that it cannot be played again. */
static vusim_sw pass_to_instance(vusim_channel *channel, const struct ota_packet *packet,
                                 const struct target *target, struct vusim_buffer *response)
{
    vusim_sw sw = vusim_instance_deliver(channel, target->instance_number, packet->data, response);
    vusim_note(channel, "the instance with the TAR %06X answered the OTA packet with %04X",
               packet->tar, sw);
    if (sw == SW_TOOLKIT_BUSY || sw == SW_MEMORY_PROBLEM)
        return sw;
    return sw_is_error(sw) ? security_count(channel, packet) : SW_OK;
}

/* The PoR goes first, and a REFRESH last, as the terminal may reset the card on that. */
static vusim_sw obey(const struct por *por, const struct target *target, struct vusim_buffer *rsp)
{
    vusim_channel *channel = por->channel;
    struct script script = {.kind = target->kind, .last_sw = SW_OK};
    uint8_t bytes[POR_SIZE_MAX];
    struct vusim_buffer response = {.data = bytes, .capacity = por_room(por)};

    size_t queued_before = vusim_proactive_count(channel);
    vusim_sw sw = security_count(channel, por->packet);
    if (sw == SW_OK)
        sw = target->kind == TARGET_INSTANCE
                 ? pass_to_instance(channel, por->packet, target, &response)
                 : run_script(channel, por->packet, target, &script, &response);
    size_t queued_after = vusim_proactive_count(channel);
    if (sw == SW_OK)
        sw = por_send(por, OTA_OK, buffer_bytes(&response), rsp);
    if (sw == SW_OK)
        vusim_proactive_postpone(channel, queued_before, queued_after);
    if (sw == SW_OK)
        sw = actions_send(channel, &script.actions);
    if (sw == SW_OK)
        sw = refresh_raise(channel, &script.changes, script.actions.has_refresh);
    if (sw == SW_OK)
        sw = vusim_commit(channel);
    if (sw != SW_OK)
        vusim_note(channel, "all of that is undone");
    if (sw != SW_OK && target->kind == TARGET_APPLETS && script.remote)
        vusim_remote_forget(script.remote);
    return sw;
}

static vusim_sw take_packet(struct por por, struct vusim_buffer *message, struct vusim_buffer *rsp,
                            bool *is_intact)
{
    struct ota_packet packet;
    *is_intact = false;
    if (!ota_read_header(buffer_bytes(message), &packet) || packet.size != message->len)
        return discard(por.channel, "its header is inconsistent, or states another length");
    por.packet = &packet;
    struct key_copies keys;
    struct target target;
    struct ota_verdict verdict =
        security_judge(por.channel, &packet, message->data, &keys, &target);
    *is_intact = verdict.status != OTA_CHECKSUM_FAILED;
    vusim_sw sw = verdict.status == OTA_OK ? obey(&por, &target, rsp) : refuse(&por, verdict, rsp);
    explicit_bzero(&keys, sizeof keys);
    explicit_bzero(message->data, message->len);
    return sw;
}

static vusim_sw refuse_size(struct por por, const struct sms_deliver *sms, struct vusim_buffer *rsp)
{
    struct ota_packet packet;
    if (sms->part.number != 1 || !ota_read_header(sms->data, &packet))
        return discard(por.channel, "it is too long for the card");
    por.packet = &packet;
    return refuse(
        &por, (struct ota_verdict){OTA_NO_MEMORY, "the message", "is too long for the card"}, rsp);
}

static vusim_sw take_segment(struct por por, const struct sms_deliver *sms,
                             struct vusim_buffer *message, struct vusim_buffer *rsp)
{
    static const char *const remarks[] = {
        [SEGMENT_NEW] = "waits for the others",
        [SEGMENT_REPEATED] = "is repeated",
        [SEGMENT_CONFLICTING] = "differs from the one before it, and starts a new message",
    };
    struct segments *segments = &((struct ota_session *)vusim_transient(por.channel))->segments;
    if (sms->part.count > SEGMENT_COUNT_MAX || sms->data.len > SMS_USER_DATA_MAX)
        return refuse_size(por, sms, rsp);
    enum arrival arrival = segments_add(segments, sms);
    if (!segments_join(segments, sms, message)) {
        struct ota_packet packet;
        if (ota_read_header(buffer_bytes(message), &packet))
            mask_if_for_domain(por.channel, &packet);
        vusim_note(por.channel, "OTA segment %u of %u %s", sms->part.number, sms->part.count,
                   remarks[arrival]);
        return SW_OK;
    }
    bool is_intact;
    vusim_sw sw = take_packet(por, message, rsp, &is_intact);
    if (!is_intact)
        segments_drop_doubtful(segments, sms);
    else if (!sw_is_error(sw)) /* else the terminal may bring the last one again */
        segments_drop(segments, sms);
    return sw;
}

/* TS 31.111 §7.1.1.2 */
static vusim_sw download(vusim_channel *channel, bytes_t objects, struct vusim_buffer *rsp)
{
    bytes_t tpdu;
    struct sms_deliver sms;
    enum sms_reading reading =
        cat_find(objects, CAT_SMS_TPDU, &tpdu) ? sms_read_deliver(tpdu, &sms) : SMS_MALFORMED;
    if (reading == SMS_MALFORMED) {
        vusim_note(channel, "the envelope has no well-formed SMS-DELIVER");
        return SW_TECHNICAL_PROBLEM;
    }
    if (reading == SMS_OTHER_KIND || (sms.part.number == 1 && !sms.starts_packet)) {
        vusim_note(channel, "the short message is no command packet");
        return SW_FUNCTION_NOT_SUPPORTED;
    }

    struct ota_session *session = vusim_transient(channel);
    if (!session)
        return SW_MEMORY_PROBLEM;
    struct por por = {.channel = channel, .sender = sms.sender, .reference = ++session->reference};
    (void)cat_find(objects, CAT_ADDRESS, &por.centre);
    uint8_t bytes[MESSAGE_SIZE_MAX];
    struct vusim_buffer message = BUFFER_OF(bytes);
    if (sms.part.count > 1)
        return take_segment(por, &sms, &message, rsp);
    buffer_put(&message, sms.data);
    return take_packet(por, &message, rsp, &(bool){false});
}

static vusim_sw toolkit(vusim_channel *channel, const struct vusim_toolkit_event *event,
                        struct vusim_buffer *rsp)
{
    bytes_t objects;
    if (event->kind == VUSIM_TERMINAL_RESPONSE)
        return refresh_follow_up(channel, event);
    if (event->kind == VUSIM_ENVELOPE && tlv_unwrap(event->data, CAT_SMS_PP_DOWNLOAD, &objects))
        return download(channel, objects, rsp);
    return SW_FUNCTION_NOT_SUPPORTED;
}

static const struct vusim_instruction no_instructions[] = {{0}};

const struct vusim_applet ota_applet = {
    .name = "OTA",
    .kind = VUSIM_APPLET_PLATFORM,
    .instructions = no_instructions,
    .transient_size = sizeof(struct ota_session),
    .toolkit = toolkit,
};
