#include "perso/personalise.h"

#include "apdu/error.h"
#include "perso/base_cache.h"
#include "perso/build/build.h"
#include "perso/build/from_card.h"
#include "perso/load.h"
#include "perso/profile/assignment.h"
#include "perso/profile/builtin.h"
#include "perso/profile/layer.h"

static bool finish(struct profile *profile, const struct recipe *recipe, struct fs *fs,
                   struct vusim_error *error)
{
    bool built =
        assignments_load(profile, recipe->assignments, error) && build_card(profile, fs, error);
    if (built && recipe->notes)
        *recipe->notes = json_incref(profile->notes);
    return built;
}

static bool load_cached(struct profile *profile, const char *name, const struct recipe *recipe,
                        struct vusim_error *error)
{
    if (!recipe->row)
        return profile_load_cached(profile, name, recipe->assignments, recipe->base_cache, error);
    struct document *row = profile_share_document(profile, recipe->row, error);
    return row && profile_load_base(profile, name, recipe->base_cache, error) &&
           layer_load(profile, row, false, error);
}

bool personalise(struct fs *fs, const struct recipe *recipe, struct vusim_error *error)
{
    struct profile profile = {0};
    const char *name = recipe->profile ? recipe->profile : DEFAULT_PROFILE;
    bool done = (recipe->base_cache ? load_cached(&profile, name, recipe, error)
                                    : profile_load(&profile, name, recipe->assignments, error)) &&
                finish(&profile, recipe, fs, error);
    profile_free(&profile);
    return done;
}

bool personalise_again(const struct fs *fs, struct fs *changed, const struct recipe *recipe,
                       struct vusim_error *error)
{
    struct profile profile = {0};
    bool done = profile_from_card(&profile, fs, error) &&
                (!recipe->profile ||
                 profile_load_changes(&profile, recipe->profile, recipe->assignments, error)) &&
                finish(&profile, recipe, changed, error);
    profile_free(&profile);
    return done;
}
