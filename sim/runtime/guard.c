#include "runtime/guard.h"

#include "apdu/error.h"
#include "runtime/response.h"

vusim_sw guard_refuse(struct session *session)
{
    session->command.exchange.failure = session->failure.message;
    return SW_TECHNICAL_PROBLEM;
}

static bool check_answer(const struct vusim_buffer *given, const struct vusim_buffer *rsp,
                         vusim_sw sw, struct vusim_error *error)
{
    if (rsp->data != given->data || rsp->capacity != given->capacity)
        return FAIL(error, "the applet replaced the response buffer; use vusim_buffer_put");
    if (rsp->overflow || rsp->len > rsp->capacity)
        return FAIL(error, "the applet's response has more than %zu bytes", rsp->capacity);
    if (!sw_is_valid(sw))
        return FAIL(error, "the applet answered %04X, which is no status word", sw);
    return (sw & SW1_MASK) != SW_MORE_DATA ||
           FAIL(error,
                "the applet answered %04X; give the data and 9000, and leave 61xx to the card", sw);
}

static vusim_sw process(vusim_channel *channel, const struct vusim_command *cmd,
                        struct vusim_buffer *rsp)
{
    struct session *session = channel->session;
    const struct guarded_instruction *guarded = &channel->command->guarded;
    struct vusim_buffer given = *rsp;
    if (!response_make_room(session, abi2(channel->command->running->applet)->response_size,
                            &given))
        return SW_MEMORY_PROBLEM;
    struct vusim_buffer answer = given;
    vusim_sw sw = guarded->process(channel, cmd, &answer);
    if (check_answer(&given, &answer, sw, &session->failure)) {
        response_take(answer, rsp);
        return sw;
    }
    error_prefix(&session->failure, "%s", guarded->row.name);
    return guard_refuse(session);
}

const struct vusim_instruction *guard_instruction(struct command *command,
                                                  const struct vusim_instruction *row)
{
    command->guarded = (struct guarded_instruction){*row, row->process};
    command->guarded.row.process = process;
    return &command->guarded.row;
}
