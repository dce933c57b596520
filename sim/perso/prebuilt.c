#include "perso/prebuilt.h"

#include "apdu/error.h"

bool prebuilt_card(struct fs *fs, struct vusim_error *error)
{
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
