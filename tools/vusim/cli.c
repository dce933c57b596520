#include "cli.h"

#include <stdarg.h>

#include "apdu/error.h"
#include "harness/get_set.h"
#include "server/stop.h"

int report_failure(const struct vusim_error *error)
{
    report_message(NULL, error->message);
    return STATUS_FAILURE;
}

int report_failure_to_start(const struct vusim_error *error)
{
    return stop_signal() ? STATUS_FAILURE : report_failure(error);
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

bool change_card_and_report(vusim_card *card, const struct recipe *recipe,
                            struct vusim_error *error)
{
    json_t *remarks = json_object();
    bool changed = remarks ? card_set(card, recipe, remarks, error) : FAIL_NO_MEMORY(error);
    report_remarks(remarks);
    json_decref(remarks);
    return changed;
}

int change_card_file(const char *path, const struct recipe *recipe, const char *verb)
{
    struct vusim_error error;
    vusim_card *card = vusim_open(path, 0, &error);
    report_missing_log(card, path);
    bool changed = card && change_card_and_report(card, recipe, &error);
    if (!card && error_code(&error) == ERROR_CARD_IN_USE) {
        struct vusim_error cause = error;
        error_set(&error, "%s, or use 'vusim ctl PATH %s' with its --control", cause.message, verb);
    }
    /* Closing it as a harness warns if the file is not whole. */
    harness_close(&(struct harness){.card = card, .messages.take = report_message});
    return changed ? STATUS_OK : report_failure(&error);
}
