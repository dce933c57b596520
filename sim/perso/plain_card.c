/* A card is made in the first of three ways that works, and all three give the same card:
 *  1. If only settings and contents differ from a built card, that card is copied and changed.
 *  2. Otherwise every file is built, from a copy of the base.
 *  3. If that fails with the prebuilt base, the base is read, so that the error can name a line. */
#include "perso/plain_card.h"

#include "apdu/error.h"
#include "fs/mirror.h"
#include "perso/base_cache.h"
#include "perso/build/build.h"
#include "perso/build/from_card.h"
#include "perso/build/ota.h"
#include "perso/build/partial.h"
#include "perso/prebuilt.h"
#include "perso/profile/assignment.h"
#include "perso/profile/builtin.h"
#include "perso/profile/layer.h"
#include "perso/profile/setting_owners.h"
#include "runtime/card.h"
#include "runtime/isdp_store.h"

static bool layers_give(const struct profile *profile, enum setting setting)
{
    for (struct document *document = profile->documents; document; document = document->next)
        if (document->layer && document->layer == setting_layer(&profile->settings, setting))
            return !document->source || !builtin_named(document->source);
    return false;
}

static bool has_application(const struct profile *profile)
{
    const struct entry *entry = profile->mf;
    while (entry && entry->definition.aid.len == 0)
        entry = entry->next;
    return entry != NULL;
}

/* What an eUICC stored for a subscriber while no profile is enabled would be of no use. */
static bool check_euicc(const struct profile *profile, const struct recipe *recipe,
                        const struct fs *fs, struct vusim_error *error)
{
    if (!fs_is_euicc(fs))
        return true;
    if (bytes_to_number(fs_object_value(fs, OBJECT_GSM_ONLY)))
        return FAIL(error, "an eUICC cannot be a 2G SIM") ||
               settings_fail(profile, SETTING_UICC, SETTING_UICC, error);
    if (fs_enabled_isdp(fs) != NO_ISDP || has_application(profile))
        return true;
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++) {
        const char *key = setting_key(setting);
        if (setting_is_of_subscriber(setting) &&
            (assignments_value(recipe->assignments, key) || layers_give(profile, setting)))
            return FAIL(error,
                        "%s is a setting of an eSIM profile, and the eUICC has none enabled; give "
                        "it when you install a profile, or name one with --esim",
                        key) ||
                   settings_fail(profile, setting, setting, error);
    }
    return !profile->services ||
           FAIL(error, "a service belongs to an eSIM profile, and no profile is enabled; give it "
                       "when you install a profile, or name one with --esim");
}

/* Naming a file such as EF.SPN makes its application too, which would be the eUICC's own here. */
static bool check_own_application(struct profile *profile, bool was_in_layers, const struct fs *fs,
                                  struct vusim_error *error)
{
    if (!fs_is_euicc(fs) || fs_enabled_isdp(fs) != NO_ISDP || !has_application(profile))
        return true;
    if (!was_in_layers)
        return FAIL(
            error,
            "an application's file belongs to an eSIM profile, and the eUICC has none enabled; "
            "give it when you install a profile, or name one with --esim");
    profile_note(profile,
                 "the eUICC itself has an application, which is hidden while a profile is enabled; "
                 "an eSIM profile's files belong in its item of esim_profiles");
    return true;
}

/* Loads the assignments and builds the card; with a `set`, partially. A failure empties `fs`. */
static bool finish(struct profile *profile, const struct recipe *recipe, const struct subset *set,
                   struct fs *fs, struct vusim_error *error)
{
    bool had_application = has_application(profile);
    bool built = assignments_load(profile, recipe->assignments, error) &&
                 (set ? build_partially(profile, set, fs) : build_card(profile, fs, error));
    /* This also gives the better reason for a build that has failed, once that has its objects. */
    built = check_euicc(profile, recipe, fs, error) && built &&
            (set || check_own_application(profile, had_application, fs, error));
    if (!built)
        fs_clear(fs);
    else if (recipe->notes)
        *recipe->notes = json_incref(profile->notes);
    return built;
}

static bool make(const struct order *order, const struct base_cache *base, const struct subset *set,
                 struct fs *fs, struct vusim_error *error)
{
    struct profile profile = {0};
    profile_copy_notes(&profile, &order->owner);
    bool done = base_cache_copy(base, set, &profile, error);
    for (size_t i = order->chain.count; done && i-- > 0;) {
        struct document *layer = profile_share_document(&profile, order->chain.documents[i], error);
        done = layer && layer_load(&profile, layer, false, error);
    }
    done = done && finish(&profile, order->recipe, set, fs, error);
    profile_free(&profile);
    return done;
}

