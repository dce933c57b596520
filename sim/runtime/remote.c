#include "runtime/remote.h"

#include "fs/journal.h"
#include "runtime/application.h"
#include "runtime/channel.h"
#include "runtime/registry.h"

bool vusim_is_remote(const vusim_channel *channel)
{
    return channel == &channel->card->remote.channel;
}

bool vusim_terminal_is_gsm(const vusim_channel *channel)
{
    return channel->card->command.cla == VUSIM_CLASS_GSM;
}

bool remote_may_reach(const vusim_channel *channel, const vusim_file *file)
{
    const vusim_file *adf = vusim_is_remote(channel) ? enclosing_adf(file) : NULL;
    return !adf || adf == channel->state.selection.adf;
}

void remote_keep_changes(vusim_card *card)
{
    card->remote.kept = card->fs.change_count;
}

vusim_channel *vusim_remote_open(vusim_channel *channel, uint32_t tar, vusim_file *df)
{
    struct remote_session *session = &channel->card->remote;
    *session = (struct remote_session){.channel.card = channel->card, .tar = tar, .has_run = true};
    session->channel.state.selection =
        (struct vusim_selection){.df = df, .adf = file_is_adf(df) ? df : NULL};
    return &session->channel;
}

void vusim_remote_close(vusim_channel *remote)
{
    blob_free(&remote->transfer_bytes);
}

static vusim_sw dispatch(vusim_channel *remote, struct vusim_buffer *rsp)
{
    vusim_card *card = remote->card;
    const struct vusim_command *cmd = &card->command;
    struct class_byte cla;
    if (!class_decode(cmd->cla, &cla) || (card->is_gsm_only && cla.family != VUSIM_CLASS_GSM))
        return SW_CLASS_NOT_SUPPORTED;
    if (cla.channel != 0)
        return SW_CHANNEL_NOT_SUPPORTED;
    if (cla.secure_messaging)
        return SW_SECURE_MESSAGING_NOT_SUPPORTED;
    const struct vusim_instruction *instruction =
        registry_route_to_builtin(remote, cla.family, cmd->ins);
    if (!instruction)
        return registry_refusal(remote, cla.family, cmd->ins);
    card->exchange.secrets = instruction->secrets;
    if (!command_fits_case(cmd, instruction->iso_case))
        return SW_WRONG_LENGTH;
    vusim_sw sw = instruction->process(remote, cmd, rsp);
    return rsp->overflow ? SW_TECHNICAL_PROBLEM : sw;
}

/* The handlers find the command in progress in the card, so the terminal's makes way for a while.
 */
static vusim_sw interject(vusim_channel *remote, const struct vusim_command *cmd,
                          struct vusim_buffer *rsp)
{
    vusim_card *card = remote->card;
    const vusim_channel *channel = card->channel;
    const struct vusim_command command = card->command;
    const struct installed_applet *running = card->running;
    const struct channel_state state_if_refused = card->state_if_refused;
    const struct exchange exchange = card->exchange;

    card->channel = remote;
    card->command = *cmd;
    card->state_if_refused = remote->state;
    vusim_sw sw = dispatch(remote, rsp);
    card->remote.state_before = card->state_if_refused;

    card->channel = channel;
    card->command = command;
    card->running = running;
    card->state_if_refused = state_if_refused;
    card->exchange.file = exchange.file;
    card->exchange.secrets |= exchange.secrets;
    return sw;
}

static void go_back(vusim_channel *remote, size_t change_count)
{
    journal_rollback_to(&remote->card->fs, change_count);
    remote->state = remote->card->remote.state_before;
}

vusim_sw vusim_remote_run(vusim_channel *remote, const struct vusim_command *cmd,
                          struct vusim_buffer *rsp)
{
    struct remote_session *session = &remote->card->remote;
    session->first_change = session->kept = remote->card->fs.change_count;
    vusim_sw sw = interject(remote, cmd, rsp);
    if (sw_is_error(sw)) {
        go_back(remote, session->kept);
        rsp->len = 0;
    }
    channel_leave_deleted_files(remote);
    return sw;
}

void vusim_remote_undo(vusim_channel *remote)
{
    go_back(remote, remote->card->remote.first_change);
}

bool vusim_remote_next_change(const vusim_channel *remote, size_t *cursor,
                              struct vusim_change *change)
{
    const struct fs *fs = &remote->card->fs;
    size_t first = remote->card->remote.first_change;
    while (first + *cursor < fs->change_count) {
        const struct change *entry = &fs->changes[first + (*cursor)++];
        if (entry->file) {
            *change = (struct vusim_change){entry->file, entry->blob == &entry->file->content,
                                            !entry->blob};
            return true;
        }
    }
    return false;
}
