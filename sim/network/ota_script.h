/* This module collects the commands for remote management, and codes them (TS 102 226 §5). */
#ifndef NETWORK_OTA_SCRIPT_H
#define NETWORK_OTA_SCRIPT_H

#include "apdu/command.h"
#include "applets/ota/segments.h"
#include "applets/ota/target.h"
#include "runtime/card.h"

enum {
    OTA_COMMAND_SIZE_MAX = HEADER_SIZE + 1 + UINT8_MAX + 1,
    /* A packet's header, its padding and the frame of the expanded format take less than this. */
    PACKET_OVERHEAD = 64,
    SCRIPT_SIZE_MAX = SEGMENT_COUNT_MAX * SMS_SEGMENT_SIZE - PACKET_OVERHEAD,
    COMMAND_OVERHEAD = HEADER_SIZE + 1 + 4, /* with the tag and length of the expanded format */
    COMMAND_COUNT_MAX = UINT8_MAX,          /* A compact response counts them in one byte. */
};

struct ota_command {
    uint8_t bytes[OTA_COMMAND_SIZE_MAX];
    size_t len;
    uint32_t tar;
    bool starts_packet;     /* The first command always does. */
    const vusim_file *file; /* The file of the card that it selects or writes, if that is known */
};

struct ota_files {
    const vusim_file **items;
    size_t count;
};

/* A script may span several packets. Start it with only its first two members set. */
struct ota_script {
    bool is_expanded;
    bool may_leave_files; /* A file that cannot change is then listed below, and is no error. */
    uint32_t tar;         /* The TAR of the commands that are appended next */
    enum target_kind kind;
    struct ota_command *commands;
    size_t count;
    /* The files that the card alters by itself when it runs the script, if that has been tried */
    struct ota_files side_effects;
    /* The files that are left out, as no TAR reaches them or the card forbids the write */
    struct ota_files unreached, forbidden;
};

static inline bytes_t ota_command_bytes(const struct ota_command *command)
{
    return (bytes_t){command->bytes, command->len};
}

/* Appends a command as it is. Returns NULL if memory is short. */
struct ota_command *ota_script_append(struct ota_script *script, bytes_t command,
                                      struct vusim_error *error);

/*
 * Appends an APDU of any case. The compact format has the commands of T=0, so there it gains a P3
 * or loses its Le. If it is the last one and asks for data, a GET RESPONSE follows it.
 */
bool ota_script_add_apdu(struct ota_script *script, bytes_t apdu, bool is_last,
                         struct vusim_error *error);

/* Cuts a script for applet management, such as a long LOAD, into packets that the card can take. */
void ota_script_split(struct ota_script *script);

/* Writes the secured data of the packet that starts at command `first`. Returns where it ends. */
size_t ota_script_encode(const struct ota_script *script, size_t first, struct vusim_buffer *out);

void ota_script_clear(struct ota_script *script);

#endif
