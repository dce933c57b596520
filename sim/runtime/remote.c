#include "runtime/remote.h"

#include "apdu/aid.h"
#include "fs/journal.h"
#include "runtime/access_domain.h"
#include "runtime/applets.h"
#include "runtime/channel.h"
#include "runtime/instances.h"
#include "runtime/response.h"
#include "runtime/secure_channel.h"
#include "runtime/toolkit/proactive.h"

enum {
    ID_DF_GSM = 0x7F20,
};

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

/* The USIM is the first of the highest kind, and any other ADF the first whose AID starts so. */
static vusim_file *find_adf(const struct fs *fs, enum tar_application application, bytes_t aid)
{
    vusim_file *found = NULL;
    unsigned best = 0;
    for (size_t i = 0; i < fs->adfs.count; i++) {
        bytes_t name = fs->adfs.items[i]->fcp->info.aid;
        unsigned worth = application == TAR_FOR_USIM
                             ? usim_kind_of(name)
                             : (unsigned)bytes_start_with(name, aid) + bytes_equal(name, aid);
        if (worth > best) {
            found = fs->adfs.items[i];
            best = worth;
        }
    }
    return found;
}

vusim_file *remote_start_of(const struct fs *fs, const struct tar_entry *entry)
{
    if (entry->application == TAR_FOR_SIM)
        return file_child(fs->mf, ID_DF_GSM) ? fs->mf : NULL;
    if (entry->application == TAR_FOR_ISD || entry->application == TAR_FOR_MF)
        return fs->mf;
    return find_adf(fs, entry->application,
                    entry->application == TAR_FOR_ISIM ? BYTES(AID_OF_3GPP, 0x04) : entry->aid);
}

vusim_file *vusim_remote_start(const vusim_channel *channel, const struct tar_entry *entry)
{
    return remote_start_of(&channel->card->fs, entry);
}

static uint32_t domain_for(const vusim_channel *remote, const vusim_file *file)
{
    uint8_t ins = remote->command->apdu.ins;
    bool administers = ins == INS_CREATE_FILE || ins == INS_DELETE_FILE || ins == INS_RESIZE_FILE;
    struct tar_entry entry;
    if (!tars_find(tars_table(fs_object_value(&remote->card->fs, OBJECT_TARS)),
                   remote->session->script.tar, &entry))
        return ACCESS_DOMAIN_NONE;
    if (enclosing_adf(file) == remote->state.selection.adf)
        return entry.domains[administers ? TAR_DOMAIN_OWN_ADMIN : TAR_DOMAIN_OWN];
    return entry.domains[administers ? TAR_DOMAIN_MF_ADMIN : TAR_DOMAIN_MF];
}

