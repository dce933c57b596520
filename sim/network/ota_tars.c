#include "network/ota_tars.h"

#include "applets/ota/ram.h"
#include "applets/rfm/paths.h"
#include "fs/select.h"
#include "runtime/session.h"

bool ota_target_of(const vusim_card *card, uint32_t tar, struct target *target)
{
    return !target_find(card->session->state.channels, tar, target);
}

const vusim_file *ota_usim_of(const vusim_card *card)
{
    return rfm_usim(card->session->state.channels);
}

bool ota_is_for_sim(const vusim_card *card, uint32_t tar)
{
    struct target target;
    return card->is_gsm_only || (ota_target_of(card, tar, &target) && target.kind == TARGET_FILES &&
                                 target.entry.application == TAR_FOR_SIM);
}

static bytes_t table_of(const vusim_card *card)
{
    return tars_table(fs_object_value(&card->fs, OBJECT_TARS));
}

static unsigned worth_of(const struct tar_entry *entry, bool is_gsm)
{
    return 1U + 2U * (entry->domains[TAR_DOMAIN_OWN] == ACCESS_DOMAIN_FULL) +
           ((entry->application == TAR_FOR_SIM) == is_gsm);
}

bool ota_tar_for(const vusim_card *card, const vusim_file *start, bool is_gsm, uint32_t *tar)
{
    unsigned best = 0;
    struct tar_entry entry;
    struct target target;
    for (bytes_t rest = table_of(card); tars_next(&rest, &entry);) {
        if (ota_target_of(card, entry.tar, &target) && target.kind == TARGET_FILES &&
            target.start == start && worth_of(&entry, is_gsm) > best) {
            best = worth_of(&entry, is_gsm);
            *tar = entry.tar;
        }
    }
    return best > 0;
}

static uint32_t tar_of_isd(const vusim_card *card)
{
    struct tar_entry entry;
    for (bytes_t rest = table_of(card); tars_next(&rest, &entry);)
        if (entry.application == TAR_FOR_ISD)
            return entry.tar;
    return TAR_ISD;
}

static bool finds_its_file(const vusim_card *card, uint32_t tar, const struct vusim_command *select)
{
    struct target target;
    if (!ota_target_of(card, tar, &target))
        return false;
    struct vusim_selection from = {.df = target.start,
                                   .adf = file_is_adf(target.start) ? target.start : NULL};
    vusim_file *file;
    return select_find(&card->fs, &from, select->p1, select->data, &file) == VUSIM_SW_OK;
}

/* The USIM's TAR reaches the MF's files too, but a script for it does not start among them. */
uint32_t ota_usual_tar(const vusim_card *card, bytes_t first)
{
    struct vusim_command cmd;
    if (!command_parse(first, &cmd))
        cmd = (struct vusim_command){0};
    if (cmd.cla == VUSIM_CLASS_UICC && ram_has_instruction(cmd.ins))
        return tar_of_isd(card);
    bool is_gsm = card->is_gsm_only || cmd.cla == VUSIM_CLASS_GSM;
    uint32_t of_mf = TAR_UICC, of_usim;
    (void)ota_tar_for(card, card->fs.mf, is_gsm, &of_mf);
    if (is_gsm || !ota_tar_for(card, ota_usim_of(card), false, &of_usim))
        return of_mf;
    bool needs_mf = cmd.ins == INS_SELECT && !finds_its_file(card, of_usim, &cmd) &&
                    finds_its_file(card, of_mf, &cmd);
    return needs_mf ? of_mf : of_usim;
}
