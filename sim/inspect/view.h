/* A view presents a card as people read it, for `show`, `ls`, `get`, `export`, `diff` and `check`.
 * The caller owns each JSON tree that a function returns, and gets NULL if memory is short. */
#ifndef INSPECT_VIEW_H
#define INSPECT_VIEW_H

#include "perso/profile/entry.h"
#include "perso/profile/subset.h"

#define MASK "********"

struct view {
    const vusim_card *card;
    const struct fs *fs;
    struct profile profile; /* Each entry's `source_file` is the card's file. */
    bool shows_secrets;
};

/* Fills a zeroed view of a card, which must outlive it. It needs closing even after a failure. */
bool view_open(struct view *view, const vusim_card *card, struct vusim_error *error);
void view_close(struct view *view);

static inline bool view_masks(const struct view *view, const struct entry *entry)
{
    return !view->shows_secrets &&
           (entry->definition.secret || entry_body(entry)->definition.secret);
}

/* Of a file without records, number 1 is all of it. */
static inline bytes_t view_record(const struct entry *entry, size_t number)
{
    const vusim_file *file = entry->source_file;
    return file->fcp->info.structure & WITH_RECORDS ? file_record(file, (unsigned)number)
                                                    : file_content(file);
}

/* Returns the FCP in hex, as the card answers SELECT. */
json_t *view_fcp(const struct view *view, const struct entry *entry);

/* The fields of a record; NULL if the file has no layout, or they do not parse. */
json_t *view_fields(const struct entry *entry, size_t number);

/* describe.c */

enum content_form {
    CONTENT_FIELDS,       /* wherever they parse; else hex */
    CONTENT_EXACT_FIELDS, /* only where they also give the same bytes again */
    CONTENT_TREE,         /* as a tree of objects, if the file can be taken as one */
    CONTENT_HEX,
    CONTENT_PATTERN, /* hex, with a long run at its end shortened to FF..FF or 00..00 */
};

/* Adds the keys that define the file in a profile, but for its rule. */
void describe_shape(json_t **map, const struct entry *entry);
json_t *describe_rule(const struct rule *rule);
/* Returns the file's path, description, shape and rule. */
json_t *describe_file(const struct entry *entry);
/* Returns a record as a profile would give it. */
json_t *describe_record(const struct entry *entry, size_t number, enum content_form form);
/* Returns a file's content. Records are a map by number, without those that are all FF. */
json_t *describe_content(const struct entry *entry, enum content_form form);

/* export.c: a profile that gives this card again, without the eSIM profiles of an eUICC */
json_t *view_export_tree(const struct view *view);
/* The objects that `settings` do not give by themselves */
json_t *export_objects(const struct view *view, json_t *settings);
bool object_is_secret(const char *name);

/* The card's faults, or an empty list if a profile could not give them */
json_t *export_faults(const struct view *view);

/* get.c: adds "value" to the map, and for a file or a record also "hex". */
bool view_get(const struct view *view, const char *key, json_t **result, struct vusim_error *error);
/* Opens a view that serves only view_get with this key. Without a key, it is view_open. */
bool view_open_for(struct view *view, const vusim_card *card, const char *key,
                   struct vusim_error *error);

/* summary.c */
json_t *view_summary(const struct view *view);
/* Returns the part of the summary that has the values of settings. */
json_t *summary_of_settings(const struct view *view);
/* Adds the files from which the summary reads the setting `key`. */
void summary_add_files(struct subset *set, const char *key);
/* The highest SQN and the slots of each application that has a history */
json_t *summary_of_sqns(const struct view *view, bool with_slots);

/* diff.c: a list of {"where": [keys], "a": value, "b": value}, without the side that has nothing */
json_t *view_diff_trees(const struct view *a, const struct view *b);
/* Gives such a list for two maps without secrets, and takes both. */
json_t *diff_maps(json_t *a, json_t *b);

/* whole_card.c: these do the same for any card, also for an eUICC with all its profiles. An eUICC
 * is compared with an ordinary card by its enabled profile. */
json_t *view_export(const struct view *view);
json_t *view_diff(const struct view *a, const struct view *b);

#endif
