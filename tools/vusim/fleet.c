#include "fleet.h"

#include <stdlib.h>

#include "apdu/error.h"
#include "internal.h"
#include "perso/base_cache.h"
#include "perso/card_list.h"
#include "perso/load.h"
#include "stop.h"

_Static_assert((int)MEMBER_NAME_SIZE <= (int)SLOT_NAME_SIZE, "a slot holds any member's name");

static size_t count_of_kind(const struct lineup *lineup, enum member_kind kind)
{
    size_t count = 0;
    for (size_t i = 0; i < lineup->count; i++)
        count += lineup->members[i].kind == kind;
    return count;
}

static bool check_options(const struct lineup *lineup, const struct arguments *arguments,
                          struct vusim_error *error)
{
    if ((arguments->given & OPTIONS_NEW_CARD) &&
        count_of_kind(lineup, MEMBER_CARD_FILE) == lineup->count)
        return FAIL(error,
                    "%s: it exists, and --profile and --set are for new cards; leave them out, and "
                    "use 'vusim set' or 'vusim create --force'",
                    lineup->members->path);
    return !arguments->profile || count_of_kind(lineup, MEMBER_ROW) > 0 ||
           FAIL(error, "--profile is for the rows of a subscriber file; in a folder's profiles, "
                       "write 'extends:' instead");
}

static bool make_slots(struct fleet *fleet, size_t count, struct vusim_error *error)
{
    fleet->slots = calloc(count, sizeof *fleet->slots);
    if (!fleet->slots)
        return FAIL_NO_MEMORY(error);
    fleet->count = count;
    for (size_t i = 0; i < count; i++)
        fleet->slots[i] = (struct slot){.name = "card", .number = i};
    return true;
}

static bool plan_lineup(struct fleet *fleet, const struct arguments *arguments,
                        struct vusim_error *error)
{
    struct lineup *lineup = fleet->lineup = calloc(1, sizeof *lineup);
    if (!lineup)
        return FAIL_NO_MEMORY(error);
    lineup->assignments = arguments->settings;
    if (!lineup_read(lineup, arguments->operands, error) ||
        !check_options(lineup, arguments, error) || !make_slots(fleet, lineup->count, error))
        return false;
    for (size_t i = 0; i < fleet->count; i++)
        snprintf(fleet->slots[i].name, SLOT_NAME_SIZE, "%s", lineup->members[i].name);
    fleet->file_count = count_of_kind(lineup, MEMBER_CARD_FILE);
    return true;
}

bool fleet_plan(struct fleet *fleet, const struct arguments *arguments, struct vusim_error *error)
{
    const char *path = arguments->operands[0];
    if (arguments->operand_count > 1 || (path && path_holds_many(path)))
        return plan_lineup(fleet, arguments, error);
    if (!make_slots(fleet, 1, error))
        return false;
    if (path)
        name_of_file(path, fleet->slots->name);
    fleet->file_count = path != NULL;
    return true;
}

static vusim_card *make_member(struct lineup *lineup, const struct member *member,
                               const struct arguments *arguments, struct mould *mould,
                               struct vusim_error *error)
{
    json_t *notes = NULL;
    struct recipe recipe = {
        .profile = member->row ? arguments->profile : member->path,
        .assignments = arguments->settings,
        .notes = &notes,
        .mould = mould,
        .row = member->row,
    };
    vusim_card *card = card_make(&recipe, error);
    for (size_t i = 0; i < json_array_size(notes); i++)
        profile_note(&lineup->owner, json_string_value(json_array_get(notes, i)));
    json_decref(notes);

    /* Past the first card, a fault that names no file is one of this card's with a --set. */
    if (!card && member > lineup->members && !strstr(error->message, member->path))
        error_prefix(error, "%s: card %s", member->path, member->name);
    return card;
}

/* No row changes the files that the warnings are about, so one speaks for all. */
static bool make_members(struct fleet *fleet, const struct arguments *arguments,
                         struct vusim_error *error)
{
    struct mould mould = {0};
    bool made = true, has_made_row = false;
    for (size_t i = 0; made && i < fleet->count; i++) {
        const struct member *member = &fleet->lineup->members[i];
        if (member->kind == MEMBER_CARD_FILE)
            continue;
        vusim_card *card =
            stop_check(error) ? make_member(fleet->lineup, member, arguments, &mould, error) : NULL;
        made = fill_slot(arguments, &fleet->slots[i], card, error);
        if (made && !(member->row && has_made_row))
            report_warnings(card, member->row ? NULL : member->name);
        has_made_row |= member->row != NULL;
    }
    mould_free(&mould);
    return made;
}

static bool open_members(struct fleet *fleet, const struct arguments *arguments,
                         struct vusim_error *error)
{
    for (size_t i = 0; i < fleet->count; i++) {
        const struct member *member = &fleet->lineup->members[i];
        if (member->kind == MEMBER_CARD_FILE &&
            (!stop_check(error) ||
             !fill_slot(arguments, &fleet->slots[i],
                        vusim_open(member->path, arguments->open_flags, error), error)))
            return false;
    }
    return true;
}

static void report_notes(const struct lineup *lineup, const struct arguments *arguments)
{
    const json_t *notes = lineup->owner.notes;
    for (size_t i = 0; i < json_array_size(notes); i++)
        report_note(json_string_value(json_array_get(notes, i)));
    if (count_of_kind(lineup, MEMBER_ROW) > 1 &&
        (assignments_value(arguments->settings, setting_key(SETTING_IMSI)) ||
         assignments_value(arguments->settings, setting_key(SETTING_ICCID))))
        report_note("--set gives every row that IMSI or ICCID; to pick one row with it, give the "
                    "file as --profile");
}

static void drop_lineup(struct fleet *fleet)
{
    if (fleet->lineup)
        lineup_free(fleet->lineup);
    free(fleet->lineup);
    fleet->lineup = NULL;
}

bool fleet_fill(struct fleet *fleet, const struct arguments *arguments,
                const struct audience *audience, struct vusim_error *error)
{
    for (size_t i = 0; i < fleet->count; i++)
        fleet->slots[i].audience = audience;
    if (!fleet->lineup)
        return open_card(arguments, arguments->operands[0], fleet->slots, error);

    /* Card files come last: a profile may extend one, and closing it would drop SQLite's locks. */
    bool filled = make_members(fleet, arguments, error) && open_members(fleet, arguments, error);
    if (filled)
        report_notes(fleet->lineup, arguments);
    drop_lineup(fleet);
    return filled;
}

void fleet_close(struct fleet *fleet)
{
    for (size_t i = 0; i < fleet->count; i++)
        slot_close(&fleet->slots[i]);
    free(fleet->slots);
    drop_lineup(fleet);
}
