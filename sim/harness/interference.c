#include "harness/interference.h"

#include "runtime/response.h"
#include "runtime/suspend.h"

bytes_t session_transmit_torn(struct session *session, bytes_t apdu, unsigned commits)
{
    session->commits_left = &commits;
    bytes_t response = session_transmit(session, apdu);
    session->commits_left = NULL;
    return response;
}

bytes_t session_transmit_failing(struct session *session, bytes_t apdu, uint8_t result)
{
    session->injected_result = result;
    bytes_t response = session_transmit(session, apdu);
    session->injected_result = ES10_OK;
    return response;
}

bool session_dry_run(struct session *session, bytes_t apdu, bool *writes)
{
    vusim_card *card = session->card;
    struct session *copy = session_copy(session);
    if (!copy)
        return false;
    copy->is_dry_run = true;
    *writes = sw_is_write_failure(response_sw(session_transmit_torn(copy, apdu, 0)));
    /* Ending a suspension is a write of its own, which kept the command from reaching its file. */
    if (*writes && card->suspension->value.len > 0 &&
        journal_set_object(&card->journal, &card->fs, OBJECT_SUSPENSION, NO_BYTES)) {
        (void)session_transmit_torn(copy, apdu, 0);
        journal_rollback(&card->journal);
    }
    const struct exchange *tried = &copy->command.exchange;
    session->command.exchange = (struct exchange){
        .name = tried->name, .file = tried->file, .secrets = tried->secrets, .es10 = tried->es10};
    session_close(copy);
    return true;
}

bytes_t session_answer_instead(struct session *session, bytes_t apdu, bytes_t data, vusim_sw sw)
{
    struct vusim_buffer rsp = {.data = session->response, .capacity = RESPONSE_DATA_MAX};
    struct vusim_command *cmd = &session->command.apdu;
    struct class_byte cla;
    struct es10_call *call = &session->command.exchange.es10;
    buffer_put(&rsp, data);
    if (call->is_whole)
        call->result = es10_result_of(es10_find(call->tag), data);
    if (apdu.len < 2 || apdu.data[1] != INS_GET_RESPONSE) /* which may be tried again */
        session->state.pending.len = 0;
    session->state.has_answered = true;
    /* T=0 cannot carry data both ways, and terminals insist on GET RESPONSE. */
    if (!sw_is_error(sw) && command_parse(apdu, cmd) && cmd->data.len > 0 &&
        class_decode(cmd->cla, &cla))
        sw = response_deliver(&session->state.channels[cla.channel], &rsp, sw);
    number_to_bytes(sw, session->response + rsp.len, SW_SIZE);
    return (bytes_t){session->response, rsp.len + SW_SIZE};
}
