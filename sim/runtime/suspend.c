#include "runtime/suspend.h"

#include <openssl/crypto.h>

#include "fs/journal.h"
#include "runtime/instances.h"
#include "runtime/saved_session.h"

/* §11.1.22.3.2 */
static bool may_precede_resumption(const struct vusim_command *cmd)
{
    return (cmd->ins == INS_SELECT && cmd->p1 != P1_BY_AID) || cmd->ins == INS_READ_BINARY ||
           cmd->ins == INS_READ_RECORD || cmd->ins == INS_TERMINAL_CAPABILITY ||
           (cmd->ins == INS_SUSPEND && cmd->p1 == P1_RESUME);
}

static vusim_sw store(vusim_card *card, bytes_t value)
{
    if (value.len > OBJECT_SIZE_MAX)
        return SW_NOT_ENOUGH_MEMORY;
    return journal_set_object(&card->journal, &card->fs, OBJECT_SUSPENSION, value)
               ? SW_OK
               : SW_MEMORY_PROBLEM;
}

static vusim_sw forget(vusim_channel *channel)
{
    vusim_sw sw = store(channel->card, NO_BYTES);
    return sw == SW_OK ? vusim_commit(channel) : sw;
}

vusim_sw suspension_expire(vusim_channel *channel)
{
    return may_precede_resumption(&channel->command->apdu) ? SW_OK : forget(channel);
}

/* A download does not outlast a suspension, so that its keys never reach the card file. */
static void end_download(struct session *session)
{
    session_drop_spool(session);
    for (size_t place = 0; place < session->card->builtin_count; place++) {
        const struct vusim_applet *applet = session->card->applets[place].applet;
        struct blob transient = session_transient(session, place);
        if (transient.data && applet_is_domain(applet) &&
            ((const struct security_domain *)applet)->is_of_chip)
            explicit_bzero(transient.data, transient.len);
    }
}

/* The object holds the token and then the session. */
vusim_sw vusim_suspend(vusim_channel *channel, const uint8_t token[VUSIM_TOKEN_SIZE])
{
    struct blob stored;
    end_download(channel->session);
    if (!session_save(channel->session, (bytes_t){token, VUSIM_TOKEN_SIZE}, &stored))
        return SW_NOT_ENOUGH_MEMORY;
    vusim_sw sw = store(channel->card, blob_bytes(stored));
    blob_free(&stored);
    return sw;
}

static vusim_sw resume(vusim_channel *channel, bytes_t stored,
                       const uint8_t token[VUSIM_TOKEN_SIZE])
{
    bytes_t stored_token;
    if (!bytes_take(&stored, VUSIM_TOKEN_SIZE, &stored_token))
        return SW_CONDITIONS_NOT_SATISFIED;
    vusim_sw sw = forget(channel);
    if (sw != SW_OK)
        return sw;
    if (CRYPTO_memcmp(stored_token.data, token, VUSIM_TOKEN_SIZE) != 0)
        return SW_SECURITY_NOT_SATISFIED;
    if (session_restore(channel->session, stored))
        return SW_OK;
    channel->command->state_if_refused = channel->state;
    return SW_CONDITIONS_NOT_SATISFIED;
}

vusim_sw vusim_resume(vusim_channel *channel, const uint8_t token[VUSIM_TOKEN_SIZE])
{
    struct blob stored;
    if (!session_prepare_restore(channel->session) ||
        !blob_copy(blob_bytes(channel->card->suspension->value), &stored))
        return SW_MEMORY_PROBLEM;
    vusim_sw sw = resume(channel, blob_bytes(stored), token);
    blob_free(&stored);
    return sw;
}
