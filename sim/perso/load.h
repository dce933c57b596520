/* Reading profiles. */
#ifndef PERSO_LOAD_H
#define PERSO_LOAD_H

#include "perso/profile/profile.h"

#define DEFAULT_PROFILE "usim"
#define EMPTY_PROFILE "empty"

/* Reads a built-in profile or a file, after all that it extends. `assignments` are those that will
 * follow, as they may pick a subscriber. */
bool profile_load(struct profile *profile, const char *name, const char *const *assignments,
                  struct vusim_error *error);
/* Likewise, but takes the built-in profile that it starts from out of the mould. */
struct base_cache;
bool profile_load_cached(struct profile *profile, const char *name, const char *const *assignments,
                         struct base_cache *base_cache, struct vusim_error *error);
/* Reads a file that extends nothing but what the profile has so far. */
bool profile_load_changes(struct profile *profile, const char *path, const char *const *assignments,
                          struct vusim_error *error);
/* Reads the catalogue, and the files that only a built-in card has. */
bool profile_load_known_files(struct profile *profile, struct vusim_error *error);

/* The settings that a list of assignments replaces */
struct setting_flags settings_replaced_by(const char *const *assignments);

/* layer.c: merges a document in, whatever it extends. A built-in one says all about its files;
 * those of others are looked up in the catalogue. */
bool layer_load(struct profile *profile, struct document *document, bool is_builtin,
                struct vusim_error *error);

/* Whether a key at a document's top level is a section; or at least a mistyped one */
bool layer_has_section(const char *key);
bool layer_has_section_near(const char *key);

/* definition.c: merges what `map` says into the entry's definition. */
bool definition_load(struct profile *profile, struct entry *entry, struct node map, bool is_builtin,
                     struct vusim_error *error);
/* Takes all that an FCP says, which must outlive the definition. */
bool definition_from_fcp(struct definition *definition, bytes_t fcp, struct vusim_error *error);
/* As a profile writes them */
const char *structure_name(enum vusim_structure structure);
const char *life_cycle_name(enum vusim_life_cycle life_cycle);

/* assignment.c: merges in a list of KEY=VALUE that ends with NULL, or is NULL. */
bool assignments_load(struct profile *profile, const char *const *assignments,
                      struct vusim_error *error);
/* The value of the last one with this key; NULL if there is none. */
const char *assignments_value(const char *const *assignments, const char *key);

#endif
