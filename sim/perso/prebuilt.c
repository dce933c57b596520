#include "perso/prebuilt.h"

#include "apdu/error.h"
#include "perso/profile/builtin.h"

static bool is_prebuilt(const struct recipe *recipe)
{
    return prebuilt_files[0].name && !recipe->row &&
           (!recipe->profile || strcmp(recipe->profile, DEFAULT_PROFILE) == 0) &&
           (!recipe->assignments || !recipe->assignments[0]);
}

bool personalise_quickly(struct fs *fs, const struct recipe *recipe, struct vusim_error *error)
{
    if (!is_prebuilt(recipe))
        return personalise(fs, recipe, error);
    for (const struct prebuilt_file *file = prebuilt_files; file->name; file++) {
        const struct file_definition definition = {
            .row = file - prebuilt_files + 1,
            .name = file->name,
            .secret = file->secret,
            .fcp = file->fcp,
            .content = file->content,
            .original = file->original ? fs->files.items[file->original - 1] : NULL,
        };
        if (!fs_add_file(fs, file->parent ? fs->files.items[file->parent - 1] : NULL, &definition,
                         error))
            return false;
    }
    for (const struct prebuilt_object *object = prebuilt_objects; object->name; object++)
        if (!fs_set_object(fs, object->name, object->value))
            return FAIL_NO_MEMORY(error);
    return true;
}
