/* This file gives applets their view of the file system, through a channel. */
#include "apdu/tlv.h"
#include "fs/access.h"
#include "fs/journal.h"
#include "fs/select.h"
#include "runtime/access_domain.h"
#include "runtime/applets.h"
#include "runtime/channel.h"
#include "runtime/key_files.h"
#include "runtime/life_cycle.h"
#include "runtime/pin.h"
#include "runtime/remote.h"

enum {
    /* Beyond these, the access modes are steps of the life cycle. */
    MODES_OF_USE = 0x07,
};

const struct vusim_selection *vusim_selection(const vusim_channel *channel)
{
    return &channel->state.selection;
}

vusim_sw vusim_select_file(vusim_channel *channel, vusim_file *file)
{
    struct vusim_selection *selection = &channel->state.selection;
    channel->command->exchange.file = file;
    if (channel_must_leave_alone(channel, file))
        return SW_CONDITIONS_NOT_SATISFIED;
    selection->df = file_is_df(file) ? file : file->parent;
    selection->ef = file_is_df(file) ? NULL : file;
    selection->record = 0;
    channel->state.transfer = (struct transfer){0};
    return SW_OK;
}

void vusim_select_record(vusim_channel *channel, uint8_t record)
{
    channel->state.selection.record = record;
}

/* An ADF that has a file id can be reached without its AID, so its lock is checked here too. */
__attribute__((noinline)) static vusim_sw check_registry(const vusim_channel *channel,
                                                         const vusim_file *file)
{
    const vusim_file *adf = enclosing_adf(file);
    bool is_locked = adf && adf != channel->state.selection.adf &&
                     life_cycle_locks(channel->card, adf->fcp->info.aid);
    return is_locked ? SW_FILE_NOT_FOUND : access_domain_check_finding(channel, file);
}

vusim_sw vusim_file_find(const vusim_channel *channel, enum vusim_reference how, bytes_t reference,
                         vusim_file **file)
{
    vusim_sw sw = select_find(&channel->card->fs, &channel->state.selection, how, reference, file);
    if (sw != SW_OK)
        return sw;
    if (!channel_may_reach(channel, *file))
        return SW_FILE_NOT_FOUND;
    return channel->card->instances ? check_registry(channel, *file) : SW_OK;
}

static vusim_file *find_adf(const struct fs *fs, bytes_t aid)
{
    vusim_file *found = fs_adf(fs, aid);
    for (size_t i = 0; !found && i < fs->adfs.count; i++)
        if (bytes_start_with(fs->adfs.items[i]->fcp->info.aid, aid))
            found = fs->adfs.items[i];
    return found;
}

vusim_sw vusim_file_find_in(const vusim_channel *channel, bytes_t aid, bytes_t path,
                            vusim_file **file)
{
    const struct fs *fs = &channel->card->fs;
    vusim_file *found = aid.len > 0 ? find_adf(fs, aid) : fs->mf;
    for (bytes_t id; found && bytes_take(&path, ID_SIZE, &id);)
        found = file_child(found, (uint16_t)bytes_to_number(id));
    if (!found || path.len > 0)
        return SW_FILE_NOT_FOUND;
    *file = found;
    return access_domain_check_finding(channel, found);
}

static enum vusim_life_cycle worst_from(const vusim_file *file, enum vusim_life_cycle worst)
{
    for (; file; file = file->parent)
        if (file->fcp->info.life_cycle > worst)
            worst = file->fcp->info.life_cycle;
    return worst;
}

static enum vusim_life_cycle worst_above(const vusim_file *file)
{
    return worst_from(file->parent, worst_from(file->original->parent, VUSIM_ACTIVATED));
}

enum vusim_life_cycle vusim_file_life_cycle(const vusim_file *file)
{
    return worst_from(file, file_is_link(file) ? worst_from(file->original, VUSIM_ACTIVATED)
                                               : VUSIM_ACTIVATED);
}

