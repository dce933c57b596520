/*
 * An image is a tree of files and its objects as one string of bytes. An eUICC keeps each profile
 * that is not enabled as an image. docs/reference/card-file.md gives the layout.
 */
#ifndef FS_IMAGE_H
#define FS_IMAGE_H

#include "fs/fs.h"

enum {
    IMAGE_SIZE_MAX = 8 << 20, /* A card file takes no larger one. */
};

/* Makes an image of the files, and of the objects whose names `takes` accepts. The caller frees it.
 * Fails if memory is short. */
bool image_pack(const struct fs *fs, bool (*takes)(const char *name), struct blob *image);

/* Returns the length of what image_pack would make. */
size_t image_size(const struct fs *fs, bool (*takes)(const char *name));

/* Fills an empty `fs`, which still needs clearing after a failure. */
bool image_unpack(bytes_t image, struct fs *fs, struct vusim_error *error);

#endif
