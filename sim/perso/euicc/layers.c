#include "perso/euicc/layers.h"

#include <strings.h>

#include "apdu/error.h"
#include "document/tree.h"
#include "perso/build/from_card.h"
#include "perso/euicc/entry.h"
#include "perso/euicc/profiles.h"
#include "perso/profile/layer.h"

/* A layer's sections are applied in this order. Its faults may name the files of its profiles. */
enum step {
    STEP_CARD,
    STEP_PROFILES,
    STEP_FAULTS,
};

static enum step step_of(const char *section)
{
    if (strcasecmp(section, SECTION_ESIM_PROFILES) == 0)
        return STEP_PROFILES;
    return strcasecmp(section, "faults") == 0 ? STEP_FAULTS : STEP_CARD;
}

static bool has_section(const struct document *layer, const char *section)
{
    return map_value((struct node){.json = layer->root}, section).json != NULL;
}

bool chain_has_esim_profiles(const struct chain *chain)
{
    for (size_t i = 0; i < chain->count; i++)
        if (has_section(chain->documents[i], SECTION_ESIM_PROFILES))
            return true;
    return false;
}

static struct document *part_for(const struct workpiece *euicc, const struct document *layer,
                                 enum step step, struct vusim_error *error)
{
    json_t *root = json_object();
    for (void *pair = json_object_iter(layer->root); pair;
         pair = json_object_iter_next(layer->root, pair))
        if (step_of(json_object_iter_key(pair)) == step)
            tree_put(&root, json_object_iter_key(pair), json_incref(json_object_iter_value(pair)));
    return workpiece_add_part(euicc, layer, root, error);
}

static bool check_one_enabled(struct node list, struct vusim_error *error)
{
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(list.json); i++) {
        struct node value = map_value(list_item(list, i), "enabled");
        struct vusim_error unused; /* The entry reports a faulty value. */
        const char *text;
        bool enables;
        if (value.json && node_text(value, &text, &unused) && parse_bool(text, &enables, &unused) &&
            enables && ++count > 1)
            return FAIL(error, "%zu: only one profile can be enabled", i + 1);
    }
    return true;
}

static bool apply_list(const struct workpiece *euicc, struct node list, struct vusim_error *error)
{
    const char *source = list.document->source;
    node_visit(list);
    bool done = euicc_check(euicc->fs, error) &&
                (json_is_array(list.json) ||
                 FAIL(error, "expected a list, as in [{profile: usim, enabled: true}]")) &&
                check_one_enabled(list, error);
    for (size_t i = 0; done && i < json_array_size(list.json); i++) {
        done = entry_apply(euicc, list_item(list, i), NULL, error);
        if (!done && source && error_names_file(error, source))
            return false; /* The message has the line within the entry's card. */
        done = done || FAIL_IN(error, "%zu", i + 1);
    }
    return done || FAIL_IN(error, SECTION_ESIM_PROFILES) || document_fail(list.document, error);
}

/* Takes the steps after STEP_CARD. */
static bool finish_layer(const struct workpiece *euicc, const struct document *layer,
                         struct vusim_error *error)
{
    struct document *part = part_for(euicc, layer, STEP_PROFILES, error);
    if (!part)
        return false;
    for (void *pair = json_object_iter(part->root); pair;
         pair = json_object_iter_next(part->root, pair))
        if (!apply_list(euicc, (struct node){part, json_object_iter_value(pair)}, error))
            return false;
    return !has_section(layer, "faults") || ((part = part_for(euicc, layer, STEP_FAULTS, error)) &&
                                             workpiece_change(euicc, part, NULL, error));
}

/* Both `layer` and `assignments` may be NULL. */
static bool apply(const struct workpiece *euicc, const struct document *layer,
                  const char *const *assignments, struct vusim_error *error)
{
    if (layer && has_section(layer, SECTION_ESIM_PROFILES)) {
        struct document *part = part_for(euicc, layer, STEP_CARD, error);
        if (!part || !workpiece_change(euicc, part, NULL, error) ||
            !finish_layer(euicc, layer, error))
            return false;
        layer = NULL;
    }
    return (!layer && !(assignments && *assignments)) ||
           workpiece_change(euicc, layer, assignments, error);
}