/* TS 102 221 §11.1.14.1 and TS 102 222 §6.7 */
static vusim_sw check_life_cycle(const vusim_file *file, enum vusim_access access)
{
    enum vusim_life_cycle life_cycle = vusim_file_life_cycle(file);
    if (life_cycle == VUSIM_ACTIVATED || access == VUSIM_ACCESS_DELETE)
        return SW_OK;
    if (life_cycle == VUSIM_TERMINATED)
        return SW_CONDITIONS_NOT_SATISFIED;
    bool usable = file->fcp->info.usable_while_deactivated &&
                  access != VUSIM_ACCESS_BY_INSTRUCTION && worst_above(file) == VUSIM_ACTIVATED;
    return (access & ~(unsigned)MODES_OF_USE) || usable ? SW_OK : SW_DATA_INVALIDATED;
}

static bool is_granted(vusim_channel *channel, const vusim_file *file, enum vusim_access access)
{
    if (channel_is_remote(channel))
        return remote_is_granted(channel, file, access);
    struct security_status status = pins_security_status(channel, file);
    struct access_request request = {access, &channel->command->apdu, status.satisfied,
                                     status.environment};
    return access_granted(file, &request);
}

vusim_sw vusim_file_check(vusim_channel *channel, const vusim_file *file, enum vusim_access access)
{
    channel->command->exchange.file = file;
    if (channel_must_leave_alone(channel, file))
        return SW_CONDITIONS_NOT_SATISFIED;
    if (!is_granted(channel, file, access) ||
        (channel->card->instances && access_domain_check(channel, file, access) != SW_OK))
        return SW_SECURITY_NOT_SATISFIED;
    return check_life_cycle(file, access);
}

bool vusim_file_would_grant(const vusim_channel *channel, const vusim_file *file,
                            enum vusim_access access, uint8_t ins, uint8_t key)
{
    struct vusim_command command = {.cla = channel->command->apdu.cla, .ins = ins};
    uint8_t environment = pins_security_status(channel, file).environment;
    key_set keys = key ? key_set_of(key) : 0;
    if (key == VUSIM_PIN1 && environment == UNIVERSAL_ENVIRONMENT)
        keys |= key_set_of(VUSIM_UNIVERSAL_PIN);
    struct access_request request = {access, &command, keys, environment};
    return access_granted(file, &request);
}

vusim_sw vusim_file_open(vusim_channel *channel, uint8_t sfi, unsigned structures,
                         enum vusim_access access, vusim_file **file)
{
    struct exchange *exchange = &channel->command->exchange;
    const struct vusim_selection *selection = &channel->state.selection;
    if (sfi > SFI_MAX)
        return SW_INCORRECT_P1_P2;
    *file = sfi ? file_child_by_sfi(selection->df, sfi) : selection->ef;
    if (!*file)
        return sfi ? SW_FILE_NOT_FOUND : SW_NO_EF_SELECTED;
    exchange->file = *file;
    /* A built-in command is as secret as its one file. Another's may have secrets of its own. */
    if ((*file)->secret)
        exchange->secrets = VUSIM_SECRET_COMMAND | VUSIM_SECRET_RESPONSE;
    else if (!applet_is_added(channel->command->running->applet))
        exchange->secrets = VUSIM_NO_SECRET;

    if (!((*file)->fcp->info.structure & structures))
        return SW_INCOMPATIBLE_STRUCTURE;
    vusim_sw sw = vusim_file_check(channel, *file, access);
    return sw == SW_OK && sfi ? vusim_select_file(channel, *file) : sw;
}

const struct vusim_file_info *vusim_file_info(const vusim_file *file)
{
    return &file->fcp->info;
}

vusim_file *vusim_file_parent(const vusim_file *file)
{
    return file->parent;
}

vusim_file *vusim_file_child(const vusim_file *df, size_t index)
{
    const struct file_list children = file_children(df);
    return index < children.count ? children.items[index] : NULL;
}

vusim_file *vusim_file_original(const vusim_file *file)
{
    return file->original;
}

const char *vusim_file_name(const vusim_file *file)
{
    return file->name;
}

bool vusim_file_is_secret(const vusim_file *file)
{
    return file->secret;
}

vusim_file *vusim_file_at(const vusim_channel *channel, size_t index)
{
    const struct file_list *files = &channel->card->fs.files;
    return index < files->count ? files->items[index] : NULL;
}

/* The keys of which a clone's template says something else than that of its first ADF, or else of
 * its MF. The card that it was made from had several keys under each such reference. */
