#include "look.h"

#include "apdu/error.h"
#include "fs/store.h"
#include "internal.h"
#include "perso/profile/lookup.h"
#include "runtime/isdp_store.h"
#include "server/plugin.h"

bool load_for_view(struct opened_view *opened_view, const struct arguments *arguments,
                   const char *name, struct vusim_error *error)
{
    opened_view->view.shows_secrets = arguments->given & OPTION_SHOW_SECRETS;
    struct recipe recipe = {.profile = name ? name : arguments->profile,
                            .assignments = arguments->settings};
    opened_view->card = name && store_is_database(name) ? card_read(name, error)
                                                        : make_card_and_report(&recipe, error);
    report_missing_log(opened_view->card, name);
    return opened_view->card && plugins_add(opened_view->card, arguments->applets, error);
}

bool open_view(struct opened_view *opened_view, const char *esim, enum scope scope,
               struct vusim_error *error)
{
    vusim_card *whole = opened_view->card;
    if (esim || (scope == SCOPE_PROFILE && fs_is_euicc(&whole->fs))) {
        opened_view->card =
            esim_card(whole, esim, scope == SCOPE_LIVE ? CHIP_OF_EUICC : CHIP_USUAL, error);
        vusim_close(whole);
    }
    return opened_view->card && view_open(&opened_view->view, opened_view->card, error);
}

void close_view(struct opened_view *opened_view)
{
    view_close(&opened_view->view);
    vusim_close(opened_view->card);
}

static bool find_file(const struct view *view, const char *name, const struct entry **file,
                      struct vusim_error *error)
{
    *file = name ? profile_lookup(&view->profile, name, error) : NULL;
    return !name || *file || FAIL_IN(error, "%.100s", name);
}

int look_at_card(const struct arguments *arguments, enum scope scope, looker *look)
{
    const struct subcommand *subcommand = arguments->subcommand;
    bool is_named = !(arguments->given & OPTIONS_NEW_CARD);
    if (is_named && arguments->operand_count == 0)
        return report_usage(subcommand, "name a card file, a profile, or a built-in such as usim");
    if (!is_named && (arguments->operand_count == subcommand->operands_max ||
                      (arguments->operand_count > 0 && store_is_database(arguments->operands[0]))))
        return report_usage(subcommand, "--profile and --set take the place of CARD");

    struct opened_view opened_view = {0};
    struct vusim_error error;
    const struct entry *file;
    bool found =
        load_for_view(&opened_view, arguments, is_named ? arguments->operands[0] : NULL, &error) &&
        open_view(&opened_view, arguments->esim, scope, &error) &&
        find_file(&opened_view.view, arguments->operands[is_named], &file, &error);
    int status = found ? look(arguments, &opened_view.view, file) : report_failure(&error);
    close_view(&opened_view);
    return status;
}
