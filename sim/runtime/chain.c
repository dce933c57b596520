/* A chain is two objects, so that it is committed and undone with its script, and can outlast the
 * process. docs/reference/card-file.md gives their layout. */
#include "runtime/chain.h"

#include <stdlib.h>

#include "apdu/tlv.h"
#include "fs/journal.h"
#include "fs/select.h"
#include "privileged/remote.h"
#include "runtime/saved_session.h"

enum {
    AT_KIND = 0,
    AT_TAR,
    AT_RECORD = AT_TAR + TAR_SIZE,
    AT_PATH,
    /* The Script Chaining Value of the first script (§5.2.1.4) */
    KIND_UNTIL_RESET = 0x01,
    KIND_LASTING = 0x11,
};

static const struct {
    const char *head, *context;
} names[CHAIN_COUNT] = {
    {OBJECT_CHAIN, "ota.context"},      {OBJECT_CHAIN "2", "ota.context2"},
    {OBJECT_CHAIN "3", "ota.context3"}, {OBJECT_CHAIN "4", "ota.context4"},
    {OBJECT_CHAIN "5", "ota.context5"}, {OBJECT_CHAIN "6", "ota.context6"},
    {OBJECT_CHAIN "7", "ota.context7"}, {OBJECT_CHAIN "8", "ota.context8"},
};

struct chain {
    bool is_open, outlasts_reset;
    uint32_t tar;
    uint8_t record;
    bytes_t path, aid;
    struct transfer transfer;
    bytes_t transfer_bytes;
};

/* False if nothing is stored there. A chain of release 0.1 has no second object. */
static bool load(const struct session *session, size_t index, struct chain *chain)
{
    bytes_t head = fs_object_value(&session->card->fs, names[index].head);
    if (head.len < AT_PATH)
        return false;
    *chain = (struct chain){
        .is_open =
            head.data[AT_KIND] == KIND_LASTING || (session->state.grants.own_chains >> index & 1),
        .outlasts_reset = head.data[AT_KIND] == KIND_LASTING,
        .tar = (uint32_t)bytes_to_number(bytes_slice(head, AT_TAR, TAR_SIZE)),
        .record = head.data[AT_RECORD],
        .path = bytes_from(head, AT_PATH),
    };
    /* No script could end the chain of a TAR that the card has lost. */
    chain->is_open &= tars_find(tars_table(fs_object_value(&session->card->fs, OBJECT_TARS)),
                                chain->tar, &(struct tar_entry){0});
    bytes_t context = fs_object_value(&session->card->fs, names[index].context);
    if (lv_next(&context, &chain->aid))
        (void)session_take_transfer(&context, &chain->transfer, &chain->transfer_bytes);
    return true;
}

/* The index of the chain, open or not, with the TAR of the running script; else CHAIN_COUNT. */
static size_t find_own(const struct session *session, struct chain *chain)
{
    size_t index = 0;
    while (index < CHAIN_COUNT &&
           !(load(session, index, chain) && chain->tar == session->script.tar))
        index++;
    return index;
}

/* NULL if the chain's current file is gone */
static vusim_file *current_file(const struct fs *fs, const struct chain *chain, vusim_file *adf)
{
    vusim_file *file = fs->mf;
    const struct vusim_selection from = {.df = fs->mf, .adf = adf};
    bool found = chain->path.len == 0 ||
                 select_find(fs, &from, VUSIM_PATH_FROM_MF, chain->path, &file) == SW_OK;
    return found ? file : NULL;
}

bool chain_peek(const vusim_channel *asker, size_t index, struct channel_state *state)
{
    const vusim_card *card = asker->card;
    struct chain chain;
    if (!load(asker->session, index, &chain) || !chain.is_open ||
        (channel_is_remote(asker) && chain.tar == asker->session->script.tar))
        return false;
    vusim_file *adf = chain.aid.len > 0 ? fs_adf(&card->fs, chain.aid) : NULL;
    vusim_file *file = current_file(&card->fs, &chain, adf);
    if (!file)
        return false;
    *state = (struct channel_state){
        .selection.df = file_is_df(file) ? file : file->parent,
        .selection.ef = file_is_df(file) ? NULL : file,
        .transfer = chain.transfer,
    };
    return true;
}

