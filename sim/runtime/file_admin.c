/* This file creates, deletes and resizes files, and changes their life cycle (TS 102 222). */
#include <stdlib.h>

#include "apdu/hex.h"
#include "fs/journal.h"
#include "privileged/content.h"
#include "runtime/application.h"
#include "runtime/data_objects.h"
#include "runtime/key_files.h"

size_t vusim_free_memory(const vusim_channel *channel)
{
    const vusim_card *card = channel->card;
    uint64_t used =
        card->fs.memory_used + (card->instances ? registry_memory(vusim_registry(card)) : 0);
    return used < card->memory_size ? card->memory_size - (size_t)used : 0;
}

/* `start`, cut or filled with FF to `size` bytes */
static bool padded_copy(bytes_t start, size_t size, struct blob *copy)
{
    *copy = (struct blob){malloc(size + 1), size};
    if (!copy->data)
        return false;
    memset(copy->data, 0xFF, size);
    buffer_put(&(struct vusim_buffer){.data = copy->data, .capacity = size},
               bytes_slice(start, 0, size));
    return true;
}

/* TS 102 221 §8.3: it would hide a DF that can be selected from its own. */
static bool hides_a_df(const vusim_file *parent, uint16_t id)
{
    const vusim_file *sibling =
        parent->parent && !file_is_adf(parent) ? file_child(parent->parent, id) : NULL;
    return sibling && file_is_df(sibling);
}

/* An ADF may hide a plain applet, but nothing else that has an AID. */
static const char *owner_of_aid(const vusim_card *card, bytes_t aid)
{
    struct resident resident;
    if (aid.len == 0)
        return NULL;
    if (vusim_chip_keeps_aid(card, aid))
        return "one of the eUICC's own security domains";
    if (bytes_equal(aid, NATIVE_LOAD_FILE) ||
        registry_find(vusim_registry(card), aid, &(struct registry_entry){0}))
        return "an instance or a load file";
    return vusim_resident_find(card, aid, &resident) && resident.kind == RESIDENT_DOMAIN
               ? "a security domain"
               : NULL;
}

static vusim_sw check_new_file(vusim_channel *channel, const vusim_file *parent,
                               const struct fcp *fcp)
{
    bool is_df = fcp->info.structure == VUSIM_DF;
    vusim_sw sw =
        vusim_file_check(channel, parent, is_df ? VUSIM_ACCESS_CREATE_DF : VUSIM_ACCESS_CREATE_EF);
    if (sw != SW_OK)
        return sw;
    const vusim_file *rival = fs_rival(&channel->card->fs, parent, &fcp->info);
    const char *owner = owner_of_aid(channel->card, fcp->info.aid);
    if (owner)
        vusim_note(channel, "the DF name %s is already the AID of %s", AID_TEXT(fcp->info.aid),
                   owner);
    if (owner ||
        (rival && fcp->info.aid.len > 0 && bytes_equal(rival->fcp->info.aid, fcp->info.aid)))
        return SW_DF_NAME_EXISTS;
    if (rival || hides_a_df(parent, fcp->info.id) ||
        (fcp->info.sfi && file_child_by_sfi(parent, fcp->info.sfi)))
        return SW_FILE_EXISTS;
    size_t free_memory = vusim_free_memory(channel);
    bool fits = fcp->size <= free_memory && FILE_OVERHEAD <= free_memory - fcp->size;
    return fits && (is_df || fcp->size <= FILE_SIZE_MAX) ? SW_OK : SW_NOT_ENOUGH_MEMORY;
}

/* The card writes the FCP anew, so that it has the standard's form whatever the template had. */
static vusim_sw add_file(vusim_card *card, vusim_file *parent, const struct fcp *fcp,
                         vusim_file **file)
{
    uint8_t fcp_bytes[FCP_SIZE_MAX];
    struct vusim_buffer encoded = BUFFER_OF(fcp_bytes);
    fcp_encode(fcp, &encoded);

    char name[HEX_NAME_SIZE];
    file_hex_name(&fcp->info, name);

    struct blob content;
    if (!padded_copy(NO_BYTES, fcp->info.structure & (VUSIM_DF | VUSIM_BER_TLV) ? 0 : fcp->size,
                     &content))
        return SW_MEMORY_PROBLEM;
    struct file_definition definition = {
        .name = name, .fcp = buffer_bytes(&encoded), .content = blob_bytes(content)};
    *file =
        encoded.overflow ? NULL : journal_add_file(&card->journal, &card->fs, parent, &definition);
    blob_free(&content);
    return *file ? SW_OK : SW_NOT_ENOUGH_MEMORY;
}

vusim_sw vusim_file_create(vusim_channel *channel, bytes_t fcp_template, vusim_file **file)
{
    struct fs *fs = &channel->card->fs;
    struct fcp fcp;
    if (!fcp_decode_template(fcp_template, &fcp))
        return SW_INCORRECT_DATA;
    if (fcp.info.aid.len > 0 && vusim_is_remote(channel)) /* TS 102 226 §7.2 and §7.3 */
        return SW_CONDITIONS_NOT_SATISFIED;
    vusim_file *parent = fcp.info.aid.len > 0 ? fs->mf : channel->state.selection.df;
    if (fcp.pin_status.len == 0)
        fcp.pin_status = parent->fcp->pin_status;

    vusim_sw sw = check_new_file(channel, parent, &fcp);
    return sw == SW_OK ? add_file(channel->card, parent, &fcp, file) : sw;
}

