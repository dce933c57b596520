/* These constants describe pcap, pcapng, and the headers around a UDP datagram. */
#ifndef TRACE_PCAP_H
#define TRACE_PCAP_H

#include "apdu/bytes.h"

#define PCAP_MAGIC 0xA1B2C3D4U
#define PCAP_MAGIC_NANOSECONDS 0xA1B23C4DU

enum {
    PCAPNG_SECTION = 0x0A0D0D0A,
    PCAPNG_INTERFACE = 1,
    PCAPNG_OLD_PACKET = 2,
    PCAPNG_SIMPLE_PACKET = 3,
    PCAPNG_PACKET = 6,
    PCAPNG_BYTE_ORDER = 0x1A2B3C4D,
    PCAP_WORD_SIZE = 4,

    LINK_ETHERNET = 1,
    ETHERNET_ADDRESSES_SIZE = 12,
    ETHER_TYPE_IPV4 = 0x0800,
    IPV4_HEADER_SIZE = 20,
    UDP_HEADER_SIZE = 8,
};

/* Returns true if a file with this start is a capture, in either format and either byte order. */
static inline bool pcap_recognises(bytes_t start)
{
    uint32_t magic = (uint32_t)bytes_to_number(bytes_slice(start, 0, PCAP_WORD_SIZE));
    uint32_t swapped = __builtin_bswap32(magic);
    return magic == PCAPNG_SECTION || magic == PCAP_MAGIC || swapped == PCAP_MAGIC ||
           magic == PCAP_MAGIC_NANOSECONDS || swapped == PCAP_MAGIC_NANOSECONDS;
}

#endif
