#include "trace/authentication.h"

#include "trace/instruction.h"

enum {
    P2_GSM_CONTEXT = 0x80, /* TS 31.102 table 7.1.2-1 */
    INS_AUTHENTICATE_ODD = 0x89,
};

static const struct {
    const char *key, *words;
} outcomes[] = {
    [OUTCOME_SUCCESS] = {"success", "success"},
    [OUTCOME_SYNC_FAILURE] = {"sync_failure", "synchronisation failure"},
    [OUTCOME_MAC_FAILURE] = {"mac_failure", "MAC failure"},
    [OUTCOME_REFUSED] = {"refused", "refused"},
    [OUTCOME_MALFORMED] = {"malformed", "malformed answer"},
    [OUTCOME_NO_ANSWER] = {"no_answer", "no answer"},
};

const char *outcome_key(enum authentication_outcome outcome)
{
    return outcomes[outcome].key;
}

const char *outcome_words(enum authentication_outcome outcome)
{
    return outcomes[outcome].words;
}

/* A user's applet may give the same instruction code another meaning, and then another name. */
static bool is_challenge(const struct session *session, bytes_t command)
{
    uint64_t ins = bytes_to_number(bytes_slice(command, 1, 1));
    if (ins != INS_AUTHENTICATE && ins != INS_AUTHENTICATE_ODD)
        return false;
    const char *name = exchange_name(session, command);
    return name && (strcmp(name, "AUTHENTICATE") == 0 || strcmp(name, "RUN GSM ALGORITHM") == 0);
}

static bool has_tag(const struct authentication_watch *watch, bytes_t answer)
{
    return !watch->is_gsm_context && (bytes_start_with(answer, BYTES(TAG_AKA_SUCCESS)) ||
                                      bytes_start_with(answer, BYTES(TAG_AKA_SYNC_FAILURE)));
}

/* The answer of the GSM context has no tag, so an SRES that starts with DC means nothing. */
static enum authentication_outcome outcome_of_answer(const struct authentication_watch *watch,
                                                     bytes_t answer)
{
    if (!has_tag(watch, answer))
        return watch->is_gsm_context && answer.len > 0 ? OUTCOME_SUCCESS : OUTCOME_MALFORMED;
    return answer.data[0] == TAG_AKA_SUCCESS ? OUTCOME_SUCCESS : OUTCOME_SYNC_FAILURE;
}

static struct authentication_part follow_challenge(struct authentication_watch *watch,
                                                   const struct session *session, bytes_t command,
                                                   bytes_t response)
{
    if (response.len < SW_SIZE)
        return (struct authentication_part){.outcome = OUTCOME_NO_ANSWER};
    vusim_sw sw = response_sw(response);
    if (sw_is_error(sw))
        return (struct authentication_part){.outcome = sw == SW_INCORRECT_MAC ? OUTCOME_MAC_FAILURE
                                                                              : OUTCOME_REFUSED};
    bytes_t data = response_data(response);
    watch->is_gsm_context = command.data[0] == VUSIM_CLASS_GSM ||
                            bytes_equal(bytes_slice(command, 3, 1), BYTES(P2_GSM_CONTEXT));
    watch->has_begun = data.len > 0;
    watch->waiting = session->state.pending.len;
    watch->outcome = outcome_of_answer(watch, watch->has_begun ? data : session_pending(session));
    return (struct authentication_part){watch->outcome, PART_CHALLENGE, has_tag(watch, data)};
}

/* A fault may put other data in the place of what waits, so the outcome is read again. The
 * card's own answer then still waits from its start. */
static struct authentication_part follow_answer(struct authentication_watch *watch,
                                                const struct session *session, bytes_t data)
{
    if (watch->has_begun)
        return (struct authentication_part){watch->outcome, PART_ANSWER_REST, false};
    watch->has_begun = session->state.pending.len != watch->waiting;
    watch->outcome = outcome_of_answer(watch, data);
    return (struct authentication_part){watch->outcome, PART_ANSWER, has_tag(watch, data)};
}

struct authentication_part authentication_follow(struct authentication_watch *watch,
                                                 const struct session *session, bytes_t command,
                                                 bytes_t response)
{
    struct authentication_part part = {0};
    if (!bytes_equal(bytes_slice(command, 1, 1), BYTES(INS_GET_RESPONSE))) {
        *watch = (struct authentication_watch){0};
        if (is_challenge(session, command))
            part = follow_challenge(watch, session, command, response);
    } else if (watch->outcome != OUTCOME_NONE && response.len > SW_SIZE) {
        part = follow_answer(watch, session, response_data(response));
    }
    return part;
}
