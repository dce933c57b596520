#include "cli.h"

#include <signal.h>
#include <stdarg.h>
#include <unistd.h>

#include "apdu/error.h"
#include "card_name.h"
#include "fs/store.h"
#include "harness/get_set.h"
#include "inspect/check/check.h"
#include "internal.h"
#include "perso/profile/faults_section.h"
#include "runtime/card.h"
#include "server/plugin.h"
#include "server/stop.h"

int report_failure(const struct vusim_error *error)
{
    fprintf(stderr, "vusim: %s\n", error->message);
    return STATUS_FAILURE;
}

void report_message(void *context, const char *line)
{
    fprintf(stderr, "vusim: %s\n", line);
}

int report_usage(const struct subcommand *subcommand, const char *format, ...)
{
    struct vusim_error cause;
    struct vusim_error error;
    va_list args;
    va_start(args, format);
    error_set_from(&cause, format, args);
    va_end(args);
    error_set(&error, "%s; see 'vusim %s%s--help'", cause.message,
              subcommand ? subcommand->name : "", subcommand ? " " : "");
    report_failure(&error);
    return STATUS_USAGE;
}

static void report_warning_list(const json_t *warnings, const char *name)
{
    for (size_t i = 0; i < json_array_size(warnings); i++)
        fprintf(stderr, "vusim: warning: %s%s%s\n", name ? name : "", name ? ": " : "",
                json_string_value(json_array_get(warnings, i)));
}

void report_warnings(const vusim_card *card, const char *name)
{
    json_t *warnings = suci_warnings(&card->fs);
    report_warning_list(warnings, name);
    json_decref(warnings);
}

void report_missing_log(const vusim_card *card, const char *name)
{
    if (!card || !card->fs.lacks_log)
        return;
    struct vusim_error warning;
    error_set(&warning, "%s: " STORE_LACKS_LOG, name);
    fprintf(stderr, "vusim: warning: %s\n", warning.message);
}

void report_note(const char *line)
{
    fprintf(stderr, "vusim: note: %s\n", line);
}

static void report_notes(const json_t *notes)
{
    for (size_t i = 0; i < json_array_size(notes); i++)
        report_note(json_string_value(json_array_get(notes, i)));
}

void report_remarks(const json_t *remarks)
{
    report_notes(json_object_get(remarks, "notes"));
    report_warning_list(json_object_get(remarks, "warnings"), NULL);
}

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

bool change_card_and_report(vusim_card *card, const struct recipe *recipe,
                            struct vusim_error *error)
{
    json_t *remarks = json_object();
    bool changed = remarks ? card_set(card, recipe, remarks, error) : FAIL_NO_MEMORY(error);
    report_remarks(remarks);
    json_decref(remarks);
    return changed;
}

static vusim_card *new_card(const struct arguments *arguments, struct vusim_error *error)
{
    vusim_card *card = make_card_and_report(
        &(struct recipe){.profile = arguments->profile, .assignments = arguments->settings}, error);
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

bool create_card_file(const struct arguments *arguments, const char *path,
                      struct vusim_error *error)
{
    unsigned flags = arguments->given & OPTION_FORCE ? VUSIM_SAVE_REPLACE : 0;
    vusim_card *card = card_name_check(arguments, path, error) ? new_card(arguments, error) : NULL;
    /* A Ctrl-C also ends the program that pipes the profile, which is then only a part. */
    bool saved = card && stop_check(error) && save_undisturbed(card, path, flags, error);
    vusim_close(card);
    return saved;
}

/* Warnings call the card `name`. */
static bool insert_card(const struct arguments *arguments, struct harness *harness,
                        vusim_card *card, const char *name, struct vusim_error *error)
{
    harness->card = card;
    harness->messages.take = report_message;
    report_missing_log(card, name);
    return card && plugins_add(card, arguments->applets, error) &&
           faults_of_card(&card->fs, NULL, &harness->faults, error);
}

bool fill_harness(const struct arguments *arguments, struct harness *harness, vusim_card *card,
                  struct vusim_error *error)
{
    return insert_card(arguments, harness, card, harness->name, error);
}

bool open_card(const struct arguments *arguments, const char *path, struct harness *harness,
               struct vusim_error *error)
{
    bool is_new = path && (arguments->given & OPTIONS_NEW_CARD);
    bool exists = path && access(path, F_OK) == 0;
    /* The other messages would advise 'vusim create', which refuses such a name. */
    if (path && (is_new || !exists) && !card_name_check(arguments, path, error))
        return false;
    if (is_new) {
        if (exists)
            return FAIL(error,
                        "%s: it exists, and --profile and --set are for a new card; leave them "
                        "out, and use 'vusim set' or 'vusim create --force'",
                        path);
        if (!create_card_file(arguments, path, error))
            return false;
    }
    vusim_card *card =
        path ? vusim_open(path, arguments->open_flags, error) : new_card(arguments, error);
    return insert_card(arguments, harness, card, path, error);
}
