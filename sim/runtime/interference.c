#include "runtime/interference.h"

#include "fs/journal.h"
#include "runtime/response.h"
#include "runtime/saved_session.h"
#include "runtime/suspend.h"

bytes_t card_transmit_torn(vusim_card *card, bytes_t apdu, unsigned commits)
{
    card->commits_left = &commits;
    bytes_t response = vusim_transmit(card, apdu);
    card->commits_left = NULL;
    return response;
}

bool card_dry_run(vusim_card *card, bytes_t apdu, bool *writes)
{
    struct blob session;
    if (!session_save(card, NO_BYTES, &session))
        return false;
    struct pending_response pending = card->pending;
    bool has_answered = card->has_answered;
    struct proactive_queue *injected = card->injected;
    card->injected = NULL;

    vusim_sw sw = response_sw(card_transmit_torn(card, apdu, 0));
    *writes = sw_is_write_failure(sw);
    /* Ending a suspension is a write of its own, which kept the command from reaching its file. */
    if (*writes && card->suspension->value.len > 0 &&
        journal_set_object(&card->fs, OBJECT_SUSPENSION, NO_BYTES)) {
        (void)card_transmit_torn(card, apdu, 0);
        journal_rollback(&card->fs);
    }

    struct exchange exchange = card->exchange;
    if (session_restore(card, blob_bytes(session))) {
        card->pending = pending;
        card->has_answered = has_answered;
    }
    card->exchange = exchange;
    card->exchange.notes = NULL;
    card->injected = injected;
    blob_free(&session);
    return true;
}

bytes_t card_answer_instead(vusim_card *card, bytes_t apdu, bytes_t data, vusim_sw sw)
{
    struct vusim_buffer rsp = {.data = card->response, .capacity = RESPONSE_DATA_MAX};
    struct class_byte cla;
    buffer_put(&rsp, data);
    if (apdu.len < 2 || apdu.data[1] != INS_GET_RESPONSE) /* which may be tried again */
        card->pending.rest = NO_BYTES;
    card->has_answered = true;
    /* T=0 cannot carry data both ways, and terminals insist on GET RESPONSE. */
    if (!sw_is_error(sw) && command_parse(apdu, &card->command) && card->command.data.len > 0 &&
        class_decode(card->command.cla, &cla))
        sw = response_deliver(&card->channels[cla.channel], &rsp, sw);
    number_to_bytes(sw, card->response + rsp.len, SW_SIZE);
    return (bytes_t){card->response, rsp.len + SW_SIZE};
}
