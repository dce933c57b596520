#include "server/fleet.h"

#include <stdio.h>
#include <stdlib.h>

#include "apdu/error.h"
#include "apdu/hex.h"
#include "apdu/isdp.h"
#include "internal.h"
#include "perso/base_cache.h"
#include "perso/card_list.h"
#include "perso/profile/assignment.h"
#include "server/diagnostics.h"
#include "server/stop.h"

_Static_assert((int)MEMBER_NAME_SIZE <= (int)HARNESS_NAME_SIZE,
               "a harness holds any member's name");

static size_t count_of_kind(const struct card_list *card_list, enum member_kind kind)
{
    size_t count = 0;
    for (size_t i = 0; i < card_list->count; i++)
        count += card_list->members[i].kind == kind;
    return count;
}

static bool check_options(const struct card_list *card_list, const struct card_options *options,
                          struct vusim_error *error)
{
    if (asks_for_new_card(options) &&
        count_of_kind(card_list, MEMBER_CARD_FILE) == card_list->count)
        return FAIL(error,
                    "%s: it exists, and --profile and --set are for new cards; leave them out, and "
                    "use 'vusim set' or 'vusim create --force'",
                    card_list->members->path);
    return !options->profile || count_of_kind(card_list, MEMBER_ROW) > 0 ||
           FAIL(error, "--profile is for the rows of a subscriber file; in a folder's profiles, "
                       "write 'extends:' instead");
}

static bool plan_card_list(struct fleet *fleet, const char *const *paths,
                           const struct card_options *options, struct vusim_error *error)
{
    struct card_list *card_list = fleet->card_list = calloc(1, sizeof *card_list);
    if (!card_list)
        return FAIL_NO_MEMORY(error);
    card_list->assignments = options->settings;
    if (!card_list_read(card_list, paths, error) || !check_options(card_list, options, error) ||
        !harnesses_make(&fleet->harnesses, card_list->count, error))
        return false;
    for (size_t i = 0; i < fleet->harnesses.count; i++)
        snprintf(fleet->harnesses.items[i].name, HARNESS_NAME_SIZE, "%s",
                 card_list->members[i].name);
    fleet->file_count = count_of_kind(card_list, MEMBER_CARD_FILE);
    return true;
}

bool fleet_plan(struct fleet *fleet, const char *const *paths, const struct card_options *options,
                struct vusim_error *error)
{
    const char *path = paths[0];
    if (path && (paths[1] || path_holds_many(path)))
        return plan_card_list(fleet, paths, options, error);
    if (!harnesses_make(&fleet->harnesses, 1, error))
        return false;
    if (path)
        name_of_file(path, fleet->harnesses.items->name);
    fleet->lone_path = path;
    fleet->file_count = path != NULL;
    return true;
}

static vusim_card *make_member(struct card_list *card_list, const struct member *member,
                               const struct card_options *options, struct base_cache *base_cache,
                               struct vusim_error *error)
{
    json_t *notes = NULL;
    struct recipe recipe = {
        .profile = member->row ? options->profile : member->path,
        .assignments = options->settings,
        .notes = &notes,
        .base_cache = base_cache,
        .row = member->row,
    };
    vusim_card *card = card_make(&recipe, error);
    for (size_t i = 0; i < json_array_size(notes); i++)
        profile_note(&card_list->owner, json_string_value(json_array_get(notes, i)));
    json_decref(notes);

    /* Past the first card, an error that does not name the card's file is still this card's own: it
     * comes from what the card extends, or from how it goes with a --set. */
    if (!card && member > card_list->members && !error_names_file(error, member->path))
        error_prefix(error, "%s: card %s", member->path, member->name);
    return card;
}

/* No row changes the files that the warnings are about, so one speaks for all. */
static bool make_members(struct fleet *fleet, const struct card_options *options,
                         struct vusim_error *error)
{
    struct base_cache base_cache = {0};
    bool made = true, has_made_row = false;
    for (size_t i = 0; made && i < fleet->harnesses.count; i++) {
        const struct member *member = &fleet->card_list->members[i];
        if (member->kind == MEMBER_CARD_FILE)
            continue;
        vusim_card *card = stop_check(error)
                               ? make_member(fleet->card_list, member, options, &base_cache, error)
                               : NULL;
        made = fill_harness(options, &fleet->harnesses.items[i], card, error);
        if (made && !(member->row && has_made_row))
            report_warnings(card, member->row ? NULL : member->name);
        has_made_row |= member->row != NULL;
    }
    base_cache_free(&base_cache);
    return made;
}

static bool open_members(struct fleet *fleet, const struct card_options *options,
                         struct vusim_error *error)
{
    for (size_t i = 0; i < fleet->harnesses.count; i++) {
        const struct member *member = &fleet->card_list->members[i];
        if (member->kind == MEMBER_CARD_FILE &&
            (!stop_check(error) ||
             !fill_harness(options, &fleet->harnesses.items[i],
                           vusim_open(member->path, options->open_flags, error), error)))
            return false;
    }
    return true;
}

static void report_list_notes(const struct card_list *card_list, const struct card_options *options)
{
    report_notes(card_list->owner.notes);
    if (count_of_kind(card_list, MEMBER_ROW) > 1 &&
        (assignments_value(options->settings, setting_key(SETTING_IMSI)) ||
         assignments_value(options->settings, setting_key(SETTING_ICCID))))
        report_note("--set gives every row that IMSI or ICCID; to pick one row with it, give the "
                    "file as --profile");
}

/* A server knows an eUICC by its EID, and would take two such cards for one. */
static void report_shared_eid(const struct harnesses *harnesses)
{
    for (const struct harness *one = harnesses->items; one < harnesses->items + harnesses->count;
         one++) {
        bytes_t eid = vusim_card_object(one->card, OBJECT_EID);
        for (const struct harness *other = harnesses->items; eid.len == EID_SIZE && other < one;
             other++) {
            if (!bytes_equal(eid, vusim_card_object(other->card, OBJECT_EID)))
                continue;
            char digits[2 * EID_SIZE + 1];
            struct vusim_error note;
            hex_encode(eid, digits);
            error_set(&note, "cards %s and %s have the same EID, %s; set another eid for each card",
                      other->name, one->name, digits);
            report_note(note.message);
            return;
        }
    }
}

static void drop_card_list(struct fleet *fleet)
{
    if (fleet->card_list)
        card_list_free(fleet->card_list);
    free(fleet->card_list);
    fleet->card_list = NULL;
}

bool fleet_fill(struct fleet *fleet, const struct card_options *options,
                const struct observers *observers, struct vusim_error *error)
{
    for (size_t i = 0; i < fleet->harnesses.count; i++)
        fleet->harnesses.items[i].observers = observers;
    if (!fleet->card_list)
        return open_card(options, fleet->lone_path, fleet->harnesses.items, error);

    /* Card files come last: a profile may extend one, and closing it would drop SQLite's locks. */
    bool filled = make_members(fleet, options, error) && open_members(fleet, options, error);
    if (filled) {
        report_list_notes(fleet->card_list, options);
        report_shared_eid(&fleet->harnesses);
    }
    drop_card_list(fleet);
    return filled;
}

void fleet_close(struct fleet *fleet)
{
    harnesses_close(&fleet->harnesses);
    drop_card_list(fleet);
}