bool remote_is_granted(vusim_channel *remote, const vusim_file *file, enum vusim_access access)
{
    if (access_domain_grants(remote, domain_for(remote, file), file, access))
        return true;
    if (!access_domain_grants(remote, ACCESS_DOMAIN_FULL, file, access)) /* The rule is NEVER. */
        return false;
    vusim_note(remote, "the access domain of the TAR %06X does not allow that command on %s",
               remote->session->script.tar, file->name);
    return false;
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

static const struct installed_applet *find_domain(const vusim_card *card,
                                                  const struct security_domain *domain)
{
    for (size_t i = 0; !card->is_gsm_only && i < card->builtin_count; i++)
        if (card->applets[i].applet == &domain->applet && domain->aid(card).len > 0)
            return &card->applets[i];
    return NULL;
}

bool vusim_remote_reaches(const vusim_channel *channel, const struct security_domain *domain)
{
    return find_domain(channel->card, domain);
}

void vusim_remote_select(vusim_channel *remote, const struct security_domain *domain)
{
    remote->state.applet = find_domain(remote->card, domain);
}

static const struct vusim_instruction *route(vusim_channel *remote, enum vusim_class family)
{
    const struct installed_applet *domain = remote->state.applet;
    uint8_t ins = remote->command->apdu.ins;
    if (!domain)
        return applets_route_to_builtin(remote, family, ins);
    remote->command->running = domain;
    for (const struct vusim_instruction *row = applet_rows(domain->applet); row->name; row++)
        if (row->ins == ins && row->cla == family)
            return row;
    return NULL;
}

/* TS 102 226 §8.2.0 */
static vusim_sw refuse_class(vusim_channel *remote, vusim_sw sw)
{
    if (remote->state.applet)
        vusim_note(remote,
                   "the class is %02X, but applet management over the air takes class 80, "
                   "without a logical channel and without secure messaging",
                   remote->command->apdu.cla);
    return sw;
}

static vusim_sw dispatch(vusim_channel *remote, struct vusim_buffer *rsp)
{
    const vusim_card *card = remote->card;
    const struct vusim_command *cmd = &remote->command->apdu;
    struct class_byte cla;
    if (!class_decode(cmd->cla, &cla) || (card->is_gsm_only && cla.family != VUSIM_CLASS_GSM))
        return refuse_class(remote, SW_CLASS_NOT_SUPPORTED);
    if (cla.channel != 0)
        return refuse_class(remote, SW_CHANNEL_NOT_SUPPORTED);
    if (cla.secure_messaging)
        return refuse_class(remote, SW_SECURE_MESSAGING_NOT_SUPPORTED);
    const struct vusim_instruction *instruction = route(remote, cla.family);
    if (!instruction)
        return remote->state.applet ? refuse_class(remote, SW_CLASS_NOT_SUPPORTED)
                                    : applets_refusal(remote, cla.family, cmd->ins);
    remote->command->exchange.secrets = instruction->secrets;
    if (!command_fits_case(cmd, instruction->iso_case))
        return remote->state.applet ? secure_channel_refuse_case(remote, instruction)
                                    : SW_WRONG_LENGTH;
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
    struct proactive_queue *queue = &remote->session->state.toolkit.queue;
    size_t queued = queue->count;
    vusim_sw sw = dispatch(remote, rsp);
    /* The terminal's ENVELOPE carries the script, and so all of its secrets. */
    remote->session->command.exchange.secrets |= script->command.exchange.secrets;
    if (sw_is_error(sw)) {
        go_back(remote, script->kept);
        queue->count = queued;
        rsp->len = 0;
    }
    channel_leave_deleted_files(remote);
    return sw;
}

vusim_sw vusim_remote_run_in_domain(vusim_channel *remote, const struct vusim_command *cmd,
                                    struct vusim_buffer *rsp)
{
    uint8_t bytes[RESPONSE_DATA_MAX];
    struct vusim_buffer whole = BUFFER_OF(bytes);
    if (!response_make_room(remote->session, remote->state.applet->applet->response_size, &whole))
        return SW_MEMORY_PROBLEM;
    vusim_sw sw = vusim_remote_run(remote, cmd, &whole);
    bool fits = whole.len <= buffer_room(rsp);
    buffer_put(rsp, bytes_slice(buffer_bytes(&whole), 0, buffer_room(rsp)));
    return fits ? sw : SW_MORE_BLOCKS_AVAILABLE;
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

static vusim_sw tell(vusim_channel *channel, size_t place, bytes_t data, struct vusim_buffer *rsp)
{
    const struct vusim_toolkit_event event = {.kind = VUSIM_SMS_PP, .data = data};
    struct vusim_buffer answer = *rsp;
    vusim_sw sw = proactive_tell(channel, place, &event, &answer);
    if (sw == SW_FUNCTION_NOT_SUPPORTED)
        vusim_note(channel, "the applet does not take the event VUSIM_SMS_PP");
    if (answer.data != rsp->data || answer.overflow || answer.len > rsp->capacity) {
        vusim_note(channel,
                   "the applet's response is not within the %zu bytes that the proof of "
                   "receipt can hold",
                   rsp->capacity);
        return SW_TECHNICAL_PROBLEM;
    }
    if (!sw_is_valid(sw) || (sw & SW1_MASK) == SW_MORE_DATA) {
        vusim_note(channel, "the applet answered %04X, which is no status for an applet to give",
                   sw);
        return SW_TECHNICAL_PROBLEM;
    }
    rsp->len = answer.len;
    return sw;
}

vusim_sw vusim_instance_deliver(vusim_channel *channel, unsigned number, bytes_t data,
                                struct vusim_buffer *rsp)
{
    struct session *session = channel->session;
    const struct grants before = session->state.grants;
    vusim_sw sw = tell(channel, FIRST_INSTANCE_PLACE + number, data, rsp);
    if (sw_is_error(sw)) {
        journal_rollback(&channel->card->journal);
        proactive_settle(session, false);
        session->state.grants = before;
        channel->state = channel->command->state_if_refused;
        rsp->len = 0;
    }
    return sw;
}

size_t vusim_proactive_count(const vusim_channel *channel)
{
    return channel->session->state.toolkit.queue.count;
}

void vusim_proactive_postpone(vusim_channel *channel, size_t first, size_t end)
{
    struct proactive_queue *queue = &channel->session->state.toolkit.queue;
    for (size_t i = first; i < end && end < queue->count; i++) {
        const struct proactive_command moved = queue->items[first];
        memmove(&queue->items[first], &queue->items[first + 1],
                (queue->count - first - 1) * sizeof moved);
        queue->items[queue->count - 1] = moved;
    }
}
