/* These functions work on the eSIM profiles in a memory that no card is running on. A profile goes
 * in and comes out as the memory of an ordinary card. After a failure, a memory that was to be
 * changed or filled is only fit for clearing. */
#ifndef PERSO_EUICC_PROFILES_H
#define PERSO_EUICC_PROFILES_H

#include "runtime/isdp_store.h"

static inline bytes_t euicc_list(const struct fs *euicc)
{
    return fs_object_value(euicc, OBJECT_ISDPS);
}

/* Fails, and says so, if the card is no eUICC. */
bool euicc_check(const struct fs *fs, struct vusim_error *error);

/* Finds the one profile that has `name` as its ICCID or AID, or else as its nickname, or else as
 * its name. */
bool euicc_find(const struct fs *euicc, const char *name, struct isdp *isdp,
                struct vusim_error *error);

/* Fills an empty `plain` with a profile, on a chip like that of the default card. */
bool euicc_extract(const struct fs *euicc, unsigned number, struct fs *plain,
                   struct vusim_error *error);
/* Names the first property in which the chip of `plain` differs both from that of the default card
 * and from that of `euicc`, counting from `*index`. Returns NULL if there is none. */
const char *chip_next_difference(const struct fs *plain, const struct fs *euicc, size_t *index);

/* Calls off a switch that an LPA has asked for, and forgets the profile that a test profile has
 * displaced. */
bool euicc_forget_switches(struct fs *euicc, struct vusim_error *error);
/* Enables a profile, or none with NO_ISDP. */
bool euicc_enable(struct fs *euicc, unsigned number, struct vusim_error *error);

/* Gives a profile, which may be new, this ProfileInfo and, unless that is NULL, the memory `plain`.
 * It fails if another profile has the same ICCID or AID, or the eUICC has no room. */
bool euicc_store(struct fs *euicc, unsigned number, bytes_t info, const struct fs *plain,
                 struct vusim_error *error);
bool euicc_remove(struct fs *euicc, unsigned number, struct vusim_error *error);

/* Fails if a change has made the enabled profile larger than the eUICC has room for. */
bool euicc_check_growth(const struct fs *before, const struct fs *after, struct vusim_error *error);

/* Returns the content of EF.ICCID, or nothing if the card has no ICCID there. */
bytes_t iccid_in_file(const struct fs *fs);

#endif
