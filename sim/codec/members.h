/* The keys of a map and the entries of a list, as people type them. */
#ifndef CODEC_MEMBERS_H
#define CODEC_MEMBERS_H

#include "codec/field.h"

/* In any letter case, and with spaces, hyphens and underscores alike. */
bool same_name(const char *a, const char *b);

/* Of several spellings of the key the last, which is the one that was merged in. NULL if absent. */
const json_t *member_get(const json_t *object, const char *name);

/* Lays `changes` over decoded fields, and a map over a map; a null takes a field away. False if
 * memory is short. */
bool members_merge(json_t *fields, const json_t *changes);

/* These two take over `value`, which is NULL if there was no memory for it. */
bool member_set(json_t *object, const char *name, json_t *value, struct vusim_error *error);
bool entry_add(json_t *list, json_t *value, struct vusim_error *error);

/* The list under `name`, which is added if need be. NULL on failure. */
json_t *member_list(json_t *object, const char *name, struct vusim_error *error);

/* How many keys of `object` belong to `field`, or to the fields of `group`. */
size_t member_count(const struct field *field, const json_t *object);
size_t members_count(const struct field *group, const json_t *object);

/* That `value` is a map, and has only keys of the group. */
bool members_check(const struct field *group, const json_t *value, struct encoder *encoder);

/* Blames the value under `name`, and names it in the message. */
bool member_fail(const json_t *object, const char *name, struct encoder *encoder);

/* Calls `read` with the text under `name`, if there is one. */
typedef bool text_reader(const char *text, void *context, struct vusim_error *error);
bool member_read(const json_t *object, const char *name, text_reader *read, void *context,
                 struct encoder *encoder);

/* A list may also be given as its only entry, or as one text with commas. */
typedef bool entry_visitor(const json_t *entry, void *context, struct encoder *encoder);
bool entries_each(const json_t *list, entry_visitor *visit, void *context, struct encoder *encoder);
bool entries_read(const json_t *list, text_reader *read, void *context, struct encoder *encoder);

#endif
