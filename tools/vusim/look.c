#include "look.h"

#include "apdu/error.h"
#include "fs/store.h"
#include "internal.h"
#include "perso/profile/lookup.h"

bool sight_open(struct sight *sight, const struct arguments *arguments, const char *name,
                struct vusim_error *error)
{
    sight->view.shows_secrets = arguments->given & OPTION_SHOW_SECRETS;
    struct recipe recipe = {.profile = name ? name : arguments->profile,
                            .assignments = arguments->settings};
    sight->card =
        name && store_is_database(name) ? card_copy(name, error) : make_card(&recipe, error);
    report_missing_log(sight->card, name);
    return sight->card && view_open(&sight->view, sight->card, error);
}

void sight_close(struct sight *sight)
{
    view_close(&sight->view);
    vusim_close(sight->card);
}

static bool find_file(const struct view *view, const char *name, const struct entry **file,
                      struct vusim_error *error)
{
    *file = name ? profile_lookup(&view->profile, name, error) : NULL;
    return !name || *file || FAIL_IN(error, "%.100s", name);
}

int look_at_card(const struct arguments *arguments, looker *look)
{
    const struct subcommand *subcommand = arguments->subcommand;
    bool is_named = !(arguments->given & OPTIONS_NEW_CARD);
    if (is_named && arguments->operand_count == 0)
        return report_usage(subcommand, "name a card file, a profile, or a built-in such as usim");
    if (!is_named && (arguments->operand_count == subcommand->operands_max ||
                      (arguments->operand_count > 0 && store_is_database(arguments->operands[0]))))
        return report_usage(subcommand, "--profile and --set take the place of CARD");

    struct sight sight = {0};
    struct vusim_error error;
    const struct entry *file;
    bool found = sight_open(&sight, arguments, is_named ? arguments->operands[0] : NULL, &error) &&
                 find_file(&sight.view, arguments->operands[is_named], &file, &error);
    int status = found ? look(arguments, &sight.view, file) : report_failure(&error);
    sight_close(&sight);
    return status;
}
