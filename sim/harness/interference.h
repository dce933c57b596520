/* These functions are the ways in which an injected fault can interfere with a command. */
#ifndef HARNESS_INTERFERENCE_H
#define HARNESS_INTERFERENCE_H

#include "runtime/session.h"

/* Runs the command on a copy of the session, with every commit failing. Afterwards the session's
 * exchange says what the command is about, and nothing else has changed. Returns false if memory is
 * short. */
bool session_dry_run(struct session *session, bytes_t apdu, bool *writes);

/* Answers the command without running it. Call this right after its dry run. */
bytes_t session_answer_instead(struct session *session, bytes_t apdu, bytes_t data, vusim_sw sw);

/* This is session_transmit, except that the command's ES10 function fails with this result. */
bytes_t session_transmit_failing(struct session *session, bytes_t apdu, uint8_t result);

/* This is session_transmit, except that every commit after the first `commits` fails. */
bytes_t session_transmit_torn(struct session *session, bytes_t apdu, unsigned commits);

#endif
