#include "terminal/replay/tpdu.h"

void tpdu_abandon(struct tpdu *tpdu, struct tally *strays)
{
    for (uint64_t i = 0; i < tpdu->packets.count; i++)
        tally_add(strays, tpdu->packets.first);
    *tpdu = (struct tpdu){0};
}

/* Data may come in several parts, as the card can ask for it byte by byte. */
static bool may_follow(const struct tpdu *tpdu, const struct sim_packet *part)
{
    switch (part->header.subtype) {
    case GSMTAP_TPDU_HEADER:
        return part->body.len == T0_HEADER_SIZE;
    case GSMTAP_TPDU_COMMAND:
        return tpdu->len > 0 && !tpdu->has_response_data;
    case GSMTAP_TPDU_RESPONSE:
        return tpdu->len > 0;
    default:
        return tpdu->len > 0 && part->body.len == SW_SIZE;
    }
}

bool tpdu_join(struct tpdu *tpdu, struct sim_packet *packet, uint64_t *number, struct tally *strays)
{
    uint8_t subtype = packet->header.subtype;
    if (subtype == GSMTAP_TPDU_HEADER)
        tpdu_abandon(tpdu, strays);
    tally_add(&tpdu->packets, *number);
    if (!may_follow(tpdu, packet) || packet->body.len > sizeof tpdu->bytes - tpdu->len) {
        tpdu_abandon(tpdu, strays);
        return false;
    }
    if (packet->body.len == 0)
        return false;
    memcpy(tpdu->bytes + tpdu->len, packet->body.data, packet->body.len);
    tpdu->len += packet->body.len;
    tpdu->has_command_data |= subtype == GSMTAP_TPDU_COMMAND;
    tpdu->has_response_data |= subtype == GSMTAP_TPDU_RESPONSE;
    if (subtype != GSMTAP_TPDU_STATUS)
        return false;

    packet->body = (bytes_t){tpdu->bytes, tpdu->len};
    packet->direction = tpdu->has_command_data    ? TO_CARD
                        : tpdu->has_response_data ? FROM_CARD
                                                  : EITHER_WAY;
    *number = tpdu->packets.first;
    tpdu->len = 0;
    tpdu->has_command_data = tpdu->has_response_data = false;
    tpdu->packets = (struct tally){0};
    return true;
}
