/*
 * This module runs the script of a command packet, which the standard calls a command session (TS
 * 102 226 §5, §7 and §8).
 */
#ifndef APPLETS_OTA_SCRIPT_H
#define APPLETS_OTA_SCRIPT_H

#include "apdu/cat.h"
#include "apdu/command.h"
#include "applets/ota/por.h"
#include "applets/ota/target.h"
#include "applets/rfm/changes.h"

enum {
    ACTION_COUNT_MAX = 4,
    /*
     * One packet queues at most this many proactive commands: its PoR, its actions and a REFRESH.
     * They fit into an empty queue.
     */
    SEQUEL_COUNT_MAX = POR_SEGMENT_COUNT_MAX + ACTION_COUNT_MAX + 1,
};

/* These are the values of the Script Chaining TLV (§5.2.1.4). */
enum chaining {
    CHAIN_FIRST = 0x01,
    CHAIN_FIRST_LASTING = 0x11,
    CHAIN_NEXT = 0x02,
    CHAIN_LAST = 0x03,
};

/* This holds the proactive commands that a script itself asks for, end to end. */
struct actions {
    uint8_t bytes[ACTION_COUNT_MAX * CAT_COMMAND_SIZE_MAX];
    size_t len, count;
    bool has_refresh;
};

struct script {
    enum target_kind kind;
    vusim_channel *remote;
    bool chain_goes_on, chain_outlasts_reset;
    struct changes changes;
    struct actions actions;
    unsigned command_count; /* This and `last_sw` also go into the note for the user. */
    vusim_sw last_sw;
};

/* Each runs the script, and writes as much of the response as `out` has room for. */
void script_run_compact(struct script *script, bytes_t commands, struct vusim_buffer *out);
void script_run_expanded(struct script *script, bytes_t template, struct vusim_buffer *out);
bool script_is_expanded(bytes_t data);

/* commands.c */

/* Returns whether the command's P3 is Le in the compact format, so that no data follows it. */
bool command_is_outgoing(enum target_kind kind, const uint8_t header[HEADER_SIZE]);
/*
 * Runs one command. With Le = 00 it gives all the data that there is, and answers 62F1 if that does
 * not fit. The status 9300 means that the whole packet must be undone, and sent again.
 */
vusim_sw command_run(struct script *script, const struct vusim_command *cmd,
                     struct vusim_buffer *rsp);

/* actions.c */

/*
 * Adds the proactive command in the value of an Immediate Action or an Error Action TLV. One that
 * cannot be sent is left out, with a note.
 */
void actions_add(struct script *script, bytes_t action, bool after_error);
vusim_sw actions_send(vusim_channel *channel, const struct actions *actions);

/* chain.c */

/* These are the chaining results of table 5.16. */
enum chain_result {
    CHAIN_OK = 0x00,
    CHAIN_NO_PREVIOUS = 0x01,
    CHAIN_IMPOSSIBLE = 0x03,
};

/*
 * Call this before a script's commands. It gives a subsequent script the context of the one before.
 */
enum chain_result chain_enter(struct script *script, enum chaining chaining);
/* Call this after every script. It stores the context if the chain goes on, and else ends it. */
vusim_sw chain_leave(const struct script *script);

#endif
