/*
 * This header describes one change to a file or an object. The journal keeps the change so that it
 * can undo it, and the store writes it to the card file.
 */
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
    /* It is NULL for a change of an object or of content, which can be undone without it. */
    struct fs *fs;
    vusim_file *file; /* It is NULL for a change of an object. */
    struct object *object;
    /* The first three kinds of change each keep what they replaced here. The change owns it. */
    struct blob old_value;
    const struct content *old_content;
    const struct file_label *old_label;
};

#endif