static bool gives_ota_key(const struct order *order)
{
    bool gives = false;
    for (enum setting setting = SETTING_KIC1; setting < SETTING_KIK1; setting++) {
        const char *key = setting_key(setting);
        gives |= assignments_value(order->recipe->assignments, key) != NULL;
        for (size_t i = 0; i < order->chain.count; i++) {
            struct node root = {.json = order->chain.documents[i]->root};
            gives |= map_value(map_value(root, "settings"), key).json != NULL;
        }
    }
    return gives;
}

static bool make_partially(const struct order *order, struct base_cache *base, struct fs *fs)
{
    for (size_t i = 0; i < order->chain.count; i++)
        if (!layer_keeps_structure(order->chain.documents[i]))
            return false;
    if (!base_cache_build(base) || !base->fits_model)
        return false;
    struct subset set = base->varied;
    if (gives_ota_key(order))
        ota_add_files(&set);
    for (size_t i = 0; i < order->chain.count; i++)
        layer_add_files(order->chain.documents[i], &set);
    assignments_add_files(order->recipe->assignments, &set);
    return make(order, base, &set, fs, &(struct vusim_error){0});
}

/* Makes a card that was built whole share the files that it has in common with the base's card. If
 * memory is too short for that, the card stays as it is. */
static void share_files(struct fs *fs, struct base_cache *base)
{
    struct vusim_error unused;
    struct journal journal = {0};
    struct fs copy = {0};
    if (base_cache_build(base) && fs_copy(&copy, &base->card, &unused) &&
        fs_mirror(&journal, &copy, fs, &unused)) {
        struct fs unshared = *fs;
        swap_objects(&copy, &unshared); /* The mirror does not keep their order. */
        fs_free_discarded(&copy);
        *fs = copy;
        copy = unshared;
    }
    journal_close(&journal);
    fs_clear(&copy);
}

/* `own` is a cache for this card alone. A card file that the chain ends in goes there even in a
 * fleet, as it may change between two cards. */
static bool make_from_base(const struct order *order, struct base_cache *own, struct fs *fs,
                           struct vusim_error *error)
{
    const struct recipe *recipe = order->recipe;
    const char *name = order->chain.base;
    bool is_shared = recipe->base_cache && (recipe->row || builtin_named(name));
    struct base_cache *base = is_shared ? recipe->base_cache : own;
    if (!base_cache_select(base, name, error))
        return false;
    bool is_prebuilt = base->model == prebuilt_profile;
    if ((is_shared || is_prebuilt) && make_partially(order, base, fs))
        return true;
    bool done =
        make(order, base, NULL, fs, error) ||
        (is_prebuilt && base_cache_read(own, name, error) && make(order, own, NULL, fs, error));
    if (done && is_shared)
        share_files(fs, base);
    return done;
}

bool plain_card_make(const struct order *order, struct fs *fs, struct vusim_error *error)
{
    struct base_cache own = {0};
    bool done = make_from_base(order, &own, fs, error);
    base_cache_free(&own);
    return done;
}

static bool change_partially(const struct fs *fs, struct fs *changed, const struct recipe *recipe)
{
    if (recipe->profile || !card_is_as_built(fs))
        return false;
    struct vusim_error unused;
    struct subset set;
    partial_start_set(&set, fs);
    ota_add_files(&set);
    assignments_add_files(recipe->assignments, &set);
    struct profile profile = {0};
    bool done = profile_from_files(&profile, &set) && profile_take_objects(&profile, fs, &unused) &&
                finish(&profile, recipe, &set, changed, &unused);
    profile_free(&profile);
    return done;
}

static bool load_changes(struct profile *profile, const struct document *layer,
                         const struct recipe *recipe, struct vusim_error *error)
{
    if (!layer && !recipe->profile)
        return true;
    struct document *changes =
        layer ? profile_share_document(profile, layer, error)
              : changes_read(profile, recipe->profile, recipe->assignments, error);
    return changes && layer_load(profile, changes, false, error);
}

bool plain_card_change(const struct fs *fs, struct fs *changed, const struct document *layer,
                       const struct recipe *recipe, struct vusim_error *error)
{
    if (!layer && change_partially(fs, changed, recipe))
        return true;
    struct profile profile = {0};
    bool done = profile_from_card(&profile, fs, error) &&
                load_changes(&profile, layer, recipe, error) &&
                finish(&profile, recipe, NULL, changed, error);
    profile_free(&profile);
    return done;
}
