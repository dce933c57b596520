/*
 * This module keeps the profiles of an eUICC in its memory.
 *
 * The enabled profile is the card's files and objects, as on any other card. Each other profile is
 * an image (fs/image.h) in an object of the eUICC, where no command can reach it. While a profile
 * is enabled, the eUICC's own few files are such an image too, under the number NO_ISDP.
 *
 * The functions that take a journal change `fs` within its open transaction, and fail if memory is
 * short.
 */
#ifndef RUNTIME_ISDP_STORE_H
#define RUNTIME_ISDP_STORE_H

#include "apdu/isdp.h"
#include "fs/journal.h"

/* An image's object has this name, and then the profile's number. */
#define OBJECT_IMAGE_PREFIX EUICC_PREFIX "image."

bool fs_is_euicc(const struct fs *fs);
unsigned fs_enabled_isdp(const struct fs *fs);
/* Returns whether an object stays when profiles switch, as the ATR and the eUICC's keys do. */
bool object_is_of_chip(const char *name);
/* Returns a profile's image, which is empty while that profile is enabled. */
bytes_t isdp_image(const struct fs *fs, unsigned number);

/* Fails if the list of profiles is malformed, or does not agree with the images. */
bool isdps_check(const struct fs *fs, struct vusim_error *error);

/* Adds a profile to the list, or changes its ProfileInfo. An empty `info` takes it off the list. */
bool isdp_set_info(struct journal *journal, struct fs *fs, unsigned number, bytes_t info);
/* Stores `memory`, but for the objects of the chip, as a profile's image. NULL removes the image.
 */
bool isdp_set_image(struct journal *journal, struct fs *fs, unsigned number,
                    const struct fs *memory);

/*
 * Fills an empty `switched` with the memory that `fs` would have if the profile with this number
 * were enabled instead. It still needs clearing after a failure.
 */
bool isdp_switch(const struct fs *fs, unsigned number, struct fs *switched,
                 struct vusim_error *error);

#endif
