/*
 * This module has what the importers of one subscriber share, whether the subscriber is a row of a
 * file or a UE's configuration.
 */
#ifndef PERSO_SUBSCRIBER_H
#define PERSO_SUBSCRIBER_H

#include "perso/import/import.h"

enum {
    NAME_LIST_SIZE = 400,
};

/* This list joins names with commas, for a note. It starts out as zeros. */
struct name_list {
    char text[NAME_LIST_SIZE + sizeof " and more"];
    bool is_full;
};

void name_list_add(struct name_list *list, const char *name);

bool subscriber_setting_is_valid(const char *key, const char *text, struct vusim_error *error);

/* Puts a setting from `line` into the document. It is an error if the text is not valid, unless a
 * later layer replaces the setting; it is then left out. */
bool subscriber_set(const struct import *import, const char *key, const char *text, size_t line,
                    struct vusim_error *error);

/* Returns the text that subscriber_set has put under `key`, or NULL if there is none. */
const char *subscriber_setting(const struct import *import, const char *key);

/* Gives a file its content. Takes ownership of `content`, which is NULL if memory was short. */
bool subscriber_set_file(const struct import *import, const char *name, json_t *content,
                         size_t line, struct vusim_error *error);

/* Derives an ICCID from the IMSI, for a new card whose input has an IMSI but no ICCID. */
bool subscriber_derive_iccid(const struct import *import, size_t line, struct vusim_error *error);

/*
 * Tells the user that the `holder`, such as "row", lacks `what`, unless it or a later layer gives
 * the setting `key`.
 */
void subscriber_note_lack(const struct import *import, const char *holder, const char *key,
                          const char *what);

#endif
