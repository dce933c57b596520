/*
 * This module reads and writes the members of JSON maps and the entries of lists, allowing for the
 * ways in which people type them.
 */
#ifndef CODEC_MEMBERS_H
#define CODEC_MEMBERS_H

#include "codec/field.h"

/* Compares two names in any letter case, and treats spaces, hyphens and underscores alike. */
bool same_name(const char *a, const char *b);

/*
 * Returns the value under `name`, or NULL if it is absent or null. If the map has several spellings
 * of the key, the last counts, as that is the one that was merged in.
 */
const json_t *member_get(const json_t *object, const char *name);

/*
 * Merges `changes` into decoded `fields`. A map is merged into a map, and a null removes a field.
 * Returns false if memory is short.
 */
bool members_merge(json_t *fields, const json_t *changes);

/* These two take ownership of `value`. It may be NULL, which they report as a lack of memory. */
bool member_set(json_t *object, const char *name, json_t *value, struct vusim_error *error);
bool entry_add(json_t *list, json_t *value, struct vusim_error *error);

/* Returns the list under `name`, adding an empty one if needed, or NULL if memory is short. */
json_t *member_list(json_t *object, const char *name, struct vusim_error *error);

/* These count the keys of `object` that belong to `field`, or to the fields of `group`. */
size_t member_count(const struct field *field, const json_t *object);
size_t members_count(const struct field *group, const json_t *object);

/* Checks that `value` is a map, and has only keys of the group. */
bool members_check(const struct field *group, const json_t *value, struct encoder *encoder);

/*
 * Records the value under `name` as the culprit, puts `name` before the message, and returns false.
 */
bool member_fail(const json_t *object, const char *name, struct encoder *encoder);

/* member_read calls `read` with the text under `name`, and succeeds if there is no such member. */
typedef bool text_reader(const char *text, void *context, struct vusim_error *error);
bool member_read(const json_t *object, const char *name, text_reader *read, void *context,
                 struct encoder *encoder);

/*
 * These visit each entry of a list. A list may also be given as its only entry, or as one text with
 * commas.
 */
typedef bool entry_visitor(const json_t *entry, void *context, struct encoder *encoder);
bool entries_each(const json_t *list, entry_visitor *visit, void *context, struct encoder *encoder);
bool entries_read(const json_t *list, text_reader *read, void *context, struct encoder *encoder);

#endif
