#include "harness/euicc_verb.h"

#include <stdlib.h>

#include "apdu/error.h"
#include "document/tree.h"
#include "harness/get_set.h"
#include "inspect/euicc.h"
#include "perso/euicc/metadata.h"
#include "perso/euicc/profiles.h"

static void copy_member(const struct request *request, const char *name, json_t **entry)
{
    if (request_member(request, name))
        tree_put(entry, name, json_incref(request_member(request, name)));
}

/* Returns the request as an item of the section `esim_profiles`. */
static json_t *entry_of(const struct request *request)
{
    bool disables = json_is_true(request_member(request, "disable"));
    json_t *entry = json_object();
    copy_member(request, "profile", &entry);
    copy_member(request, "esim", &entry);
    for (size_t i = 0; metadata_key(i); i++)
        copy_member(request, metadata_key(i), &entry);
    if (json_is_true(request_member(request, "delete")))
        tree_put(&entry, "remove", json_true());
    if (json_is_true(request_member(request, "enable")) || disables)
        tree_put(&entry, "enabled", json_boolean(!disables));
    return entry;
}

/* A terminal must start anew on a card that has another profile enabled. */
static bool apply(const struct request *request, json_t *entry, struct vusim_error *error)
{
    struct harness *harness = request->harness;
    unsigned former = fs_enabled_isdp(&harness->card->fs);
    const char **assignments = request_list_changes(request, error);
    struct recipe recipe = {
        .assignments = assignments, .esim_entry = entry, .takes_no_pipes = true};
    bool changed = assignments && card_set(harness->card, &recipe, *request->reply, error);
    free(assignments);
    if (!changed)
        return false;
    remark_on_missing_applets(*request->reply, harness->card);
    harness_announce(harness, EVENT_CHANGED);
    if (fs_enabled_isdp(&harness->card->fs) != former)
        harness_restart(harness, EVENT_RESET);
    else
        harness_alert_modem(harness);
    return true;
}

bool do_euicc(const struct request *request, struct vusim_error *error)
{
    const struct fs *fs = &request->harness->card->fs;
    if (!euicc_check(fs, error))
        return false;
    if (json_is_true(request_member(request, "enable")) &&
        json_is_true(request_member(request, "disable")))
        return FAIL(error, "give enable or disable, but not both");
    json_t *entry = entry_of(request);
    bool only_lists =
        json_object_size(entry) == 0 && json_array_size(request_member(request, "changes")) == 0;
    bool done = (entry || FAIL_NO_MEMORY(error)) && (only_lists || apply(request, entry, error));
    json_decref(entry);
    if (done)
        tree_put(request->reply, "esim_profiles", summary_of_esims(fs));
    return done;
}
