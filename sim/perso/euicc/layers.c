#include "perso/euicc/layers.h"

#include <strings.h>

#include "apdu/error.h"
#include "document/tree.h"
#include "perso/build/from_card.h"
#include "perso/euicc/entry.h"
#include "perso/euicc/profiles.h"
#include "perso/euicc/rat.h"
#include "perso/profile/layer.h"

/* A layer's sections are applied in this order. Its faults may name the files of its profiles. */
enum step {
    STEP_CARD,
    STEP_EUICC,
    STEP_FAULTS,
};

static enum step step_of(const char *section)
{
    if (section_is_of_euicc(section))
        return STEP_EUICC;
    return strcasecmp(section, "faults") == 0 ? STEP_FAULTS : STEP_CARD;
}

static bool has_step(const struct document *layer, enum step step)
{
    for (void *pair = json_object_iter(layer->root); pair;
         pair = json_object_iter_next(layer->root, pair))
        if (step_of(json_object_iter_key(pair)) == step)
            return true;
    return false;
}

bool chain_has_euicc_sections(const struct chain *chain)
{
    for (size_t i = 0; i < chain->count; i++)
        if (has_step(chain->documents[i], STEP_EUICC))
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

static bool apply_entries(const struct workpiece *euicc, struct node list,
                          struct vusim_error *error)
{
    const char *source = list.document->source;
    if (!json_is_array(list.json))
        return FAIL(error, "expected a list, as in [{profile: usim, enabled: true}]");
    if (!check_one_enabled(list, error))
        return false;
    for (size_t i = 0; i < json_array_size(list.json); i++)
        if (!entry_apply(euicc, list_item(list, i), NULL, error))
            return !(source && error_names_file(error, source)) && FAIL_IN(error, "%zu", i + 1);
    return true;
}

static bool apply_section(const struct workpiece *euicc, const char *key, struct node value,
                          struct vusim_error *error)
{
    const char *source = value.document->source;
    node_visit(value);
    if (euicc_check(euicc->fs, error) &&
        (strcasecmp(key, SECTION_EUICC_RAT) == 0 ? rat_store(euicc->fs, value, error)
                                                 : apply_entries(euicc, value, error)))
        return true;
    /* An error in an entry's card already has its line. */
    return !(source && error_names_file(error, source)) &&
           (fail_in_key(key, error) || document_fail(value.document, error));
}

/* Takes the steps after STEP_CARD. */
static bool finish_layer(const struct workpiece *euicc, const struct document *layer,
                         struct vusim_error *error)
{
    struct document *part = part_for(euicc, layer, STEP_EUICC, error);
    if (!part)
        return false;
    for (void *pair = json_object_iter(part->root); pair;
         pair = json_object_iter_next(part->root, pair))
        if (!apply_section(euicc, json_object_iter_key(pair),
                           (struct node){part, json_object_iter_value(pair)}, error))
            return false;
    return !has_step(layer, STEP_FAULTS) || ((part = part_for(euicc, layer, STEP_FAULTS, error)) &&
                                             workpiece_change(euicc, part, NULL, error));
}

/* Both `layer` and `assignments` may be NULL. */
static bool apply(const struct workpiece *euicc, const struct document *layer,
                  const char *const *assignments, struct vusim_error *error)
{
    if (layer && has_step(layer, STEP_EUICC)) {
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

/* An eUICC's certificate is made for its EID, so these two are merged from all layers and
 * assignments before any profile is installed. The key may go on with "=". */
static bool is_identity(const char *key)
{
    size_t len = strcspn(key, "=");
    for (enum setting setting = SETTING_EID; setting <= SETTING_EUICC_PKI; setting++)
        if (len == strlen(setting_key(setting)) && strncasecmp(key, setting_key(setting), len) == 0)
            return true;
    return false;
}

/* These two return either the identity, or all else. They return NULL if memory is short. */

static struct document *split_layer(const struct workpiece *euicc, const struct document *layer,
                                    bool takes_identity, struct vusim_error *error)
{
    json_t *root = json_object();
    for (void *section = json_object_iter(layer->root); section;
         section = json_object_iter_next(layer->root, section)) {
        const char *name = json_object_iter_key(section);
        json_t *whole = json_object_iter_value(section);
        if (strcasecmp(name, "settings") != 0 || !json_is_object(whole)) {
            if (!takes_identity)
                tree_put(&root, name, json_incref(whole));
            continue;
        }
        json_t *part = json_object();
        for (void *pair = json_object_iter(whole); pair; pair = json_object_iter_next(whole, pair))
            if (is_identity(json_object_iter_key(pair)) == takes_identity)
                tree_put(&part, json_object_iter_key(pair),
                         json_incref(json_object_iter_value(pair)));
        tree_put(&root, name, part);
    }
    return workpiece_add_part(euicc, layer, root, error);
}

static const char **split_assignments(const struct workpiece *euicc, const char *const *all,
                                      bool takes_identity, struct vusim_error *error)
{
    size_t count = 0;
    while (all && all[count])
        count++;
    const char **part = profile_alloc(euicc->owner, (count + 1) * sizeof *part, error);
    for (size_t i = 0, taken = 0; part && i < count; i++)
        if (is_identity(all[i]) == takes_identity)
            part[taken++] = all[i];
    return part;
}

/* Makes the card as far as STEP_CARD of the layer at `index`, and with its final identity. */
static bool make_chip(const struct workpiece *euicc, const struct order *whole, size_t index,
                      struct vusim_error *error)
{
    json_t *notes = NULL;
    struct recipe recipe = {
        .assignments = split_assignments(euicc, whole->recipe->assignments, true, error),
        .notes = &notes,
    };
    struct order order = {.recipe = &recipe, .chain = whole->chain};
    struct document **layers = order.chain.documents;
    bool done =
        recipe.assignments && (layers[index] = part_for(euicc, layers[index], STEP_CARD, error));
    for (size_t i = 0; done && i < index; i++)
        done = (layers[i] = split_layer(euicc, layers[i], true, error)) != NULL;
    done = done && plain_card_make(&order, euicc->fs, error);
    workpiece_take_notes(euicc, notes);
    return done;
}

bool euicc_make(struct order *order, struct fs *fs, struct vusim_error *error)
{
    const struct chain *chain = &order->chain;
    const struct workpiece euicc = {fs, &order->owner, chain->takes_no_pipes};
    size_t index = chain->count - 1;
    while (!has_step(chain->documents[index], STEP_EUICC))
        index--;
    const char **assignments = split_assignments(&euicc, order->recipe->assignments, false, error);
    bool done = assignments && make_chip(&euicc, order, index, error) &&
                finish_layer(&euicc, chain->documents[index], error);
    while (done && index-- > 0) {
        struct document *layer = split_layer(&euicc, chain->documents[index], false, error);
        done = layer && apply(&euicc, layer, NULL, error);
    }
    return hand_over(&euicc, order->recipe, done && apply(&euicc, NULL, assignments, error));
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

/* A request that only says `enabled: false` is for whichever profile is enabled. */
static bool apply_request(const struct workpiece *euicc, const struct recipe *recipe,
                          struct vusim_error *error)
{
    struct document entry = {.root = recipe->esim_entry};
    if (json_object_size(entry.root) > 1 ||
        !json_is_false(json_object_get(entry.root, "enabled")) ||
        (recipe->assignments && *recipe->assignments))
        return entry_apply(euicc, (struct node){&entry, entry.root}, recipe->assignments, error);
    return euicc_forget_switches(euicc->fs, error) && euicc_enable(euicc->fs, NO_ISDP, error);
}

bool euicc_change(const struct fs *fs, struct fs *changed, const struct recipe *recipe,
                  struct vusim_error *error)
{
    struct profile owner = {0};
    const struct workpiece euicc = {changed, &owner, recipe->takes_no_pipes};
    struct document *layer;
    bool done = euicc_check(fs, error) && fs_copy(changed, fs, error);
    if (done && recipe->esim_entry)
        done = apply_request(&euicc, recipe, error);
    else if (done && recipe->esim)
        done = change_named(&euicc, recipe, error);
    else if (done)
        done = read_changes(&euicc, fs, recipe, &layer, error) &&
               apply(&euicc, layer, recipe->assignments, error);
    done = hand_over(&euicc, recipe, done);
    profile_free(&owner);
    return done;
}
