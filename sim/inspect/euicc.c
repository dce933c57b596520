#include "inspect/euicc.h"

#include "apdu/error.h"
#include "perso/euicc/profiles.h"
#include "runtime/applets.h"
#include "runtime/card_memory.h"

static bool copy_chip(const struct fs *euicc, struct fs *plain, struct vusim_error *error)
{
    static const char *const objects[] = {OBJECT_ATR, OBJECT_PROTOCOL, OBJECT_QUIRKS};
    for (size_t i = 0; i < COUNT_OF(objects); i++)
        if (!fs_set_object(plain, objects[i], fs_object_value(euicc, objects[i])))
            return FAIL_NO_MEMORY(error);
    return true;
}

vusim_card *esim_card_at(const vusim_card *euicc, unsigned number, enum chip chip,
                         struct vusim_error *error)
{
    struct fs fs = {0};
    struct applet_list applets = applets_list(euicc);
    bool has_memory = number == NO_ISDP
                          ? isdp_switch(&euicc->fs, number, &fs, error)
                          : euicc_extract(&euicc->fs, number, &fs, error) &&
                                (chip == CHIP_USUAL || copy_chip(&euicc->fs, &fs, error));
    vusim_card *card = has_memory ? card_start_copy(&fs, applets.items, error) : NULL;
    if (card)
        card->identify = euicc->identify;
    fs_clear(&fs);
    return card;
}

bool esim_check_enabled(const vusim_card *card, struct vusim_error *error)
{
    return !fs_is_euicc(&card->fs) || fs_enabled_isdp(&card->fs) != NO_ISDP ||
           card->fs.adfs.count > 0 ||
           FAIL(error, "the eUICC has no profile enabled; enable one, or name one with --esim");
}

vusim_card *esim_card(const vusim_card *euicc, const char *name, enum chip chip,
                      struct vusim_error *error)
{
    struct isdp isdp = {.number = (uint8_t)fs_enabled_isdp(&euicc->fs)};
    bool found =
        name ? euicc_find(&euicc->fs, name, &isdp, error) : esim_check_enabled(euicc, error);
    return found ? esim_card_at(euicc, isdp.number, chip, error) : NULL;
}

bool esim_check_all(const vusim_card *card, struct vusim_error *error)
{
    if (!fs_is_euicc(&card->fs))
        return true;
    bytes_t rest = euicc_list(&card->fs);
    struct isdp isdp = {.number = NO_ISDP};
    do {
        vusim_card *trial = esim_card_at(card, isdp.number, CHIP_USUAL, error);
        if (!trial)
            return false;
        card_close(trial);
    } while (isdp_next(&rest, &isdp));
    return true;
}

bool part_open(struct part *part, const struct view *euicc, unsigned number,
               struct vusim_error *error)
{
    part->view.shows_secrets = euicc->shows_secrets;
    part->card = esim_card_at(euicc->card, number, CHIP_USUAL, error);
    return part->card && view_open(&part->view, part->card, error);
}

void part_close(struct part *part)
{
    view_close(&part->view);
    card_close(part->card);
}
