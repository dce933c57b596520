#include "trace/gsmtap.h"

#include "apdu/cat.h"
#include "trace/instruction.h"
#include "trace/shown.h"

enum {
    FILE_ID_SIZE_READ = 4, /* the most that Wireshark takes for one */
    DURATIONS_SIZE = 4,    /* TS 102 221 §11.1.22.2 */
    SRES_SIZE = 4,
    KC_SIZE = 8,
    GSM_RUN_SIZE = 16 + SRES_SIZE + KC_SIZE,
};

static struct vusim_buffer begin(struct gsmtap_packet *packet, const struct event *event,
                                 enum gsmtap_subtype subtype)
{
    packet->header = (struct gsmtap_header){.version = GSMTAP_VERSION,
                                            .words = sizeof packet->header / GSMTAP_WORD_SIZE,
                                            .type = GSMTAP_TYPE_SIM,
                                            .subtype = (uint8_t)subtype,
                                            .signature = GSMTAP_SIGNATURE};
    packet->comment.text[0] = '\0';
    number_to_bytes(event->card_number + 1, packet->header.card, sizeof packet->header.card);
    return BUFFER_OF(packet->body);
}

static void pad(struct vusim_buffer *body, size_t len)
{
    while (body->len < len && !body->overflow)
        buffer_put_number(body, 0, 1);
}

/* Wireshark calls a packet malformed if it lacks what is read here for its instruction. */
static size_t size_expected(bytes_t body)
{
    static const uint8_t with_data[] = {0x10, 0x78, 0xA2, 0xB0, 0xB2, 0xC0, 0xCA, 0xD6, 0xDC};
    uint8_t ins = (uint8_t)bytes_to_number(bytes_slice(body, 1, 1));
    if (ins == INS_AUTHENTICATE)
        return T0_HEADER_SIZE + GSM_RUN_SIZE;
    if (memchr(with_data, ins, sizeof with_data))
        return T0_HEADER_SIZE + bytes_to_number(bytes_slice(body, HEADER_SIZE, 1));
    return T0_HEADER_SIZE;
}

/* Wireshark 4.0 reads an ATR as a command too. */
static void gsmtap_of_atr(const struct event *event, struct gsmtap_packet *packet)
{
    struct vusim_buffer body = begin(packet, event, GSMTAP_ATR);
    buffer_put(&body, card_atr(event->card));
    pad(&body, size_expected(buffer_bytes(&body)));
    packet->body_len = body.len;
}

static bool is_tlv_list(bytes_t data)
{
    /* Each tag of a COMPREHENSION-TLV is one byte, whatever its low bits. */
    for (size_t len; data.len > 0; data = bytes_from(data, len)) {
        data = bytes_from(data, 1);
        if (!tlv_take_length(&data, &len) || len > data.len)
            return false;
    }
    return true;
}

/* Whether decoders can take the data for what its instruction should have. */
static bool is_decodable(const struct vusim_command *cmd)
{
    if (cmd->ins == INS_SELECT)
        return cmd->data.len <= FILE_ID_SIZE_READ || cmd->p1 == P1_BY_AID ||
               cmd->p1 == VUSIM_PATH_FROM_MF || cmd->p1 == VUSIM_PATH_FROM_DF;
    if (cmd->ins == INS_FETCH || cmd->ins == INS_TERMINAL_RESPONSE || cmd->ins == INS_ENVELOPE)
        return is_tlv_list(cmd->data);
    return true;
}

/* Takes the place of P3 and the data with which a packet has ended so far. */
static void put_data(struct vusim_buffer *body, size_t p3, bytes_t data)
{
    body->len = HEADER_SIZE;
    buffer_put_number(body, p3, 1);
    buffer_put(body, data);
}

/* The packet up to its status word. `command` is masked already. */
static struct vusim_buffer put_command(struct gsmtap_packet *packet, const struct event *event,
                                       bytes_t command)
{
    struct gsmtap_header *header = &packet->header;
    struct vusim_buffer body = begin(packet, event, GSMTAP_APDU);
    buffer_put(&body, bytes_slice(command, 0, HEADER_SIZE));
    pad(&body, HEADER_SIZE);
    header->cla = body.data[0];
    header->marks = event->fault ? MARK_FAULT : 0;
    number_to_bytes(command.len, header->command_len, sizeof header->command_len);
    if (body.data[1] == INS_GET_RESPONSE)
        body.data[0] = class_of_get_response(header->cla); /* pySim-trace takes no other */

    struct vusim_command cmd;
    if (command_parse(command, &cmd) && is_decodable(&cmd)) {
        header->le = (uint8_t)cmd.le;
        put_data(&body, cmd.data.len, cmd.data);
    } else {
        header->marks |= MARK_VERBATIM;
        put_data(&body, 0, bytes_from(command, HEADER_SIZE));
    }
    return body;
}

static void end(struct gsmtap_packet *packet, struct vusim_buffer *body, vusim_sw sw)
{
    /* Wireshark needs data after a FETCH, and pySim-trace a type of command in them. */
    static const uint8_t no_command[] = {
        CAT_PROACTIVE_COMMAND, 5, CAT_REQUIRED | CAT_COMMAND_DETAILS, 3, 0, CAT_MORE_TIME, 0};
    if (body->data[1] == INS_FETCH && body->data[HEADER_SIZE] == 0 &&
        !(packet->header.marks & (MARK_RESPONSE_DATA | MARK_VERBATIM)))
        put_data(body, sizeof no_command, BYTES_OF(no_command));
    pad(body, size_expected(buffer_bytes(body)));
    buffer_put_number(body, sw, SW_SIZE);
    packet->body_len = body->len;
}

