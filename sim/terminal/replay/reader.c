#include "terminal/replay/reader.h"

#include <errno.h>

#include "apdu/error.h"
#include "trace/pcap.h"

enum {
    WORD = PCAP_WORD_SIZE,
    PCAP_HEADER_REST = 5 * WORD,
    PCAP_RECORD_SIZE = 4 * WORD,
    FRAME_SIZE_MAX = 1 << 27, /* as in Wireshark, for the link types with the largest */
    BLOCK_OVERHEAD = 3 * WORD,
    PACKET_FIELDS_SIZE = 5 * WORD,
    INTERFACE_FIELDS_SIZE = 2 * WORD,

    /* Wireshark numbers these like packets. */
    PCAPNG_JOURNAL = 9,
    PCAPNG_CUSTOM = 0x00000BAD,
    PCAPNG_CUSTOM_UNCOPIED = 0x40000BAD,
};

static const char cut_short[] = "is truncated";
static const char damaged[] = "is damaged";

static bool stop(struct reader *reader, const char *problem)
{
    reader->problem = ferror(reader->file) ? "cannot be read" : problem;
    return false;
}

static bool read_bytes(struct reader *reader, uint8_t *out, size_t len)
{
    return fread(out, 1, len, reader->file) == len || stop(reader, cut_short);
}

static bool is_at_end(struct reader *reader)
{
    int next = getc(reader->file);
    return next == EOF ? !stop(reader, NULL) : ungetc(next, reader->file) == EOF;
}

/* Reads `len` bytes, and keeps their start. */
static bool read_block(struct reader *reader, size_t len, bytes_t *kept)
{
    *kept = bytes_slice(BYTES_OF(reader->block), 0, len);
    if (!read_bytes(reader, reader->block, kept->len))
        return false;
    uint8_t skipped[BLOCK_SIZE_KEPT];
    for (size_t step, rest = len - kept->len; rest > 0; rest -= step) {
        step = rest < sizeof skipped ? rest : sizeof skipped;
        if (!read_bytes(reader, skipped, step))
            return false;
    }
    return true;
}

static uint32_t number_at(const struct reader *reader, bytes_t bytes, size_t offset, size_t len)
{
    uint32_t number = (uint32_t)bytes_to_number(bytes_slice(bytes, offset, len));
    return reader->is_big_endian ? number : __builtin_bswap32(number) >> 8 * (WORD - len);
}

static bool read_word(struct reader *reader, uint32_t *word)
{
    uint8_t bytes[WORD];
    if (!read_bytes(reader, bytes, sizeof bytes))
        return false;
    *word = number_at(reader, BYTES_OF(bytes), 0, WORD);
    return true;
}

/* The rest of a block of `len` bytes, of whose body `done` have been read */
static bool read_body(struct reader *reader, uint32_t len, size_t done, bytes_t *body)
{
    uint32_t repeated;
    if (len < BLOCK_OVERHEAD + done || len % WORD != 0 || len > FRAME_SIZE_MAX)
        return stop(reader, damaged);
    return read_block(reader, len - BLOCK_OVERHEAD - done, body) && read_word(reader, &repeated) &&
           (repeated == len || stop(reader, damaged));
}

/* After its type */
static bool read_section(struct reader *reader)
{
    uint8_t start[2 * WORD];
    bytes_t body;
    if (!read_bytes(reader, start, sizeof start))
        return false;
    reader->is_big_endian = start[WORD] == PCAPNG_BYTE_ORDER >> 24;
    reader->interface_count = 0;
    if (number_at(reader, BYTES_OF(start), WORD, WORD) != PCAPNG_BYTE_ORDER)
        return stop(reader, damaged);
    return read_body(reader, number_at(reader, BYTES_OF(start), 0, WORD), WORD, &body);
}

static bool add_interface(struct reader *reader, bytes_t body)
{
    if (body.len < INTERFACE_FIELDS_SIZE || reader->interface_count == INTERFACES_MAX)
        return stop(reader, damaged);
    reader->link_types[reader->interface_count++] = (uint16_t)number_at(reader, body, 0, 2);
    return true;
}

