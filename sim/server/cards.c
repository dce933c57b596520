#include "server/cards.h"

#include <signal.h>
#include <unistd.h>

#include "apdu/error.h"
#include "internal.h"
#include "perso/profile/faults_section.h"
#include "server/diagnostics.h"
#include "server/plugin.h"
#include "server/stop.h"

vusim_card *make_card_and_report(const struct recipe *recipe, struct vusim_error *error)
{
    json_t *notes = NULL;
    struct recipe noted = *recipe;
    noted.notes = &notes;
    vusim_card *card = card_make(&noted, error);
    if (card)
        report_notes(notes);
    json_decref(notes);
    return card;
}

static vusim_card *new_card(const struct card_options *options, struct vusim_error *error)
{
    vusim_card *card = make_card_and_report(
        &(struct recipe){.profile = options->profile, .assignments = options->settings}, error);
    if (card)
        report_warnings(card, NULL);
    return card;
}

/* A signal waits for these few milliseconds, so that it leaves no temporary file with the keys. */
static bool save_undisturbed(const vusim_card *card, const char *path, unsigned flags,
                             struct vusim_error *error)
{
    sigset_t all, before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    bool saved = vusim_save(card, path, flags, error);
    sigprocmask(SIG_SETMASK, &before, NULL);
    return saved;
}

bool create_card_file(const struct card_options *options, const char *path,
                      struct vusim_error *error)
{
    vusim_card *card =
        options->check_name(options->context, path, error) ? new_card(options, error) : NULL;
    /* A Ctrl-C also ends the program that pipes the profile, which is then only a part. */
    bool saved =
        card && stop_check(error) && save_undisturbed(card, path, options->save_flags, error);
    vusim_close(card);
    return saved;
}

/* Warnings call the card `name`. */
static bool insert_card(const struct card_options *options, struct harness *harness,
                        vusim_card *card, const char *name, struct vusim_error *error)
{
    harness->card = card;
    harness->messages.take = report_message;
    report_missing_log(card, name);
    if (!card)
        return false;
    card->is_served = true;
    if (!plugins_add(card, options->applets, error))
        return false;
    report_missing_applets(card, name);
    return faults_of_card(&card->fs, NULL, &harness->faults, error);
}

bool fill_harness(const struct card_options *options, struct harness *harness, vusim_card *card,
                  struct vusim_error *error)
{
    return insert_card(options, harness, card, harness->name, error);
}

bool open_card(const struct card_options *options, const char *path, struct harness *harness,
               struct vusim_error *error)
{
    bool is_new = path && asks_for_new_card(options);
    bool exists = path && access(path, F_OK) == 0;
    /* The other messages would advise 'vusim create', which refuses such a name. */
    if (path && (is_new || !exists) && !options->check_name(options->context, path, error))
        return false;
    if (is_new) {
        if (exists)
            return FAIL(error,
                        "%s: it exists, and --profile and --set are for a new card; leave them "
                        "out, and use 'vusim set' or 'vusim create --force'",
                        path);
        if (!create_card_file(options, path, error))
            return false;
    }
    vusim_card *card =
        path ? vusim_open(path, options->open_flags, error) : new_card(options, error);
    return insert_card(options, harness, card, path, error);
}