static bool hand_over(const struct workpiece *euicc, const struct recipe *recipe, bool done)
{
    if (!done)
        fs_clear(euicc->fs);
    else if (recipe->notes)
        *recipe->notes = json_incref(euicc->owner->notes);
    return done;
}

/* Makes the card of the chain's base and of its layers from `first` on, without the profiles
 * and the faults of the first. */
static bool make_chip(const struct workpiece *euicc, const struct chain *chain, size_t first,
                      struct vusim_error *error)
{
    json_t *notes = NULL;
    struct order order = {.recipe = &(struct recipe){.notes = &notes}, .chain.base = chain->base};
    for (size_t i = first; i < chain->count; i++)
        order.chain.documents[order.chain.count++] = chain->documents[i];
    order.chain.documents[0] = part_for(euicc, chain->documents[first], STEP_CARD, error);
    bool done = order.chain.documents[0] && plain_card_make(&order, euicc->fs, error);
    workpiece_take_notes(euicc, notes);
    return done;
}

bool euicc_make(struct order *order, struct fs *fs, struct vusim_error *error)
{
    const struct chain *chain = &order->chain;
    const struct workpiece euicc = {fs, &order->owner, chain->takes_no_pipes};
    size_t index = chain->count - 1;
    while (!has_section(chain->documents[index], SECTION_ESIM_PROFILES))
        index--;
    bool done = make_chip(&euicc, chain, index, error) &&
                finish_layer(&euicc, chain->documents[index], error);
    while (done && index-- > 0)
        done = apply(&euicc, chain->documents[index], NULL, error);
    done = done && apply(&euicc, NULL, order->recipe->assignments, error);
    return hand_over(&euicc, order->recipe, done);
}

/* An importer of changes looks at the files of the card that they are for. */
static bool read_changes(const struct workpiece *euicc, const struct fs *fs,
                         const struct recipe *recipe, struct document **layer,
                         struct vusim_error *error)
{
    *layer = NULL;
    return !recipe->profile ||
           (profile_from_card(euicc->owner, fs, error) &&
            (*layer = changes_read(euicc->owner, recipe->profile, recipe->assignments, error)));
}

static bool change_named(const struct workpiece *euicc, const struct recipe *recipe,
                         struct vusim_error *error)
{
    struct isdp isdp;
    struct fs plain = {0};
    struct document *layer;
    bool done = euicc_find(euicc->fs, recipe->esim, &isdp, error) &&
                (!recipe->profile || euicc_extract(euicc->fs, isdp.number, &plain, error)) &&
                read_changes(euicc, &plain, recipe, &layer, error) &&
                workpiece_change_profile(euicc, isdp.number, layer, recipe->assignments, error);
    fs_clear(&plain);
    return done;
}

bool euicc_change(const struct fs *fs, struct fs *changed, const struct recipe *recipe,
                  struct vusim_error *error)
{
    struct profile owner = {0};
    const struct workpiece euicc = {changed, &owner, recipe->takes_no_pipes};
    struct document entry = {.root = recipe->esim_entry};
    struct document *layer;
    bool done = euicc_check(fs, error) && fs_copy(changed, fs, error);
    if (done && entry.root)
        done = entry_apply(&euicc, (struct node){&entry, entry.root}, recipe->assignments, error);
    else if (done && recipe->esim)
        done = change_named(&euicc, recipe, error);
    else if (done)
        done = read_changes(&euicc, fs, recipe, &layer, error) &&
               apply(&euicc, layer, recipe->assignments, error);
    done = hand_over(&euicc, recipe, done);
    profile_free(&owner);
    return done;
}
