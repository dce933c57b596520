/* One change to a file or an object. The journal keeps it for undoing, and the store writes it. */
#ifndef FS_CHANGE_H
#define FS_CHANGE_H

#include "fs/fs.h"

enum change_kind {
    CHANGE_OF_OBJECT,
    CHANGE_OF_CONTENT,
    CHANGE_OF_FCP,
    CHANGE_ADDS_FILE,
    CHANGE_REMOVES_FILE,
};

struct change {
    enum change_kind kind;
    struct fs *fs;    /* NULL for a change of an object or a content, whose undoing needs none */
    vusim_file *file; /* NULL for a change of an object */
    struct object *object;
    /* What was replaced, for each of the first three kinds. The change owns it. */
    struct blob old_value;
    const struct content *old_content;
    const struct file_label *old_label;
};

#endif
