#include "runtime/remote.h"

#include "fs/journal.h"
#include "runtime/applets.h"
#include "runtime/channel.h"
#include "runtime/instances.h"

bool vusim_is_remote(const vusim_channel *channel)
{
    return channel_is_remote(channel);
}

bool vusim_terminal_is_gsm(const vusim_channel *channel)
{
    return channel->session->command.apdu.cla == VUSIM_CLASS_GSM;
}

void remote_keep_changes(vusim_channel *remote)
{
    remote->session->script.kept = remote->card->journal.count;
}

vusim_channel *vusim_remote_open(vusim_channel *channel, uint32_t tar, vusim_file *df)
{
    struct remote_script *script = &channel->session->script;
    *script = (struct remote_script){
        .channel = {channel->card, channel->session, &script->command,
                    .state.selection = {.df = df, .adf = file_is_adf(df) ? df : NULL}},
        .command.running = channel->command->running,
        .tar = tar,
    };
    channel->session->needs_tidying = true;
    return &script->channel;
}

void vusim_remote_close(vusim_channel *remote)
{
    blob_free(&remote->transfer_bytes);
}

static vusim_sw dispatch(vusim_channel *remote, struct vusim_buffer *rsp)
{
    const vusim_card *card = remote->card;
    const struct vusim_command *cmd = &remote->command->apdu;
    struct class_byte cla;
    if (!class_decode(cmd->cla, &cla) || (card->is_gsm_only && cla.family != VUSIM_CLASS_GSM))
        return SW_CLASS_NOT_SUPPORTED;
    if (cla.channel != 0)
        return SW_CHANNEL_NOT_SUPPORTED;
    if (cla.secure_messaging)
        return SW_SECURE_MESSAGING_NOT_SUPPORTED;
    const struct vusim_instruction *instruction =
        applets_route_to_builtin(remote, cla.family, cmd->ins);
    if (!instruction)
        return applets_refusal(remote, cla.family, cmd->ins);
    remote->command->exchange.secrets = instruction->secrets;
    if (!command_fits_case(cmd, instruction->iso_case))
        return SW_WRONG_LENGTH;
    vusim_sw sw = instruction->process(remote, cmd, rsp);
    return rsp->overflow ? SW_TECHNICAL_PROBLEM : sw;
}

static void go_back(vusim_channel *remote, size_t change_count)
{
    journal_rollback_to(&remote->card->journal, change_count);
    instances_bind(remote->card);
    remote->state = remote->command->state_if_refused;
}

vusim_sw vusim_remote_run(vusim_channel *remote, const struct vusim_command *cmd,
                          struct vusim_buffer *rsp)
{
    struct remote_script *script = &remote->session->script;
    script->first_change = script->kept = remote->card->journal.count;
    script->command = (struct command){.apdu = *cmd,
                                       .channel = remote,
                                       .running = script->command.running,
                                       .state_if_refused = remote->state};
    vusim_sw sw = dispatch(remote, rsp);
    /* The terminal's ENVELOPE carries the script, and so all of its secrets. */
    remote->session->command.exchange.secrets |= script->command.exchange.secrets;
    if (sw_is_error(sw)) {
        go_back(remote, script->kept);
        rsp->len = 0;
    }
    channel_leave_deleted_files(remote);
    return sw;
}

void vusim_remote_undo(vusim_channel *remote)
{
    go_back(remote, remote->session->script.first_change);
}

bool vusim_remote_next_change(const vusim_channel *remote, size_t *cursor,
                              struct vusim_change *change)
{
    const struct journal *journal = &remote->card->journal;
    size_t first = remote->session->script.first_change;
    while (first + *cursor < journal->count) {
        const struct change *entry = &journal->changes[first + (*cursor)++];
        if (entry->file) {
            *change = (struct vusim_change){entry->file, entry->kind == CHANGE_OF_CONTENT,
                                            entry->kind >= CHANGE_ADDS_FILE};
            return true;
        }
    }
    return false;
}