/* The length-value pairs of AUTHENTICATE's answer, if `data` is all of one */
static bytes_t authentication_values(bytes_t data)
{
    bool is_gsm = data.len == 2 + SRES_SIZE + KC_SIZE && data.data[0] == SRES_SIZE;
    bool is_tagged = data.data[0] == TAG_AKA_SUCCESS || data.data[0] == TAG_AKA_SYNC_FAILURE;
    bytes_t values = is_gsm ? data : is_tagged ? bytes_from(data, 1) : NO_BYTES;
    bytes_t rest = values;
    for (bytes_t value; lv_next(&rest, &value);)
        ;
    return rest.len == 0 ? values : NO_BYTES;
}

/* Decoders fail without the tag and the lengths of AUTHENTICATE's answer, so those stay. */
static void mask_response(uint8_t *masked, bytes_t data, bool may_be_authentication)
{
    bytes_t values = may_be_authentication ? authentication_values(data) : NO_BYTES;
    if (values.len == 0)
        memset(masked, MASK_BYTE, data.len);
    for (bytes_t value; lv_next(&values, &value);)
        if (value.len > 0)
            memset(masked + (value.data - data.data), MASK_BYTE, value.len);
}

static void put_response_data(struct gsmtap_packet *packet, struct vusim_buffer *body, bytes_t data,
                              unsigned secrets)
{
    put_data(body, data.len, data);
    packet->header.marks |= MARK_RESPONSE_DATA;
    if (secrets & VUSIM_SECRET_RESPONSE) {
        packet->header.marks |= MARK_MASKED_RESPONSE;
        mask_response(body->data + T0_HEADER_SIZE, data,
                      secrets == VUSIM_SECRET_RESPONSE && packet->header.cla != VUSIM_CLASS_GSM);
    }
}

/* A replay needs the rest of a terminal response, or the card would stay in that command. */
static void mask_input(struct vusim_buffer *command, bytes_t objects)
{
    for (struct tlv object; cat_next(&objects, &object);)
        if (object.tag == CAT_TEXT_STRING && object.value.len > 1)
            memset(command->data + (object.value.data - command->data) + 1, MASK_BYTE,
                   object.value.len - 1);
}

static bool mask_command(struct vusim_buffer *command, unsigned secrets)
{
    struct vusim_command cmd;
    struct shown shown = shown_command(buffer_bytes(command), secrets);
    bool is_parsed = command_parse(shown.bytes, &cmd);
    bool has_le = is_parsed && cmd.has_le;
    /* A replay needs the durations, and only resuming has the token. */
    bool has_durations = is_parsed && cmd.ins == INS_SUSPEND && cmd.data.len == DURATIONS_SIZE;
    if (shown.secret_end <= shown.secret_start || has_durations)
        return false;
    if (is_parsed && cmd.ins == INS_TERMINAL_RESPONSE && cat_is_whole(cmd.data) &&
        cat_read_response(cmd.data, &(struct cat_message){0}))
        mask_input(command, cmd.data);
    else
        memset(command->data + shown.secret_start, MASK_BYTE,
               shown.secret_end - shown.secret_start - has_le);
    return true;
}

/* Decoders tell the direction of a packet's data by its instruction. */
static bool has_room_for_response(const struct session *session, bytes_t body, size_t len)
{
    const uint8_t *c = body.data;
    return body.len == T0_HEADER_SIZE &&
           direction_of(session, BYTES(c[0], c[1], c[2], c[3], (uint8_t)len), SW_OK) != TO_CARD;
}

static size_t gsmtap_of_exchange(const struct event *event, bool show_secrets,
                                 struct gsmtap_packet packets[2])
{
    unsigned secrets = event_secrets(event, show_secrets);
    uint8_t room[COMMAND_SIZE_KEPT];
    struct vusim_buffer command = BUFFER_OF(room);
    buffer_put(&command, bytes_slice(event->command, 0, sizeof room));
    bool is_masked = mask_command(&command, secrets);
    bool is_answered = event->response.len >= SW_SIZE;
    bytes_t data =
        bytes_slice(response_data(event->response), 0, is_answered ? RESPONSE_DATA_MAX : 0);

    struct gsmtap_packet *packet = packets;
    struct vusim_buffer body = put_command(packet, event, buffer_bytes(&command));
    packet->header.marks |= is_masked ? MARK_MASKED_COMMAND : 0;
    if (data.len > 0 && !has_room_for_response(event->session, buffer_bytes(&body), data.len)) {
        uint8_t cla = packet->header.cla;
        end(packet++, &body,
            sw_with(cla == VUSIM_CLASS_GSM ? SW_GSM_MORE_DATA : SW_MORE_DATA, data.len));
        body = put_command(packet, event, BYTES(cla, INS_GET_RESPONSE, 0, 0, (uint8_t)data.len));
    }
    if (data.len > 0)
        put_response_data(packet, &body, data, secrets);
    end(packet, &body, is_answered ? response_sw(event->response) : SW_NO_ANSWER);
    return (size_t)(packet - packets) + 1;
}

size_t gsmtap_of_event(const struct event *event, bool show_secrets, bool *in_session,
                       struct gsmtap_packet packets[EVENT_PACKET_COUNT_MAX])
{
    bool is_exchange = event->kind == EVENT_EXCHANGE;
    bool starts_session = event->kind == EVENT_POWER_ON || event->kind == EVENT_RESET ||
                          (is_exchange && !*in_session);
    size_t count = 0;
    if (starts_session)
        gsmtap_of_atr(event, &packets[count++]);
    if (is_exchange) {
        struct gsmtap_packet *first = &packets[count];
        count += gsmtap_of_exchange(event, show_secrets, first);
        first->comment = packet_comment_of(event);
    }
    if (event->kind != EVENT_CHANGED && !event->details)
        *in_session = is_exchange || starts_session;
    return count;
}
