/*
 * This module reads and writes the text of the setting ota_tars. That is TAR:APPLICATION for each
 * TAR, which its level and its access domains may follow after further colons, with commas between
 * the TARs.
 */
#ifndef PERSO_PROFILE_TAR_LIST_H
#define PERSO_PROFILE_TAR_LIST_H

#include <jansson.h>

#include "apdu/tars.h"

/* A structure of all zeros is an empty list. The entries are in the order of their TARs. */
struct tar_list {
    struct tar_entry entries[TAR_COUNT_MAX];
    size_t count;
};

/* Fails if the list is full, or has the TAR already. The list then points to the entry's AID. */
bool tar_list_add(struct tar_list *list, const struct tar_entry *entry, struct vusim_error *error);
/* Writes the value of OBJECT_TARS into an empty buffer. That stays empty for the default table. */
void tar_list_encode(const struct tar_list *list, struct vusim_buffer *object);

/* Does the same for a text. An empty text stands for the default table. */
bool tar_list_parse(const char *text, struct vusim_buffer *object, struct vusim_error *error);
/* Returns the text for a value of OBJECT_TARS, or NULL if memory is short. */
json_t *tar_list_describe(bytes_t object);

/* Returns whether a card can demand this minimum SPI1. */
bool is_security_level(uint8_t level);

#endif
