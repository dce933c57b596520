#include "look.h"

#include <unistd.h>

#include "apdu/error.h"
#include "fs/store.h"
#include "internal.h"
#include "perso/profile/builtin.h"
#include "perso/profile/lookup.h"
#include "runtime/isdp_store.h"
#include "server/plugin.h"

vusim_card *load_copy(const struct arguments *arguments, const char *name, const char *esim,
                      struct vusim_error *error)
{
    bool is_file = name && store_is_database(name);
    bool changes_later = arguments->setting_count > 0 && (is_file || (name && esim));
    struct recipe recipe = {.profile = name ? name : arguments->profile,
                            .assignments = changes_later ? NULL : arguments->settings};
    vusim_card *card = is_file ? card_read(name, error) : make_card_and_report(&recipe, error);
    report_missing_log(card, name);
    struct recipe changes = {.assignments = arguments->settings, .esim = esim};
    if (!card || !changes_later || change_card_and_report(card, &changes, error))
        return card;
    vusim_close(card);
    return NULL;
}

bool load_for_view(struct opened_view *opened_view, const struct arguments *arguments,
                   const char *name, struct vusim_error *error)
{
    opened_view->view.shows_secrets = arguments->given & OPTION_SHOW_SECRETS;
    opened_view->card = load_copy(arguments, name, arguments->esim, error);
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

static bool default_card_has_file(const char *name)
{
    struct vusim_error unused;
    struct opened_view usual = {.card = make_card_and_report(&(struct recipe){0}, &unused)};
    bool has_file = usual.card && open_view(&usual, NULL, SCOPE_WHOLE, &unused) &&
                    profile_lookup(&usual.view.profile, name, &unused);
    close_view(&usual);
    return has_file;
}

/* Beside --profile or --set, CARD may be left out, so a lone operand may be the card or a file in
 * it. A word that could be either, such as `usim`, is the file. */
static bool starts_with_card(const struct arguments *arguments)
{
    const char *word = arguments->operands[0];
    if (!word)
        return false;
    if (!(arguments->given & OPTIONS_NEW_CARD) ||
        arguments->operand_count == arguments->subcommand->operands_max || store_is_database(word))
        return true;
    if (arguments->profile || (!builtin_named(word) && access(word, F_OK) != 0))
        return false;
    if (!default_card_has_file(word))
        return true;
    fprintf(stderr,
            "vusim: note: '%s' is taken as a file of the card; if you mean the profile, put "
            "--profile before it\n",
            word);
    return false;
}

int look_at_card(const struct arguments *arguments, enum scope scope, looker *look)
{
    const struct subcommand *subcommand = arguments->subcommand;
    bool is_named = starts_with_card(arguments);
    if (!is_named && !(arguments->given & OPTIONS_NEW_CARD))
        return report_usage(subcommand, "name a card file, a profile, or a built-in such as usim");
    if (is_named && arguments->profile)
        return report_usage(subcommand, "--profile takes the place of CARD");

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
