/* This file makes a profile of a downloaded package, and adds it to the eUICC. */
#include "apdu/aid.h"
#include "apdu/error.h"
#include "privileged/download.h"
#include "runtime/applets.h"
#include "runtime/card_memory.h"
#include "runtime/isdp_memory.h"

size_t vusim_euicc_free_memory(const vusim_card *card)
{
    return euicc_free_memory(&card->fs);
}

bool vusim_isdp_check_room(const vusim_card *card, const vusim_card *draft,
                           struct vusim_error *error)
{
    return isdp_check_room(&card->fs, draft ? &draft->fs : NULL, error);
}

vusim_card *vusim_draft_build(vusim_channel *channel, bytes_t package, struct pe_status *status,
                              struct vusim_error *error)
{
    const vusim_card *card = channel->card;
    struct applet_list applets = applets_list(card);
    struct fs memory = {0};
    *status = (struct pe_status){.code = PE_BAD_VALUES};
    bool is_built = card->build_package
                        ? card->build_package(channel, package, &memory, status, error)
                        : FAIL(error, "this card cannot read a profile package");
    vusim_card *draft = is_built ? card_start_copy(&memory, applets.items, error) : NULL;
    fs_clear(&memory);
    return draft;
}

static bytes_t content_in(const vusim_file *df, uint16_t id)
{
    const vusim_file *file = df ? file_child(df, id) : NULL;
    return file ? file_content(file) : NO_BYTES;
}

bytes_t vusim_draft_mf_file(const vusim_card *draft, uint16_t id)
{
    return content_in(draft->fs.mf, id);
}

bytes_t vusim_draft_usim_file(const vusim_card *draft, uint16_t id)
{
    const vusim_file *usim = NULL;
    enum usim_kind highest = NO_USIM;
    for (size_t i = 0; i < draft->fs.adfs.count; i++) {
        const vusim_file *adf = draft->fs.adfs.items[i];
        if (usim_kind_of(adf->fcp->info.aid) > highest) {
            highest = usim_kind_of(adf->fcp->info.aid);
            usim = adf;
        }
    }
    return content_in(usim, id);
}

vusim_sw vusim_draft_install(vusim_channel *channel, const vusim_card *draft, bytes_t info)
{
    vusim_card *card = channel->card;
    uint8_t number;
    if (!isdp_free_number(vusim_isdps(card), &number))
        return SW_NOT_ENOUGH_MEMORY;
    return isdp_set_image(&card->journal, &card->fs, number, &draft->fs)
               ? vusim_isdp_describe(channel, number, info)
               : SW_MEMORY_PROBLEM;
}

void vusim_draft_free(vusim_card *draft)
{
    card_close(draft);
}