vusim_sw vusim_chain_resume(vusim_channel *remote, bool *outlasts_reset)
{
    struct chain chain;
    if (find_own(remote->session, &chain) == CHAIN_COUNT || !chain.is_open)
        return SW_DATA_NOT_FOUND;
    vusim_file *file = current_file(&remote->card->fs, &chain, remote->state.selection.adf);
    if (!file || !channel_may_reach(remote, file))
        return SW_FILE_NOT_FOUND;
    vusim_sw sw = vusim_select_file(remote, file);
    if (sw != SW_OK)
        return sw;
    if (!blob_copy(chain.transfer_bytes, &remote->transfer_bytes))
        return SW_MEMORY_PROBLEM;
    remote->state.transfer = chain.transfer;
    if (chain.record <= file->fcp->info.record_count)
        vusim_select_record(remote, chain.record);
    *outlasts_reset = chain.outlasts_reset;
    return SW_OK;
}

static vusim_sw store(vusim_card *card, size_t index, bytes_t head, bytes_t context)
{
    bool stored = journal_set_object(&card->journal, &card->fs, names[index].head, head) &&
                  journal_set_object(&card->journal, &card->fs, names[index].context, context);
    return stored ? SW_OK : SW_MEMORY_PROBLEM;
}

static bool is_open_in_any_session(const vusim_card *card, size_t index)
{
    struct chain chain;
    for (const struct session *session = card->session; session; session = session->next)
        if (load(session, index, &chain) && chain.is_open)
            return true;
    return false;
}

/* The script's own index, or else one that holds no open chain; CHAIN_COUNT if there is neither. */
static size_t find_room(const struct session *session)
{
    size_t index = find_own(session, &(struct chain){0});
    if (index < CHAIN_COUNT)
        return index;
    for (index = 0; index < CHAIN_COUNT && is_open_in_any_session(session->card, index);)
        index++;
    return index;
}

bool vusim_chain_has_room(vusim_channel *remote)
{
    if (find_room(remote->session) < CHAIN_COUNT)
        return true;
    vusim_note(remote, "%d other TARs have a chain of scripts open, and the card keeps no more",
               CHAIN_COUNT);
    return false;
}

vusim_sw vusim_chain_keep(vusim_channel *remote, bytes_t path, bool outlasts_reset)
{
    struct session *session = remote->session;
    size_t index = find_room(session);
    if (index == CHAIN_COUNT)
        return SW_NOT_ENOUGH_MEMORY;
    bytes_t aid = vusim_application_aid(remote);
    size_t head_size = AT_PATH + path.len;
    struct vusim_buffer out = {.capacity = head_size + 1 + aid.len + session_transfer_size(remote)};
    out.data = malloc(out.capacity);
    if (!out.data)
        return SW_MEMORY_PROBLEM;

    buffer_put_number(&out, outlasts_reset ? KIND_LASTING : KIND_UNTIL_RESET, 1);
    buffer_put_number(&out, session->script.tar, TAR_SIZE);
    buffer_put_number(&out, remote->state.selection.record, 1);
    buffer_put(&out, path);
    buffer_put_number(&out, aid.len, 1);
    buffer_put(&out, aid);
    session_put_transfer(remote, &out);
    vusim_sw sw = store(remote->card, index, bytes_slice(buffer_bytes(&out), 0, head_size),
                        bytes_from(buffer_bytes(&out), head_size));
    blob_free(&(struct blob){out.data, out.len});
    session->state.grants.own_chains |= (uint8_t)(1U << index);
    return sw;
}

vusim_sw vusim_chain_end(vusim_channel *remote)
{
    struct chain chain;
    size_t index = find_own(remote->session, &chain);
    return index < CHAIN_COUNT ? store(remote->card, index, NO_BYTES, NO_BYTES) : SW_OK;
}
