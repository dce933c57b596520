#include "perso/build/partial.h"

#include <stdlib.h>
#include <strings.h>

#include "perso/build/build.h"
#include "perso/build/groups.h"
#include "perso/build/identity.h"
#include "perso/build/ota.h"
#include "perso/profile/registry_section.h"
#include "runtime/key_places.h"
#include "runtime/pin.h"

void partial_start_set(struct subset *set, const struct fs *fs)
{
    subset_start(set, fs);
    subset_add_standard(set, UST_PATH);
    identity_add_files(set);
}

/* A layer adds a standard file by naming it. */
static bool adds_files(const struct profile *profile, const struct subset *set)
{
    size_t count = 0;
    for (size_t i = subset_next(set, 0); i < set->fs->files.count; i = subset_next(set, i + 1))
        count++;
    return profile->entry_count != count;
}

/* Whether other files would have to change with the profile's: EF.DIR and EF.ARR get records for
 * them, and the size of one counts for its links and for the card's memory. */
static bool reaches_further(const struct profile *profile, const struct subset *set)
{
    size_t i = subset_next(set, 0);
    for (const struct entry *entry = profile->mf; entry; entry = entry->next) {
        const vusim_file *file = set->fs->files.items[i];
        if (strcasecmp(entry->name, ARR_NAME) == 0 ||
            (!file_is_df(file) &&
             definition_size(&entry_body(entry)->definition) != file->fcp->size))
            return true;
        i = subset_next(set, i + 1);
    }
    return profile_find(profile, DIR_PATH) != NULL;
}

static bool write_contents(const struct profile *profile, const struct subset *set, struct fs *fs)
{
    size_t i = subset_next(set, 0);
    for (const struct entry *entry = profile->mf; entry; entry = entry->next) {
        vusim_file *file = fs->files.items[i];
        bytes_t content = blob_bytes(entry->content);
        if (!file_is_link(file) && !bytes_equal(file_content(file), content) &&
            !file_set_content(file, content))
            return false;
        i = subset_next(set, i + 1);
    }
    return true;
}

void swap_objects(struct fs *one, struct fs *other)
{
    struct object *objects = one->objects;
    struct object *euicc_objects = one->euicc_objects;
    one->objects = other->objects;
    one->euicc_objects = other->euicc_objects;
    other->objects = objects;
    other->euicc_objects = euicc_objects;
}

/* The objects are few, and are all built anew. A universal PIN stands in every FCP, and the
 * set lacks the files that group keys change, and the key files. */
bool build_partially(struct profile *profile, const struct subset *set, struct fs *fs)
{
    struct vusim_error error;
    struct fs objects = {0};
    bool built = !groups_are_set(profile) && !adds_files(profile, set) &&
                 has_service_files(profile, set->fs) && build_platform(profile, &objects, &error) &&
                 !fs_is_programmable(&objects) && !pin_on_card(&objects, VUSIM_UNIVERSAL_PIN) &&
                 !pin_on_card(set->fs, VUSIM_UNIVERSAL_PIN) &&
                 build_euicc_identity(profile, &objects, &error) &&
                 build_subscription(profile, &objects, &error) &&
                 build_contents(profile, &objects, &error) && !reaches_further(profile, set) &&
                 fs_copy(fs, set->fs, &error);
    swap_objects(fs, &objects);
    fs_clear(&objects);
    built = built && write_contents(profile, set, fs) && store_memory(profile, fs, &error) &&
            registry_suits_settings(profile, fs, &error) &&
            fs_set_object(fs, OBJECT_OTA_ADVICE, fs_object_value(set->fs, OBJECT_OTA_ADVICE));
    if (built)
        note_missing_applications(profile, fs);
    return built;
}

/* Whether every name is valid, and no DF has one twice. The table holds the files by their names.
 */
static bool has_own_names(const struct fs *fs)
{
    size_t size = 2 * fs->files.count + 1;
    const vusim_file **table = calloc(size, sizeof(vusim_file *));
    bool is_own = table && strcmp(fs->mf->name, MF_NAME) == 0;
    for (size_t i = 1; is_own && i < fs->files.count; i++) {
        const vusim_file *file = fs->files.items[i];
        size_t at = name_hash(file->parent->row, file->name) % size;
        while (table[at] &&
               (table[at]->parent != file->parent || strcasecmp(table[at]->name, file->name) != 0))
            at = (at + 1) % size;
        is_own = !table[at] && is_valid_name(file->name);
        table[at] = file;
    }
    free(table);
    return is_own;
}

bool card_is_as_built(const struct fs *fs)
{
    for (size_t i = 0; i < fs->files.count; i++) {
        const vusim_file *file = fs->files.items[i];
        if (file->row != i + 1 || (file->original->secret && !file->secret))
            return false;
    }
    return has_own_names(fs) && ota_advice_is_as_built(fs);
}
