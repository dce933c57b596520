/* A subset holds those files of a card that one change or one question can reach. A partial
 * profile has entries for these files alone, and so costs little however large the card is. */
#ifndef PERSO_PROFILE_SUBSET_H
#define PERSO_PROFILE_SUBSET_H

#include "fs/fs.h"

struct subset {
    const struct fs *fs;
    bool has[FILE_COUNT_MAX]; /* A file has the same index here as in `fs->files`. */
};

/* Starts a set with the MF and the ADFs, among which any lookup may have to choose the USIM. */
void subset_start(struct subset *set, const struct fs *fs);

/* Adds the file, the DFs above it, and for a link also its original. */
void subset_add(struct subset *set, const vusim_file *file);
void subset_add_all(struct subset *set);
/* Adds each file that profile_find_standard might return for `path`, which may be NULL. */
void subset_add_standard(struct subset *set, const char *path);

/* Returns the index of the set's first file from `index` on, or else the card's number of files. */
size_t subset_next(const struct subset *set, size_t index);

/* This goes through the files in a DF that a name may mean: those whose names have its key
 * (fs/shared.h), those that have one of the ids, and in the MF all ADFs. */
struct candidates {
    const struct fs *fs;
    const vusim_file *df;
    uint8_t name_key;
    const uint16_t *ids;
    size_t id_count;
    size_t place; /* This starts as 0. */
};

/* Returns NULL after the last. A file may come twice. */
const vusim_file *candidates_next(struct candidates *candidates);

#endif
