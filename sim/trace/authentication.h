/* This module finds out how an AUTHENTICATE or a RUN GSM ALGORITHM ended. The status word alone
 * does not tell: a synchronisation failure has 9000 too, and differs only in the tag of its data,
 * which in T=0 comes with a later GET RESPONSE. */
#ifndef TRACE_AUTHENTICATION_H
#define TRACE_AUTHENTICATION_H

#include "runtime/session.h"

/* TS 31.102 §7.1.2.1 */
enum {
    TAG_AKA_SUCCESS = 0xDB,
    TAG_AKA_SYNC_FAILURE = 0xDC,
};

enum authentication_outcome {
    OUTCOME_NONE, /* the exchange is not part of an authentication */
    OUTCOME_SUCCESS,
    OUTCOME_SYNC_FAILURE,
    OUTCOME_MAC_FAILURE,
    OUTCOME_REFUSED,
    OUTCOME_MALFORMED,
    OUTCOME_NO_ANSWER,
    OUTCOME_COUNT,
};

/* The part that one exchange has in an authentication */
struct authentication_part {
    enum authentication_outcome outcome;
    enum {
        PART_CHALLENGE,   /* the command itself */
        PART_ANSWER,      /* the GET RESPONSE that gives the start of its answer */
        PART_ANSWER_REST, /* a later one */
    } kind;
    bool starts_with_tag; /* the first byte of this response is DB or DC, which is no secret */
};

/* What one card session keeps of its latest authentication while the answer waits. It starts as
 * zeros. */
struct authentication_watch {
    enum authentication_outcome outcome;
    size_t waiting; /* bytes of the answer that the command itself left for GET RESPONSE */
    bool is_gsm_context, has_begun;
};

/* Call this after each exchange of the session. `response` is empty if none left the card. */
struct authentication_part authentication_follow(struct authentication_watch *watch,
                                                 const struct session *session, bytes_t command,
                                                 bytes_t response);

/* The outcome as JSON has it, such as "sync_failure", and as text has it. Both are NULL for
 * OUTCOME_NONE. */
const char *outcome_key(enum authentication_outcome outcome);
const char *outcome_words(enum authentication_outcome outcome);

#endif
