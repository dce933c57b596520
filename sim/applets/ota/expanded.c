/* This file runs a script in the expanded format (TS 102 226 §5.2). */
#include "apdu/expanded_format.h"
#include "apdu/status.h"
#include "apdu/tlv.h"
#include "applets/ota/script.h"
#include "privileged.h"

/* Table 5.4 */
enum {
    ACTION_AWAIT_SESSION = 0x81,
    ACTION_EARLY_RESPONSE = 0x82,
};

/* Table 5.12 */
enum bad_format {
    WELL_FORMED,
    UNKNOWN_TAG,
    WRONG_LENGTH,
    NO_LENGTH,
};

enum {
    FRAME_SIZE_MAX = 8,  /* the template's tag and length, and the count */
    R_APDU_OVERHEAD = 6, /* tag, length and status */
    STATUS_ONLY_SIZE = 4,
};

struct run {
    struct script *script;
    bool is_definite, is_over;
    bool awaits_session; /* its actions may follow a proactive session */
    bytes_t error_action;
    bool owes_status; /* the latest C-APDU has no R-APDU */

    struct vusim_buffer responses;
    bool is_answered; /* by an early response, after which nothing is added */
    unsigned answered_count;
};

bool script_is_expanded(bytes_t data)
{
    return bytes_start_with(data, BYTES(TAG_COMMANDS)) ||
           bytes_start_with(data, BYTES(TAG_INDEFINITE_COMMANDS));
}

static void put_r_apdu(struct run *run, bytes_t data)
{
    size_t begun = tlv_begin(&run->responses, TAG_R_APDU);
    buffer_put(&run->responses, data);
    buffer_put_number(&run->responses, run->script->last_sw, SW_SIZE);
    tlv_end(&run->responses, begun);
    run->owes_status = false;
}

static void close_response(struct run *run)
{
    if (run->is_answered)
        return;
    if (run->owes_status)
        put_r_apdu(run, NO_BYTES);
    run->is_answered = true;
    run->answered_count = run->script->command_count;
}

/* It takes the place of the last R-APDU. */
static void stop_with(struct run *run, uint32_t tag, unsigned reason)
{
    if (!run->is_answered)
        tlv_put_number(&run->responses, tag, reason, 1);
    run->owes_status = false;
    run->is_over = true;
}

static void add_action(struct run *run, bytes_t action, bool after_error)
{
    if (action.len > 0 && (run->awaits_session || !vusim_toolkit_is_busy(run->script->remote)))
        actions_add(run->script, action, after_error);
}

/* §5.2.1.1. There is always room for one more status, or else the script is over. */
static void run_c_apdu(struct run *run, bytes_t apdu)
{
    uint8_t bytes[POR_SIZE_MAX];
    struct vusim_buffer rsp = BUFFER_OF(bytes);
    struct vusim_command cmd = {0};
    bool is_command = command_parse(apdu, &cmd);
    bool returns_data = cmd.has_le && !run->is_answered;
    size_t room = buffer_room(&run->responses);
    if (returns_data)
        rsp.capacity = room > R_APDU_OVERHEAD ? room - R_APDU_OVERHEAD : 0;
    vusim_sw sw = is_command ? command_run(run->script, &cmd, &rsp) : SW_WRONG_LENGTH;

    run->script->last_sw = sw;
    run->owes_status = true;
    if (returns_data || (!run->is_definite && !run->is_answered))
        put_r_apdu(run, returns_data ? buffer_bytes(&rsp) : NO_BYTES);
    if (sw_is_error(sw))
        add_action(run, run->error_action, true);
    bool is_cut = returns_data && sw == SW_MORE_BLOCKS_AVAILABLE && buffer_room(&rsp) == 0;
    run->is_over = sw_is_error(sw) || is_cut ||
                   (!run->is_answered && buffer_room(&run->responses) < STATUS_ONLY_SIZE);
}

/* §5.2.1.2. Actions wait in the queue, so the script itself need not. */
static void run_immediate_action(struct run *run, bytes_t action)
{
    if (bytes_equal(action, BYTES(ACTION_AWAIT_SESSION)))
        run->awaits_session = true;
    else if (bytes_equal(action, BYTES(ACTION_EARLY_RESPONSE)))
        close_response(run);
    else
        add_action(run, action, false);
}

