/* An entry is an item of the section `esim_profiles`. It installs an eSIM profile, or changes one
 * that the eUICC has. docs/reference/euicc-profiles.md lists its keys. */
#ifndef PERSO_EUICC_ENTRY_H
#define PERSO_EUICC_ENTRY_H

#include "apdu/isdp.h"
#include "perso/plain_card.h"

/* This is an eUICC while it is being made or changed. After a failure, `fs` needs clearing. */
struct workpiece {
    struct fs *fs;
    struct profile *owner; /* This keeps the documents, and collects the notes. */
    bool takes_no_pipes;
};

/* Does what the entry says. Its card also gets `assignments`, which may be NULL. */
bool entry_apply(const struct workpiece *euicc, struct node entry, const char *const *assignments,
                 struct vusim_error *error);

/* These apply a layer and assignments, either of which may be NULL. The first changes one profile,
 * and the second the eUICC itself together with its enabled profile. */
bool workpiece_change_profile(const struct workpiece *euicc, unsigned number,
                              const struct document *layer, const char *const *assignments,
                              struct vusim_error *error);
bool workpiece_change(const struct workpiece *euicc, const struct document *layer,
                      const char *const *assignments, struct vusim_error *error);

/* Takes over a list of notes, which may be NULL. */
void workpiece_take_notes(const struct workpiece *euicc, json_t *notes);

/* Makes a document with the source and the lines of `whole`, and takes over `root` for it. Returns
 * NULL if memory is short, or was when `root` was made. */
struct document *workpiece_add_part(const struct workpiece *euicc, const struct document *whole,
                                    json_t *root, struct vusim_error *error);

#endif
