#include "harness/get_set.h"

#include "document/tree.h"
#include "inspect/check/check.h"
#include "inspect/registry.h"
#include "inspect/view.h"
#include "internal.h"
#include "runtime/session.h"

bool card_get(const vusim_card *card, const char *key, bool shows_secrets, json_t **result,
              struct vusim_error *error)
{
    struct view view = {.shows_secrets = shows_secrets};
    bool got = view_open_for(&view, card, key, error);
    if (got && key)
        got = view_get(&view, key, result, error);
    else if (got)
        tree_put(result, "value", view_summary(&view));
    view_close(&view);
    return got;
}

/* This function takes over `lines`. */
static void put_unless_empty(json_t *remarks, const char *key, json_t *lines)
{
    if (json_array_size(lines) > 0)
        json_object_set(remarks, key, lines);
    json_decref(lines);
}

/* This function takes over `notes`. `card` is NULL if there is nothing to remark on. */
static void put_remarks(json_t *remarks, const vusim_card *card, json_t *notes)
{
    if (!card) {
        json_decref(notes);
        return;
    }
    put_unless_empty(remarks, "notes", notes);
    put_unless_empty(remarks, "warnings", suci_warnings(&card->fs));
}

void remark_on_missing_applets(json_t *remarks, const vusim_card *card)
{
    json_t *warnings = missing_applets(card);
    json_array_extend(warnings, json_object_get(remarks, "warnings"));
    put_unless_empty(remarks, "warnings", warnings);
}

bool card_set(vusim_card *card, const struct recipe *recipe, json_t *remarks,
              struct vusim_error *error)
{
    json_t *notes = NULL;
    struct recipe noted = *recipe;
    noted.notes = &notes;
    bool changed = card_change(card, &noted, error);
    put_remarks(remarks, changed ? card : NULL, notes);
    return changed;
}

vusim_card *card_make_with_remarks(const struct recipe *recipe, json_t *remarks,
                                   struct vusim_error *error)
{
    json_t *notes = NULL;
    struct recipe noted = *recipe;
    noted.notes = &notes;
    vusim_card *card = card_make(&noted, error);
    put_remarks(remarks, card, notes);
    return card;
}
