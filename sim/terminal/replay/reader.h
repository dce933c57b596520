/* This module reads the frames of a pcap or pcapng file, once from front to back. */
#ifndef TERMINAL_REPLAY_READER_H
#define TERMINAL_REPLAY_READER_H

#include <stdio.h>

#include "apdu/bytes.h"

enum {
    BLOCK_SIZE_KEPT = 4096, /* This is far more than a SIM's packet needs. */
    INTERFACES_MAX = 1 << 16,
};

struct frame {
    uint64_t number; /* The frame's number, as Wireshark counts */
    unsigned link_type;
    bytes_t bytes;
};

struct reader {
    FILE *file;
    bool is_pcapng, is_big_endian;
    uint64_t frame_count;
    size_t interface_count;
    uint16_t link_types[INTERFACES_MAX];
    uint8_t block[BLOCK_SIZE_KEPT];
    const char *problem; /* Why reading ended early, or NULL */
};

bool reader_start(struct reader *reader, FILE *file, struct vusim_error *error);

/*
 * Reads the next frame, whose bytes are valid until the next call. Returns false at the end of the
 * file, or after setting `problem`.
 */
bool reader_next(struct reader *reader, struct frame *frame);

#endif
