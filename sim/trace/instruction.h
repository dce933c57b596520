/* These functions tell what a command is about, for traces and for replay. They also know standard
 * commands that the card lacks. */
#ifndef TRACE_INSTRUCTION_H
#define TRACE_INSTRUCTION_H

#include "trace/shown.h"

bool is_pin_instruction(uint8_t ins);

/* Returns the class that GET RESPONSE has on the channel of `cla`. */
uint8_t class_of_get_response(uint8_t cla);

/* Returns true if the status asks for the command again, with SW2 for its Le. */
bool asks_for_other_le(uint8_t cla, vusim_sw sw);

enum direction {
    TO_CARD,
    FROM_CARD,
    EITHER_WAY,
};

/* Returns the direction of the data that P3 counts in an exchange of T=0. `header` has five
 * bytes. */
enum direction direction_of(const struct session *session, bytes_t header, vusim_sw sw);

/* Returns the name of the session's latest command; NULL if it is unknown. */
const char *exchange_name(const struct session *session, bytes_t command);

/* What the session's latest command was about */
struct subject {
    char command[64];
    /* The target is the command's file, or else the file, application or key that the command asked
     * for. It may be empty. */
    char target[SHOWN_PATH_SIZE + 64];
};

void exchange_subject(const struct session *session, bytes_t command, struct subject *subject);

#endif
