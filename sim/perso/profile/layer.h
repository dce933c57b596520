/* A layer is one document of a profile. These functions merge its sections into the profile. */
#ifndef PERSO_PROFILE_LAYER_H
#define PERSO_PROFILE_LAYER_H

#include "perso/profile/profile.h"
#include "perso/profile/subset.h"

/* perso/euicc/layers.c takes these sections out of a document before the rest is merged. */
#define SECTION_ESIM_PROFILES "esim_profiles"
#define SECTION_EUICC_RAT "euicc_rat"

bool section_is_of_euicc(const char *key);

/* Merges the document in, without regard to what it extends. A built-in document says all about its
 * files; the files of any other are looked up in the catalogue. */
bool layer_load(struct profile *profile, struct document *document, bool is_builtin,
                struct vusim_error *error);

/* These say whether a key at a document's top level is a section, or at least a mistyped one. */
bool layer_has_section(const char *key);
bool layer_has_section_near(const char *key);

/* Says whether the document gives only settings, services, objects and the contents of files. A
 * partial profile can take such a layer, once layer_add_files has added the files that it names. */
bool layer_keeps_structure(const struct document *document);
void layer_add_files(const struct document *document, struct subset *set);

#endif
