/* A card's identity is the settings that stand in files: the IMSI, the length of its MNC, the
 * ICCID, the MSISDN and the SPN. These functions read and write them in the entries' contents. */
#ifndef PERSO_BUILD_IDENTITY_H
#define PERSO_BUILD_IDENTITY_H

#include "perso/profile/entry.h"
#include "perso/profile/subset.h"

enum {
    IMSI_DIGITS_MAX = 15,
};

struct identity {
    char imsi[IMSI_DIGITS_MAX + 1]; /* empty for none */
    unsigned mnc_length;
};

/* From the USIM's EF.IMSI and EF.AD, or else from those of DF.GSM */
struct identity identity_of_files(const struct profile *profile);
/* Takes over what the layers from `first` to `last` set. */
void identity_update(struct identity *identity, const struct settings *settings, unsigned first,
                     unsigned last);
/* Without an IMSI, the test network 001-01 */
void identity_home_plmn(const struct identity *identity, uint8_t plmn[PLMN_SIZE]);

/* Adds the files that the functions of this header read or write, except EF.UST. */
void identity_add_files(struct subset *set);

/* Writes what one layer sets, and all that follows from it. */
bool identity_write(struct profile *profile, unsigned layer, struct vusim_error *error);

/* Tells the user of a setting that the same layer's content has overruled, and of a content for
 * EF.IMSI that the MNC length may not suit. */
void identity_note_conflicts(struct profile *profile);

/* Whether the files that `layer` speaks of may have been removed since */
bool removal_follows(const struct profile *profile, unsigned layer);

#endif
