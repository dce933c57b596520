/* One change to a file or an object. The journal keeps it for undoing, and the store writes it. */
#ifndef FS_CHANGE_H
#define FS_CHANGE_H

#include "fs/fs.h"

struct change {
    struct fs *fs;    /* NULL if only the bytes of a content or of an object have changed */
    vusim_file *file; /* NULL for a change to an object */
    struct object *object;
    struct blob *blob; /* The bytes that were replaced; NULL if the file was added or removed */
    struct blob before;
    bool removal;
};

#endif