bool vusim_file_identify(const vusim_channel *channel, const vusim_file *df,
                         const struct vusim_file_info *info, struct file_identity *identity)
{
    return !channel->card->identify || channel->card->identify(df, info, identity);
}

/* The journal needs no entry for this: it stores, or takes back, a new file as a whole. */
vusim_sw vusim_file_label(vusim_channel *channel, vusim_file *created, const char *name,
                          bool is_secret)
{
    created->secret = is_secret;
    return fs_set_label(&channel->card->fs, created, name, file_encoded_fcp(created))
               ? key_files_follow_objects(channel->card)
               : SW_MEMORY_PROBLEM;
}

vusim_sw vusim_file_enter(vusim_channel *channel, vusim_file *file)
{
    if (!file_is_adf(file))
        return vusim_select_file(channel, file);
    vusim_sw sw = vusim_commit(channel); /* first, as the end of an application cannot be undone */
    return sw == SW_OK ? application_enter(channel, file) : sw;
}

bool vusim_deletion_takes(const vusim_file *deleted, const vusim_file *file)
{
    return journal_removal_takes(deleted, file);
}

vusim_sw vusim_file_delete(vusim_channel *channel, vusim_file *file)
{
    if (!file->parent)
        return SW_CONDITIONS_NOT_SATISFIED;
    key_files_note_deletion(channel, file);
    return journal_remove_file(&channel->card->journal, &channel->card->fs, file)
               ? SW_OK
               : SW_MEMORY_PROBLEM;
}

static vusim_sw redefine(vusim_card *card, vusim_file *path, size_t size,
                         enum vusim_life_cycle life_cycle)
{
    uint8_t bytes[FCP_SIZE_MAX];
    struct vusim_buffer fcp = BUFFER_OF(bytes);
    buffer_put(&fcp, file_encoded_fcp(path));
    if (size != path->fcp->size)
        fcp_set_size(&fcp, &path->fcp->info, size);
    if (size != path->fcp->size && path->fcp->info.structure == VUSIM_BER_TLV &&
        !path->fcp->has_placeholder)
        fcp_set_usage(&fcp, file_content(path).len, size);
    if (life_cycle != path->fcp->info.life_cycle)
        fcp_set_life_cycle(&fcp, life_cycle);
    if (!journal_set_fcp(&card->journal, &card->fs, path, buffer_bytes(&fcp)))
        return SW_MEMORY_PROBLEM;
    bool fcp_had_room = path->fcp->size == size && path->fcp->info.life_cycle == life_cycle;
    return fcp_had_room ? SW_OK : SW_CONDITIONS_NOT_SATISFIED;
}

vusim_sw vusim_file_set_life_cycle(vusim_channel *channel, vusim_file *file,
                                   enum vusim_life_cycle life_cycle)
{
    if ((unsigned)life_cycle > VUSIM_TERMINATED)
        return SW_INCORRECT_DATA;
    vusim_sw sw = redefine(channel->card, file, file->fcp->size, life_cycle);
    if (sw == SW_OK)
        key_files_note_life_cycle(channel, file);
    return sw;
}

static vusim_sw check_new_size(const vusim_channel *channel, const vusim_file *file, size_t size)
{
    const struct vusim_file_info *info = &file->fcp->info;
    if (info->structure & (VUSIM_DF | VUSIM_CYCLIC))
        return SW_INCOMPATIBLE_STRUCTURE;
    if (info->structure == VUSIM_LINEAR &&
        (size == 0 || size % info->record_length || size / info->record_length > RECORD_COUNT_MAX))
        return SW_INCORRECT_DATA;
    if (info->structure == VUSIM_BER_TLV &&
        size < file_content(file).len + data_objects_reserved(channel))
        return SW_CONDITIONS_NOT_SATISFIED;
    bool fits = size <= FILE_SIZE_MAX && size <= file->fcp->size + vusim_free_memory(channel);
    return fits ? SW_OK : SW_NOT_ENOUGH_MEMORY;
}

vusim_sw vusim_file_resize(vusim_channel *channel, vusim_file *file, size_t size)
{
    struct fs *fs = &channel->card->fs;
    vusim_sw sw = vusim_select_file(channel, file);
    /* What is cut off a key file could be a key. */
    if (sw == SW_OK && channel->card->is_programmable && size < file_content(file).len &&
        vusim_key_file_kind(file) != NO_KEY_FILE)
        sw = SW_CONDITIONS_NOT_SATISFIED;
    if (sw == SW_OK)
        sw = check_new_size(channel, file, size);
    for (size_t i = 0; sw == SW_OK && i < fs->files.count; i++) {
        vusim_file *path = fs->files.items[i];
        if (path->original == file->original)
            sw = redefine(channel->card, path, size, path->fcp->info.life_cycle);
    }
    if (sw != SW_OK || file->fcp->info.structure == VUSIM_BER_TLV)
        return sw;

    struct blob content;
    bool stored = padded_copy(file_content(file), size, &content) &&
                  journal_set_content(&channel->card->journal, file, blob_bytes(content));
    blob_free(&content);
    return stored ? SW_OK : SW_MEMORY_PROBLEM;
}
