#include "perso/personalise.h"

#include "perso/euicc/layers.h"
#include "perso/prebuilt.h"
#include "perso/profile/builtin.h"
#include "runtime/isdp_store.h"

static bool is_default_card(const struct recipe *recipe, const char *name)
{
    return strcmp(name, DEFAULT_PROFILE) == 0 && !recipe->row &&
           (!recipe->assignments || !recipe->assignments[0]);
}

/* A fleet's cache cannot hold a base that installs eSIM profiles, so each row reads that anew. */
static bool make_row(struct order *order, const char *name, struct fs *fs,
                     struct vusim_error *error)
{
    order->chain.documents[order->chain.count++] = (struct document *)order->recipe->row;
    order->chain.base = name;
    return plain_card_make(order, fs, error) ||
           (chain_read(&order->chain, &order->owner, name, NULL, &(struct vusim_error){0}) &&
            chain_has_euicc_sections(&order->chain) && euicc_make(order, fs, error));
}

static bool make(struct order *order, const char *name, struct fs *fs, struct vusim_error *error)
{
    if (!chain_read(&order->chain, &order->owner, name, order->recipe->assignments, error))
        return false;
    return chain_has_euicc_sections(&order->chain) ? euicc_make(order, fs, error)
                                                   : plain_card_make(order, fs, error);
}

bool personalise(struct fs *fs, const struct recipe *recipe, struct vusim_error *error)
{
    const char *name = recipe->profile ? recipe->profile : DEFAULT_PROFILE;
    if (prebuilt_profile && is_default_card(recipe, name))
        return prebuilt_card(fs, error);

    struct order order = {.recipe = recipe, .chain.takes_no_pipes = recipe->takes_no_pipes};
    bool done = recipe->row ? make_row(&order, name, fs, error) : make(&order, name, fs, error);
    profile_free(&order.owner);
    return done;
}

bool personalise_again(const struct fs *fs, struct fs *changed, const struct recipe *recipe,
                       struct vusim_error *error)
{
    return fs_is_euicc(fs) || recipe->esim || recipe->esim_entry
               ? euicc_change(fs, changed, recipe, error)
               : plain_card_change(fs, changed, NULL, recipe, error);
}
