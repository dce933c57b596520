/* These functions compare two cards. The bytes decide whether two files differ, and the files'
 * descriptions only say how. */
#include <fnmatch.h>

#include "apdu/isdp.h"
#include "document/tree.h"
#include "inspect/registry.h"
#include "inspect/view.h"
#include "perso/build/from_card.h"
#include "perso/profile/lookup.h"
#include "perso/profile/toolkit_section.h"

struct comparison {
    json_t *differences;
    json_t *where; /* the keys that lead to what is being compared */
    bool shows_secrets, masks;
};

static void put_side(const struct comparison *comparison, json_t **difference, const char *side,
                     json_t *value)
{
    if (value)
        tree_put(difference, side, comparison->masks ? json_string(MASK) : json_incref(value));
}

static void report(struct comparison *comparison, json_t *a, json_t *b)
{
    json_t *difference = json_object();
    tree_put(&difference, "where", json_copy(comparison->where));
    put_side(comparison, &difference, "a", a);
    put_side(comparison, &difference, "b", b);
    tree_append(&comparison->differences, difference);
}

static void enter(struct comparison *comparison, const char *key)
{
    tree_append(&comparison->where, json_string(key));
}

static void leave(struct comparison *comparison)
{
    json_array_remove(comparison->where, json_array_size(comparison->where) - 1);
}

typedef bool secrecy(const char *key);

/* NOLINTBEGIN(misc-no-recursion): as deep as the trees, which are our own */
static void compare_maps(struct comparison *comparison, json_t *a, json_t *b, secrecy *is_secret);

static void compare_key(struct comparison *comparison, const char *key, json_t *a, json_t *b,
                        secrecy *is_secret)
{
    json_t *in_a = json_object_get(a, key);
    json_t *in_b = json_object_get(b, key);
    bool masked = comparison->masks;
    comparison->masks |= !comparison->shows_secrets && is_secret && is_secret(key);
    enter(comparison, key);
    if (json_is_object(in_a) && json_is_object(in_b))
        compare_maps(comparison, in_a, in_b, NULL);
    else if (!json_equal(in_a, in_b))
        report(comparison, in_a, in_b);
    leave(comparison);
    comparison->masks = masked;
}

static void compare_maps(struct comparison *comparison, json_t *a, json_t *b, secrecy *is_secret)
{
    for (void *pair = json_object_iter(a); pair; pair = json_object_iter_next(a, pair))
        compare_key(comparison, json_object_iter_key(pair), a, b, is_secret);
    for (void *pair = json_object_iter(b); pair; pair = json_object_iter_next(b, pair))
        if (!json_object_get(a, json_object_iter_key(pair)))
            compare_key(comparison, json_object_iter_key(pair), a, b, is_secret);
}
/* NOLINTEND(misc-no-recursion) */

/* Takes both maps, and says whether they differ. */
static bool compare_parts(struct comparison *comparison, json_t *a, json_t *b, secrecy *is_secret)
{
    size_t before = json_array_size(comparison->differences);
    if (a && b)
        compare_maps(comparison, a, b, is_secret);
    else
        tree_append(&comparison->differences, NULL);
    json_decref(a);
    json_decref(b);
    return json_array_size(comparison->differences) > before;
}

static json_t *map_of(const char *key, json_t *value)
{
    json_t *map = json_object();
    tree_put(&map, key, value);
    return map;
}

/* The histories are compared slot by slot, and which application was last is a terminal's doing. */
static json_t *other_objects(const struct view *view, json_t *settings)
{
    json_t *objects = settings ? export_objects(view, settings) : NULL;
    json_object_del(objects, OBJECT_EID); /* The setting `eid` says the same. */
    for (void *pair = json_object_iter(objects); pair;) {
        const char *name = json_object_iter_key(pair);
        pair = json_object_iter_next(objects, pair);
        if (fnmatch("selected.*", name, 0) == 0 || fnmatch("?sim.sqn", name, 0) == 0)
            json_object_del(objects, name);
    }
    return objects;
}

static void compare_sqns(struct comparison *comparison, const struct view *a, const struct view *b)
{
    enter(comparison, "sqn");
    if (!compare_parts(comparison, summary_of_sqns(a, false), summary_of_sqns(b, false), NULL))
        compare_parts(comparison, summary_of_sqns(a, true), summary_of_sqns(b, true), NULL);
    leave(comparison);
}

/* An entry that only one card has is reported whole, but with its secrets masked. */
static void compare_registries(struct comparison *comparison, const struct view *a,
                               const struct view *b, const char *section)
{
    const struct view *views[] = {a, b};
    json_t *whole[2], *shown[2];
    for (size_t i = 0; i < COUNT_OF(views); i++) {
        whole[i] = describe_registry(views[i], section, REGISTRY_WHOLE);
        shown[i] = describe_registry(views[i], section,
                                     comparison->shows_secrets ? REGISTRY_WHOLE : REGISTRY_MASKED);
        if (!whole[i])
            tree_append(&comparison->differences, NULL);
    }
    enter(comparison, section);
    for (void *pair = json_object_iter(whole[0]); pair;
         pair = json_object_iter_next(whole[0], pair)) {
        const char *aid = json_object_iter_key(pair);
        json_t *twin = json_object_get(whole[1], aid);
        if (!twin)
            continue;
        enter(comparison, aid);
        compare_maps(comparison, json_object_iter_value(pair), twin, instance_key_is_secret);
        leave(comparison);
        json_object_del(shown[0], aid);
        json_object_del(shown[1], aid);
    }
    compare_parts(comparison, shown[0], shown[1], NULL);
    leave(comparison);
    json_decref(whole[0]);
    json_decref(whole[1]);
}

