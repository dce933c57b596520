#include "terminal/replay/recorded.h"

#include "apdu/atr.h"

static bool is_ours(const struct gsmtap_header *header)
{
    return header->signature == GSMTAP_SIGNATURE;
}

/* Away from GSMTAP's port, a packet must look just like SIMtrace2's or ours. */
static bool is_sim_header(const struct datagram *datagram, const struct gsmtap_header *header)
{
    const struct gsmtap_header plain = {GSMTAP_VERSION, sizeof plain / GSMTAP_WORD_SIZE,
                                        GSMTAP_TYPE_SIM, .subtype = header->subtype};
    if (header->version != plain.version || header->type != plain.type)
        return false;
    return datagram->port == GSMTAP_PORT || datagram->source_port == GSMTAP_PORT ||
           (is_ours(header) && header->words == plain.words) ||
           memcmp(header, &plain, sizeof plain) == 0;
}

/* The first SIMtrace had no subtypes. No class is 3B or 3F. */
static bool is_unmarked_atr(const struct sim_packet *packet)
{
    unsigned protocols;
    struct vusim_error error;
    return !is_ours(&packet->header) && atr_parse(packet->body, &protocols, &error);
}

enum sim_packet_kind sim_packet_of(const struct datagram *datagram, struct sim_packet *packet)
{
    struct gsmtap_header *header = &packet->header;
    struct vusim_buffer out = {.data = (uint8_t *)header, .capacity = sizeof *header};
    *header = (struct gsmtap_header){0};
    buffer_put(&out, bytes_slice(datagram->payload, 0, sizeof *header));
    if (!is_sim_header(datagram, header))
        return SIM_NONE;
    size_t header_size = (size_t)header->words * GSMTAP_WORD_SIZE;
    packet->body = bytes_from(datagram->payload, header_size);
    packet->card = is_ours(header) ? (unsigned)bytes_to_number(BYTES_OF(header->card)) : 1;
    packet->direction = EITHER_WAY;

    if (header->subtype == GSMTAP_PPS_REQUEST || header->subtype == GSMTAP_PPS_RESPONSE)
        return SIM_NONE;
    if (header_size < sizeof *header)
        return SIM_UNREADABLE;
    if (header->subtype == GSMTAP_ATR ||
        (header->subtype == GSMTAP_APDU && is_unmarked_atr(packet)))
        return SIM_ATR;
    if (header->subtype >= GSMTAP_TPDU_HEADER && header->subtype <= GSMTAP_TPDU_STATUS)
        return datagram->is_cut || is_ours(header) ? SIM_UNREADABLE : SIM_PART;
    bool is_whole = !datagram->is_cut && packet->body.len >= T0_HEADER_SIZE + SW_SIZE;
    return header->subtype == GSMTAP_APDU && is_whole ? SIM_EXCHANGE : SIM_UNREADABLE;
}

/* `rest` is what lies between the five bytes of `t0` and the status word. */
static bool split_ours(const struct gsmtap_header *header, bytes_t t0, bytes_t rest,
                       struct vusim_buffer *command, struct recorded *recorded)
{
    size_t len = (size_t)bytes_to_number(BYTES_OF(header->command_len));
    size_t p3 = t0.data[HEADER_SIZE];
    recorded->marks = header->marks;
    buffer_put_number(command, header->cla, 1);
    buffer_put(command, bytes_slice(t0, 1, HEADER_SIZE - 1));
    if (header->marks & MARK_VERBATIM) {
        buffer_put(command, bytes_slice(rest, 0, len > HEADER_SIZE ? len - HEADER_SIZE : 0));
    } else {
        if (len > T0_HEADER_SIZE) {
            buffer_put_number(command, p3, 1);
            buffer_put(command, bytes_slice(rest, 0, p3));
        }
        buffer_put_number(command, header->le, 1);
    }
    if (command->len < len)
        return false;
    command->len = len;
    return !(header->marks & MARK_RESPONSE_DATA) ||
           bytes_take(&rest, p3 ? p3 : RESPONSE_DATA_MAX, &recorded->data);
}

static bool split_foreign(enum direction direction, bytes_t t0, bytes_t rest,
                          struct vusim_buffer *command, struct recorded *recorded)
{
    size_t p3 = t0.data[HEADER_SIZE];
    bytes_t data = NO_BYTES;
    buffer_put(command, t0);
    if (direction == TO_CARD && rest.len == 0) {
        /* The card refused the header, so the terminal kept its data to itself. */
        recorded->marks = MARK_MASKED_COMMAND;
        for (size_t i = 0; i < p3; i++)
            buffer_put_number(command, MASK_BYTE, 1);
    } else if (direction != FROM_CARD && rest.len > 0 && !bytes_take(&rest, p3, &data)) {
        return false;
    }
    buffer_put(command, data);
    /* A modem's log may have the response's data right after the command's. */
    recorded->data = rest;
    return true;
}

bool recorded_of(const struct sim_packet *packet, const vusim_card *card, struct recorded *recorded)
{
    bytes_t t0;
    bytes_t rest = response_data(packet->body);
    if (!bytes_take(&rest, T0_HEADER_SIZE, &t0))
        return false;
    *recorded = (struct recorded){.sw = response_sw(packet->body)};
    struct vusim_buffer command = BUFFER_OF(recorded->command.bytes);
    enum direction direction = packet->direction == EITHER_WAY
                                   ? direction_of(card->session, t0, recorded->sw)
                                   : packet->direction;
    bool is_whole = is_ours(&packet->header)
                        ? split_ours(&packet->header, t0, rest, &command, recorded)
                        : split_foreign(direction, t0, rest, &command, recorded);
    recorded->command.len = command.len;
    return is_whole && !command.overflow;
}