static bool take_packet(struct reader *reader, uint32_t type, uint32_t block_len, bytes_t body,
                        struct frame *frame)
{
    bool is_simple = type == PCAPNG_SIMPLE_PACKET;
    size_t fields = is_simple ? WORD : PACKET_FIELDS_SIZE;
    size_t interface = is_simple ? 0 : number_at(reader, body, 0, type == PCAPNG_PACKET ? WORD : 2);
    size_t len = number_at(reader, body, is_simple ? 0 : 3 * WORD, WORD);
    if (body.len < fields || interface >= reader->interface_count ||
        (!is_simple && len > block_len - BLOCK_OVERHEAD - fields))
        return stop(reader, damaged);
    frame->link_type = reader->link_types[interface];
    frame->bytes = bytes_slice(body, fields, len);
    return true;
}

static bool next_of_pcapng(struct reader *reader, struct frame *frame)
{
    for (uint32_t type, len; !is_at_end(reader) && read_word(reader, &type);) {
        bytes_t body;
        if (type == PCAPNG_SECTION) {
            if (!read_section(reader))
                return false;
            continue;
        }
        if (!read_word(reader, &len) || !read_body(reader, len, 0, &body) ||
            (type == PCAPNG_INTERFACE && !add_interface(reader, body)))
            return false;
        if (type == PCAPNG_PACKET || type == PCAPNG_OLD_PACKET || type == PCAPNG_SIMPLE_PACKET)
            return take_packet(reader, type, len, body, frame);
        if (type == PCAPNG_JOURNAL || type == PCAPNG_CUSTOM || type == PCAPNG_CUSTOM_UNCOPIED)
            reader->frame_count++;
    }
    return false;
}

static bool next_of_pcap(struct reader *reader, struct frame *frame)
{
    uint8_t record[PCAP_RECORD_SIZE];
    if (is_at_end(reader) || !read_bytes(reader, record, sizeof record))
        return false;
    uint32_t len = number_at(reader, BYTES_OF(record), PCAP_RECORD_SIZE / 2, WORD);
    frame->link_type = reader->link_types[0];
    return len <= FRAME_SIZE_MAX ? read_block(reader, len, &frame->bytes) : stop(reader, damaged);
}

bool reader_next(struct reader *reader, struct frame *frame)
{
    if (!(reader->is_pcapng ? next_of_pcapng(reader, frame) : next_of_pcap(reader, frame)))
        return false;
    frame->number = ++reader->frame_count;
    return true;
}

static bool read_pcap_header(struct reader *reader, bytes_t magic)
{
    bytes_t rest;
    reader->is_big_endian = magic.data[0] == PCAP_MAGIC >> 24;
    if (!read_block(reader, PCAP_HEADER_REST, &rest))
        return false;
    reader->link_types[0] = (uint16_t)number_at(reader, rest, PCAP_HEADER_REST - WORD, WORD);
    return true;
}

bool reader_start(struct reader *reader, FILE *file, struct vusim_error *error)
{
    uint8_t start[WORD];
    bytes_t magic = {start, fread(start, 1, sizeof start, file)};
    if (ferror(file))
        return FAIL(error, "%s; check the capture's path", strerror(errno));
    if (bytes_start_with(magic, BYTES(0x1F, 0x8B)))
        return FAIL(error, "it is compressed; unpack it with gunzip");
    if (!pcap_recognises(magic))
        return FAIL(error, "it is %s; give a pcap or pcapng file as the last argument",
                    magic.len == 0     ? "empty"
                    : magic.len < WORD ? "truncated, or no capture"
                                       : "no capture");
    reader->file = file;
    reader->is_pcapng = bytes_to_number(magic) == PCAPNG_SECTION;
    return (reader->is_pcapng ? read_section(reader) : read_pcap_header(reader, magic)) ||
           FAIL(error, "the capture %s before its first packet; record it again", reader->problem);
}