static key_set namesakes(const struct fs *fs, bytes_t template)
{
    const vusim_file *models[] = {fs->adfs.count > 0 ? fs->adfs.items[0] : fs->mf, fs->mf};
    struct pin_status own = pin_status_decode(template);
    key_set differing = 0;
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        if (models[i]->fcp->has_placeholder)
            continue;
        struct pin_status model = pin_status_decode(models[i]->fcp->pin_status);
        differing |= own.listed & model.listed & (own.enabled ^ model.enabled);
        own.listed &= ~model.listed;
    }
    return differing;
}

/* In an FCP that the card did not write, only the bits of its own user PINs change. */
static void put_pin_status(const vusim_channel *channel, const vusim_file *df,
                           struct vusim_buffer *out)
{
    const struct fcp *fcp = df->fcp;
    bytes_t stored = fcp->pin_status;
    uint8_t *copy = buffer_extend(out, stored.len);
    if (!copy || stored.len == 0)
        return;
    struct security_status security = pins_security_status(channel, df);
    struct pin_status status = {~(key_set)0, security.enabled, security.universal_pin_used};
    if (!fcp->has_placeholder)
        status.listed = security.present & USER_PINS & ~namesakes(&channel->card->fs, stored);
    pin_status_update(memcpy(copy, stored.data, stored.len), stored.len, status,
                      fcp->has_placeholder);
}

void vusim_file_fcp(const vusim_channel *channel, const vusim_file *file, struct vusim_buffer *out)
{
    bytes_t stored = file->fcp->answer;
    bytes_t pin_status = file->fcp->pin_status;
    size_t start = out->len;
    if (pin_status.len > 0) {
        size_t before = (size_t)(pin_status.data - stored.data);
        buffer_put(out, bytes_slice(stored, 0, before));
        put_pin_status(channel, file, out);
        buffer_put(out, bytes_from(stored, before + pin_status.len));
    } else if (!file_is_df(file) && vusim_has_quirk(channel, VUSIM_QUIRK_EF_PIN_STATUS) &&
               tlv_find(stored, TAG_FCP, &stored)) {
        size_t template = tlv_begin(out, TAG_FCP);
        buffer_put(out, stored);
        size_t added = tlv_begin(out, TAG_PIN_STATUS);
        put_pin_status(channel, file->parent, out);
        tlv_end(out, added);
        tlv_end(out, template);
    } else {
        buffer_put(out, stored);
    }

    struct vusim_buffer fcp = {.data = out->data + start, .len = out->len - start};
    if (file->original->fcp->info.life_cycle > file->fcp->info.life_cycle)
        fcp_set_life_cycle(&fcp, file->original->fcp->info.life_cycle);
    if (file->fcp->has_placeholder && file_is_df(file))
        fcp_set_available(&fcp, vusim_free_memory(channel));
    else if (file->fcp->has_placeholder)
        fcp_set_usage(&fcp, file_content(file).len, file->fcp->size);
}

bytes_t vusim_file_content(const vusim_file *file)
{
    return file_content(file);
}

vusim_sw vusim_file_write(vusim_channel *channel, vusim_file *file, size_t offset, bytes_t data)
{
    if (data.len == 0 || offset > file_content(file).len ||
        data.len > file_content(file).len - offset)
        return SW_WRONG_LENGTH;
    if (access_domain_check(channel, file, VUSIM_ACCESS_UPDATE) != SW_OK)
        return SW_SECURITY_NOT_SATISFIED;
    uint8_t *content = journal_edit_content(&channel->card->journal, file);
    if (!content)
        return SW_MEMORY_PROBLEM;
    memcpy(content + offset, data.data, data.len);
    return file->secret ? key_files_take_write(channel, file) : SW_OK;
}

vusim_sw vusim_file_push(vusim_channel *channel, vusim_file *file, bytes_t record)
{
    if (file->fcp->info.structure != VUSIM_CYCLIC)
        return SW_INCOMPATIBLE_STRUCTURE;
    if (record.len != file->fcp->info.record_length)
        return SW_WRONG_LENGTH;
    if (access_domain_check(channel, file, VUSIM_ACCESS_UPDATE) != SW_OK)
        return SW_SECURITY_NOT_SATISFIED;
    uint8_t *content = journal_edit_content(&channel->card->journal, file);
    if (!content)
        return SW_MEMORY_PROBLEM;
    memmove(content + record.len, content, file_content(file).len - record.len);
    memcpy(content, record.data, record.len);
    return SW_OK;
}
