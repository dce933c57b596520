#include "terminal/replay/datagram.h"

#include <netinet/in.h>

#include "trace/pcap.h"

enum {
    NO_ETHER_TYPE = -1,
    ETHER_TYPE_IPV6 = 0x86DD,
    ETHER_TYPE_VLAN = 0x8100,
    ETHER_TYPE_OUTER_VLAN = 0x88A8,
    VLAN_TAG_SIZE = 4,
    IPV4_FRAGMENT_OFFSET = 0x1FFF,
    IPV6_HEADER_SIZE = 40,
    IPV6_OPTIONS_UNIT = 8,
};

/* From tcpdump.org's list of link types */
static const struct link {
    unsigned type;
    unsigned header_size;
    int ether_type_at;
} links[] = {
    {0, 4, NO_ETHER_TYPE}, /* loopback of BSD, macOS and Npcap */
    {LINK_ETHERNET, ETHERNET_ADDRESSES_SIZE + 2, ETHERNET_ADDRESSES_SIZE},
    {12, 0, NO_ETHER_TYPE}, /* raw IP, by its older numbers */
    {14, 0, NO_ETHER_TYPE},
    {101, 0, NO_ETHER_TYPE}, /* raw IP */
    {108, 4, NO_ETHER_TYPE}, /* loopback of OpenBSD */
    {113, 16, 14},           /* Linux's "any" */
    {228, 0, NO_ETHER_TYPE}, /* IPv4 */
    {229, 0, NO_ETHER_TYPE}, /* IPv6 */
    {276, 20, 0},            /* Linux's "any", version 2 */
};

static size_t number_at(bytes_t bytes, size_t offset, size_t len)
{
    return (size_t)bytes_to_number(bytes_slice(bytes, offset, len));
}

static bytes_t ip_packet_of(const struct frame *frame)
{
    const struct link *link = links;
    while (link->type != frame->link_type)
        if (++link == links + COUNT_OF(links))
            return NO_BYTES;
    bytes_t rest = bytes_from(frame->bytes, link->header_size);
    if (link->ether_type_at == NO_ETHER_TYPE)
        return rest;
    size_t type = number_at(frame->bytes, (size_t)link->ether_type_at, 2);
    while (type == ETHER_TYPE_VLAN || type == ETHER_TYPE_OUTER_VLAN) {
        type = number_at(rest, 2, 2);
        rest = bytes_from(rest, VLAN_TAG_SIZE);
    }
    return type == ETHER_TYPE_IPV4 || type == ETHER_TYPE_IPV6 ? rest : NO_BYTES;
}

/* RFC 791 */
static bytes_t udp_of_ipv4(bytes_t packet)
{
    size_t header_size = (number_at(packet, 0, 1) & 0x0F) * 4;
    bool is_udp = header_size >= IPV4_HEADER_SIZE && number_at(packet, 9, 1) == IPPROTO_UDP &&
                  (number_at(packet, 6, 2) & IPV4_FRAGMENT_OFFSET) == 0;
    return is_udp ? bytes_from(packet, header_size) : NO_BYTES;
}

/* RFC 8200 */
static bytes_t udp_of_ipv6(bytes_t packet)
{
    size_t next = number_at(packet, 6, 1);
    bytes_t rest = bytes_from(packet, IPV6_HEADER_SIZE);
    while (rest.len > 0 &&
           (next == IPPROTO_HOPOPTS || next == IPPROTO_ROUTING || next == IPPROTO_DSTOPTS)) {
        next = number_at(rest, 0, 1);
        rest = bytes_from(rest, (number_at(rest, 1, 1) + 1) * IPV6_OPTIONS_UNIT);
    }
    return next == IPPROTO_UDP ? rest : NO_BYTES;
}

bool datagram_of(const struct frame *frame, struct datagram *datagram)
{
    bytes_t packet = ip_packet_of(frame);
    size_t version = number_at(packet, 0, 1) >> 4;
    bytes_t udp = version == 4   ? udp_of_ipv4(packet)
                  : version == 6 ? udp_of_ipv6(packet)
                                 : NO_BYTES;
    size_t len = number_at(udp, 4, 2);
    if (udp.len < UDP_HEADER_SIZE || len < UDP_HEADER_SIZE)
        return false;
    *datagram = (struct datagram){
        .source_port = (uint16_t)number_at(udp, 0, 2),
        .port = (uint16_t)number_at(udp, 2, 2),
        .payload = bytes_slice(udp, UDP_HEADER_SIZE, len - UDP_HEADER_SIZE),
        .is_cut = udp.len < len,
    };
    return true;
}
