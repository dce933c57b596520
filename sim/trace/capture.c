#include "trace/capture.h"

#include <errno.h>
#include <limits.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <time.h>

#include "apdu/error.h"
#include "trace/pcap.h"

enum {
    OPTION_COMMENT = 1,
    OPTION_INTERFACE_NAME = 2,
    TEXT_SIZE_MAX = 1024,
    IPV4_START = 0x4500, /* the version, and a header of five words */
    IPV4_CHECKSUM_AT = 10,
    IPV4_TIME_TO_LIVE = 64,
    MICROSECONDS = 1000000,
};

static void put_little(struct vusim_buffer *out, uint64_t number, size_t len)
{
    for (; len > 0; len--, number >>= 8)
        buffer_put_number(out, number, 1);
}

static void align(struct vusim_buffer *out)
{
    buffer_put_number(out, 0, -out->len % PCAP_WORD_SIZE);
}

static size_t begin_block(struct vusim_buffer *out, uint32_t type)
{
    size_t start = out->len;
    put_little(out, type, PCAP_WORD_SIZE);
    put_little(out, 0, PCAP_WORD_SIZE);
    return start;
}

/* With one option, unless its text is empty */
static void end_block(struct vusim_buffer *out, size_t start, unsigned option, const char *text)
{
    bytes_t value = bytes_slice(bytes_of_text(text), 0, TEXT_SIZE_MAX);
    align(out);
    if (value.len > 0) {
        put_little(out, option, 2);
        put_little(out, value.len, 2);
        buffer_put(out, value);
        align(out);
        put_little(out, 0, PCAP_WORD_SIZE);
    }
    put_little(out, out->len + PCAP_WORD_SIZE - start, PCAP_WORD_SIZE);
    memcpy(out->data + start + PCAP_WORD_SIZE, out->data + out->len - PCAP_WORD_SIZE,
           PCAP_WORD_SIZE);
}

static void put_interface(struct vusim_buffer *out, const char *name)
{
    size_t start = begin_block(out, PCAPNG_INTERFACE);
    put_little(out, LINK_ETHERNET, PCAP_WORD_SIZE);
    put_little(out, 0, PCAP_WORD_SIZE); /* no limit to a packet's length */
    end_block(out, start, OPTION_INTERFACE_NAME, name);
}

/* RFC 791 */
static void put_ip_header(struct vusim_buffer *out, uint32_t source, size_t udp_len)
{
    uint8_t *header = out->data + out->len;
    buffer_put_number(out, IPV4_START, 2);
    buffer_put_number(out, IPV4_HEADER_SIZE + udp_len, 2);
    buffer_put_number(out, 0, 4);
    buffer_put(out, BYTES(IPV4_TIME_TO_LIVE, IPPROTO_UDP, 0, 0));
    buffer_put_number(out, source, 4);
    buffer_put_number(out, INADDR_LOOPBACK, 4);
    uint64_t sum = 0;
    for (size_t i = 0; i < IPV4_HEADER_SIZE; i += 2)
        sum += bytes_to_number((bytes_t){header + i, 2});
    while (sum > UINT16_MAX)
        sum = (sum & UINT16_MAX) + (sum >> 16);
    number_to_bytes(~sum, header + IPV4_CHECKSUM_AT, 2);
}

/* As from 127.0.0.1 for the first card, from 127.0.0.2 for the second, and so on */
static void put_frame(struct vusim_buffer *out, size_t card_number, bytes_t payload)
{
    size_t udp_len = UDP_HEADER_SIZE + payload.len;
    size_t len = ETHERNET_ADDRESSES_SIZE + 2 + IPV4_HEADER_SIZE + udp_len;
    put_little(out, len, PCAP_WORD_SIZE);
    put_little(out, len, PCAP_WORD_SIZE);
    buffer_put_number(out, 0, ETHERNET_ADDRESSES_SIZE);
    buffer_put_number(out, ETHER_TYPE_IPV4, 2);
    put_ip_header(out, INADDR_LOOPBACK + (uint32_t)card_number, udp_len);
    buffer_put_number(out, GSMTAP_PORT, 2);
    buffer_put_number(out, GSMTAP_PORT, 2);
    buffer_put_number(out, udp_len, 2);
    buffer_put_number(out, 0, 2); /* no checksum */
    buffer_put(out, payload);
}

static void put_time(struct vusim_buffer *out)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    uint64_t time = (uint64_t)now.tv_sec * MICROSECONDS + (uint64_t)now.tv_nsec / 1000;
    put_little(out, time >> 32, PCAP_WORD_SIZE);
    put_little(out, time, PCAP_WORD_SIZE);
}

/* One write, so that a kill or a full pipe leaves whole blocks. */
static bool append(struct capture *capture, bytes_t blocks)
{
    int cause = outfile_write(&capture->file, blocks);
    if (cause == 0)
        return true;
    struct vusim_error error;
    if (cause == EAGAIN && capture->has_dropped)
        return false;
    if (cause == EAGAIN) {
        capture->has_dropped = true;
        error_set(&error, "%s: the pipe is full; packets are left out until it is read",
                  capture->file.path);
    } else {
        error_set(&error, "%s: %s; the capture ends here, and the card goes on", capture->file.path,
                  strerror(cause));
        outfile_close(&capture->file);
        capture->has_failed = true;
    }
    messages_give(capture->messages, error.message);
    return false;
}

void capture_begin(struct capture *capture)
{
    if (!capture->file.kind || capture->has_header)
        return;
    uint8_t room[32];
    struct vusim_buffer out = BUFFER_OF(room);
    size_t start = begin_block(&out, PCAPNG_SECTION);
    put_little(&out, PCAPNG_BYTE_ORDER, PCAP_WORD_SIZE);
    put_little(&out, 1, PCAP_WORD_SIZE); /* version 1.0 */
    put_little(&out, UINT64_MAX, 8);     /* of unknown length */
    end_block(&out, start, 0, "");
    capture->has_header = append(capture, buffer_bytes(&out));
}

bool capture_open(struct capture *capture, const char *path, size_t card_count,
                  struct vusim_error *error)
{
    static const struct outfile_kind kind = {"capture", true, pcap_recognises};
    capture->interfaces = calloc(card_count, sizeof *capture->interfaces);
    return (capture->interfaces || FAIL_NO_MEMORY(error)) &&
           outfile_open(&capture->file, &kind, path, error);
}

void capture_add(struct capture *capture, const struct event *event,
                 const struct gsmtap_packet *packet, const char *comment)
{
    capture_begin(capture);
    if (!capture->file.kind || !capture->has_header)
        return;
    uint8_t room[PIPE_BUF];
    struct vusim_buffer out = BUFFER_OF(room);
    uint32_t *interface = &capture->interfaces[event->card_number];
    if (*interface == 0)
        put_interface(&out, event->card_name);
    size_t start = begin_block(&out, PCAPNG_PACKET);
    put_little(&out, *interface ? *interface - 1 : capture->interface_count, PCAP_WORD_SIZE);
    put_time(&out);
    put_frame(&out, event->card_number, gsmtap_bytes(packet));
    end_block(&out, start, OPTION_COMMENT, comment);
    if (append(capture, buffer_bytes(&out)) && *interface == 0)
        *interface = ++capture->interface_count;
}

void capture_close(struct capture *capture)
{
    outfile_close(&capture->file);
    free(capture->interfaces);
    capture->interfaces = NULL;
}
