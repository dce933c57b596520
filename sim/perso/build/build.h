/* A build turns a merged profile into a card's memory. This header lists its steps in their order.
 */
#ifndef PERSO_BUILD_BUILD_H
#define PERSO_BUILD_BUILD_H

#include "perso/profile/entry.h"

#define DIR_PATH "EF.DIR"
#define UST_PATH "ADF.USIM/EF.UST"

/* Fills an empty `fs` by taking each of the steps below. */
bool build_card(struct profile *profile, struct fs *fs, struct vusim_error *error);

/* Writes the objects that the profile gives as bytes, and those of the card itself: PINs, ATR and
 * quirks. */
bool build_platform(const struct profile *profile, struct fs *fs, struct vusim_error *error);

/* Writes an eUICC's default SM-DP+ address and the size of its memory. */
bool build_euicc_settings(const struct profile *profile, struct fs *fs, struct vusim_error *error);
/* Gives an eUICC its EID, and keys and certificates for it. */
bool build_euicc_identity(struct profile *profile, struct fs *fs, struct vusim_error *error);

/* Writes the objects that authentication needs. */
bool build_subscription(const struct profile *profile, struct fs *fs, struct vusim_error *error);

/* Adds the files that the services call for which a user has switched on, and mends those that a
 * terminal could not use. It adds a note for what it cannot mend, and for each service whose
 * behaviour the card lacks. */
bool bring_service_files(struct profile *profile, struct vusim_error *error);
/* For a partial profile of `card`, this says whether bring_service_files would leave every file as
 * it is. It adds the same notes on behaviour. */
bool has_service_files(struct profile *profile, const struct fs *card);

/* Gives every entry its content: a layer's settings, then its content, then its services. The
 * key files of a programmable card may change the objects in `fs`. */
bool build_contents(struct profile *profile, struct fs *fs, struct vusim_error *error);

/* Fills in EF.ARR and EF.DIR. */
bool build_directories(struct profile *profile, struct vusim_error *error);

/* Adds every entry to `fs`, and gives the card its memory. */
bool build_files(struct profile *profile, struct fs *fs, struct vusim_error *error);
/* Sets the size of the memory once the files are there. build_files calls this. */
bool store_memory(struct profile *profile, struct fs *fs, struct vusim_error *error);
/* Adds a note for each record of EF.DIR whose application SELECT would not find. */
void note_missing_applications(struct profile *profile, const struct fs *fs);

/* What the steps share */

/* Enlarges the files that a service or a setting needs larger, such as EF.UST. */
void grow_for_settings(const struct profile *profile);
/* Gives the content that the EF `body` would have with `definition` after `last_layer`, without the
 * settings. The caller frees it. It is left empty if it is faulty, which build_contents reports. So
 * this fails only if memory is short. */
bool content_preview(const struct profile *profile, const struct entry *body,
                     const struct definition *definition, unsigned last_layer, struct blob *content,
                     struct vusim_error *error);

/* Whether the settings from `first` to `last` replace an object that was given as bytes. */
bool settings_prevail(const struct profile *profile, enum setting first, enum setting last,
                      const char *object);

/* Makes the entry refer to the record of EF.ARR that already holds its rule, if one does.
 * True too if it has no EF.ARR, and so the rule stands in its FCP. */
bool find_rule(const struct profile *profile, struct entry *entry);
/* After find_rule: whether EF.ARR holds the entry's rule, but not its form for the universal PIN */
bool lacks_universal_record(const struct entry *entry);
/* Whether SELECT finds an ADF or a built-in applet by this AID, which may be truncated */
bool aid_can_be_selected(const struct fs *fs, bytes_t aid);
bool is_listed_application(const struct profile *profile, const struct entry *adf);

/* From the entry's definition and rule reference. `fs` has the PINs. */
void entry_encode_fcp(const struct entry *entry, const struct fs *fs, struct vusim_buffer *out);
/* The FCP that was given, with what the definition has changed since, but for its rule */
void entry_revise_fcp(const struct entry *entry, struct vusim_buffer *out);
void entry_encode_rule(const struct entry *entry, struct vusim_buffer *out);

#endif
