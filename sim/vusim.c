/* These functions make, open and save a card. They join its memory, which comes from a profile or a
 * card file, to the runtime and the applets. */
#include <stdlib.h>
#include <vusim.h>

#include "apdu/error.h"
#include "apdu/hex.h"
#include "applets/builtin.h"
#include "fs/store.h"
#include "fs/store_path.h"
#include "internal.h"
#include "perso/downloaded.h"
#include "perso/profile/catalogue.h"
#include "runtime/applets.h"
#include "runtime/card_memory.h"
#include "runtime/euicc.h"

/* Only objects that a profile gives as bytes can keep a new card from starting. */
static bool start_new(vusim_card *card, const struct vusim_applet *const *applets,
                      const struct recipe *recipe, struct vusim_error *error)
{
    return card_start(card, applets, error) ||
           (recipe->profile && FAIL_IN(error, "%s: objects", recipe->profile));
}

static vusim_card *allocate(struct vusim_error *error)
{
    vusim_card *card = calloc(1, sizeof *card);
    if (!card) {
        error_set_no_memory(error);
        return NULL;
    }
    card->identify = catalogue_identify;
    card->build_package = personalise_downloaded;
    return card;
}

vusim_card *card_make(const struct recipe *recipe, struct vusim_error *error)
{
    vusim_card *card = allocate(error);
    if (card && personalise(&card->fs, recipe, error) &&
        start_new(card, builtin_applets, recipe, error))
        return card;
    card_close(card);
    return NULL;
}

/* The changed card starts first, so that nothing is stored that would not open. */
bool card_change(vusim_card *card, const struct recipe *recipe, struct vusim_error *error)
{
    struct applet_list applets = applets_list(card);
    vusim_card *changed = calloc(1, sizeof *changed);
    bool done = (changed || FAIL_NO_MEMORY(error)) &&
                personalise_again(&card->fs, &changed->fs, recipe, error) &&
                start_new(changed, applets.items, recipe, error) &&
                card_replace_memory(card, &changed->fs, error);
    card_close(changed);
    return done;
}

const char *vusim_version(void)
{
    return VUSIM_VERSION;
}

static bool check_arguments(const char *path, unsigned unknown_flags, struct vusim_error *error)
{
    if (!path)
        return FAIL(error, "the card file needs a name");
    return !unknown_flags ||
           FAIL(error, "%s: libvusim " VUSIM_VERSION " has no flag 0x%X; leave it out, or upgrade",
                path, unknown_flags);
}

/* CREATE FILE of vusim 0.1 left a standard file with its id for a name, and without its secrecy. */
static bool mask_created_files(struct fs *fs, struct vusim_error *error)
{
    for (size_t i = 1; i < fs->files.count; i++) {
        vusim_file *file = fs->files.items[i];
        struct file_identity identity = {0};
        if (strcmp(file->name, file_hex_name(&file->fcp->info, identity.name)) == 0 &&
            !catalogue_identify(file->parent, &file->fcp->info, &identity))
            return FAIL_NO_MEMORY(error);
        file->secret |= identity.is_secret;
    }
    return true;
}

static vusim_card *load(const char *path, bool as_copy, bool sync_full, struct vusim_error *error)
{
    vusim_card *card = allocate(error);
    if (card && store_check_path(path, false, error) &&
        (as_copy ? store_read(&card->fs, path, error)
                 : store_open(&card->journal.store, &card->fs, path, sync_full, error)) &&
        mask_created_files(&card->fs, error) &&
        (card_start(card, builtin_applets, error) || store_fail_damaged(error))) {
        euicc_finish_switch(card);
        card->switch_count = 0; /* Nobody has seen the card with its former profile. */
        return card;
    }
    error_prefix(error, "%s", path);
    card_close(card);
    return NULL;
}

vusim_card *vusim_open(const char *path, unsigned flags, struct vusim_error *error)
{
    error = OR_SCRATCH(error);
    if (!check_arguments(path, flags & ~(unsigned)VUSIM_OPEN_SYNC_NORMAL, error))
        return NULL;
    return load(path, false, !(flags & VUSIM_OPEN_SYNC_NORMAL), error);
}

vusim_card *card_read(const char *path, struct vusim_error *error)
{
    return load(path, true, false, error);
}

bool vusim_save(const vusim_card *card, const char *path, unsigned flags, struct vusim_error *error)
{
    error = OR_SCRATCH(error);
    return check_arguments(path, flags & ~(unsigned)VUSIM_SAVE_REPLACE, error) &&
           ((store_check_path(path, true, error) &&
             store_create(&card->fs, path, flags & VUSIM_SAVE_REPLACE, error)) ||
            FAIL_IN(error, "%s", path));
}