static enum bad_format run_object(struct run *run, struct tlv object)
{
    switch (object.tag) {
    case TAG_C_APDU:
        if (object.value.len < HEADER_SIZE)
            return WRONG_LENGTH;
        run_c_apdu(run, object.value);
        return WELL_FORMED;
    case TAG_IMMEDIATE_ACTION:
        run_immediate_action(run, object.value);
        return object.value.len > 0 ? WELL_FORMED : WRONG_LENGTH;
    case TAG_ERROR_ACTION:
        run->error_action = object.value;
        return WELL_FORMED;
    default:
        if (object.value.len != 1)
            return WRONG_LENGTH;
        enum chain_result result = chain_enter(run->script, object.value.data[0]);
        if (result != CHAIN_OK)
            stop_with(run, TAG_CHAINING, result);
        return WELL_FORMED;
    }
}

static enum bad_format take_value(bytes_t *rest, bytes_t *value)
{
    size_t len;
    if (!tlv_take_length(rest, &len))
        return NO_LENGTH;
    return bytes_take(rest, len, value) ? WELL_FORMED : WRONG_LENGTH;
}

static enum bad_format run_next(struct run *run, bytes_t *rest)
{
    if (rest->len == 0) /* and no end of contents */
        return NO_LENGTH;
    struct tlv object = {.tag = rest->data[0]};
    bool is_first = run->script->command_count == 1;
    if (object.tag != TAG_C_APDU && object.tag != TAG_IMMEDIATE_ACTION &&
        object.tag != TAG_ERROR_ACTION && !(object.tag == TAG_CHAINING && is_first))
        return UNKNOWN_TAG;
    *rest = bytes_from(*rest, 1);
    enum bad_format fault = take_value(rest, &object.value);
    return fault == WELL_FORMED ? run_object(run, object) : fault;
}

static enum bad_format open_template(const struct run *run, bytes_t rest, bytes_t *objects)
{
    if (run->is_definite) {
        enum bad_format fault = take_value(&rest, objects);
        return fault == WELL_FORMED && rest.len > 0 ? WRONG_LENGTH : fault;
    }
    *objects = bytes_from(rest, 1);
    if (rest.len == 0)
        return NO_LENGTH;
    return rest.data[0] == INDEFINITE_LENGTH ? WELL_FORMED : WRONG_LENGTH;
}

/* Tables 5.10 and 5.10a. The count is a signed integer. */
static void put_template(const struct run *run, struct vusim_buffer *out)
{
    if (!run->is_definite) {
        buffer_put(out, BYTES(TAG_INDEFINITE_RESPONSES, INDEFINITE_LENGTH));
        buffer_put(out, buffer_bytes(&run->responses));
        buffer_put(out, END_OF_CONTENTS);
        return;
    }
    size_t begun = tlv_begin(out, TAG_RESPONSES);
    tlv_put_number(out, TAG_COUNT, run->answered_count, run->answered_count > INT8_MAX ? 2 : 1);
    buffer_put(out, buffer_bytes(&run->responses));
    tlv_end(out, begun);
}

void script_run_expanded(struct script *script, bytes_t template, struct vusim_buffer *out)
{
    uint8_t responses[POR_SIZE_MAX];
    struct run run = {
        .script = script,
        .is_definite = template.data[0] == TAG_COMMANDS,
        .responses = {.data = responses, .capacity = buffer_room(out) - FRAME_SIZE_MAX},
    };
    const bytes_t end = run.is_definite ? NO_BYTES : END_OF_CONTENTS;
    bytes_t rest = NO_BYTES;
    enum bad_format fault = open_template(&run, bytes_from(template, 1), &rest);
    script->command_count = fault != WELL_FORMED;
    while (fault == WELL_FORMED && !run.is_over && !bytes_equal(rest, end)) {
        script->command_count++;
        fault = run_next(&run, &rest);
    }
    if (fault != WELL_FORMED) {
        vusim_note(script->remote, "the script is malformed at object %u", script->command_count);
        stop_with(&run, TAG_BAD_FORMAT, fault);
    }
    close_response(&run);
    put_template(&run, out);
}
