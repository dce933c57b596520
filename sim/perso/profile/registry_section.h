/* This module reads a profile's sections `load_files` and `applets` into the card's registry and
 * the objects of its instances. Each section is a map by AID, which changes what earlier layers
 * gave. */
#ifndef PERSO_PROFILE_REGISTRY_SECTION_H
#define PERSO_PROFILE_REGISTRY_SECTION_H

#include "apdu/gp_registry.h"
#include "perso/profile/profile.h"

#define SECTION_APPLETS "applets"
#define SECTION_LOAD_FILES "load_files"

/* Reads the two sections of a document's `root`, if it has them. */
bool registry_load(struct profile *profile, struct node root, struct vusim_error *error);

/* Checks the instances against the ADFs, the ISD's AID and the card's TARs, which any layer may
 * have set, and the ISD's AID against the others. `fs` is the finished card. */
bool registry_suits_settings(const struct profile *profile, const struct fs *fs,
                             struct vusim_error *error);

/* Returns the section that a key of `get` or `set` starts with, as in applets.AID; or else NULL. */
const char *registry_section_of(const char *key);

/* Returns the name by which an instance knows a stored object, or NULL if that is not its own. */
const char *instance_object_name(const char *stored, unsigned number);

#endif