static void compare_cards(struct comparison *comparison, const struct view *a, const struct view *b)
{
    json_t *settings[] = {settings_of_card(a->fs), settings_of_card(b->fs)};
    json_t *objects[] = {other_objects(a, settings[0]), other_objects(b, settings[1])};
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        json_object_del(settings[i], setting_key(SETTING_SQN));
    enter(comparison, "settings");
    compare_parts(comparison, settings[0], settings[1], setting_is_secret);
    leave(comparison);
    compare_sqns(comparison, a, b);
    enter(comparison, "objects");
    compare_parts(comparison, objects[0], objects[1], object_is_secret);
    leave(comparison);
    compare_parts(comparison, map_of("faults", export_faults(a)),
                  map_of("faults", export_faults(b)), NULL);
    compare_parts(comparison, map_of("toolkit", toolkit_of_card(a->fs, &a->profile)),
                  map_of("toolkit", toolkit_of_card(b->fs, &b->profile)), NULL);
    compare_registries(comparison, a, b, SECTION_LOAD_FILES);
    compare_registries(comparison, a, b, SECTION_APPLETS);
}

static json_t *definition_of(const struct entry *entry)
{
    json_t *map = describe_file(entry);
    json_object_del(map, "path");
    json_object_del(map, "description");
    return map;
}

static json_t *fcp_of(const struct entry *entry)
{
    return map_of("fcp", tree_hex(file_encoded_fcp(entry->source_file)));
}

static json_t *content_of(const struct entry *entry, enum content_form form)
{
    return entry->definition.structure == VUSIM_DF
               ? json_object()
               : map_of("content", describe_content(entry, form));
}

static void compare_files(struct comparison *comparison, const struct entry *a,
                          const struct entry *b, bool is_secret)
{
    bool redefined = compare_parts(comparison, definition_of(a), definition_of(b), NULL);
    if (!redefined)
        compare_parts(comparison, fcp_of(a), fcp_of(b), NULL);
    if ((a->definition.original && b->definition.original) ||
        bytes_equal(file_content(a->source_file), file_content(b->source_file)))
        return;
    comparison->masks = is_secret;
    if (!compare_parts(comparison, content_of(a, CONTENT_EXACT_FIELDS),
                       content_of(b, CONTENT_EXACT_FIELDS), NULL) &&
        !redefined)
        compare_parts(comparison, content_of(a, CONTENT_HEX), content_of(b, CONTENT_HEX), NULL);
    comparison->masks = false;
}

/* Returns the file of `other` with the same path. A card file of release 0.1 may have other names.
 * NOLINTNEXTLINE(misc-no-recursion): ENTRY_DEPTH_MAX bounds it */
static const struct entry *twin_of(const struct entry *entry, const struct profile *other)
{
    if (!entry->parent)
        return other->mf;
    const struct entry *df = twin_of(entry->parent, other);
    const struct entry *twin = df ? entry_child_or_former(other, df, entry->name) : NULL;
    for (const struct entry *child = df ? df->first_child : NULL; child && !twin;
         child = child->next_sibling)
        if (entry_has_former_name(entry, child->name))
            twin = child;
    return twin;
}

/* The files of `own`; of those that `other` has too, only if `own` is card A. */
static void compare_trees(struct comparison *comparison, const struct view *own,
                          const struct view *other, bool is_a)
{
    for (const struct entry *entry = own->profile.mf; entry; entry = entry->next) {
        char storage[PATH_SIZE];
        const char *path = entry_path(entry, storage);
        const struct entry *twin = twin_of(entry, &other->profile);
        enter(comparison, path);
        if (!twin)
            report(comparison, is_a ? json_true() : NULL, is_a ? NULL : json_true());
        else if (is_a)
            compare_files(comparison, entry, twin,
                          view_masks(own, entry) || view_masks(other, twin));
        leave(comparison);
    }
}

json_t *diff_maps(json_t *a, json_t *b)
{
    struct comparison comparison = {.differences = json_array(), .where = json_array()};
    compare_parts(&comparison, a, b, NULL);
    json_decref(comparison.where);
    return comparison.differences;
}

json_t *view_diff_trees(const struct view *a, const struct view *b)
{
    struct comparison comparison = {
        .differences = json_array(),
        .where = json_array(),
        .shows_secrets = a->shows_secrets && b->shows_secrets,
    };
    compare_cards(&comparison, a, b);
    enter(&comparison, "files");
    compare_trees(&comparison, a, b, true);
    compare_trees(&comparison, b, a, false);
    json_decref(comparison.where);
    return comparison.differences;
}
