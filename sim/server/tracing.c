#include "server/tracing.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "apdu/error.h"
#include "server/diagnostics.h"

static bool has_failed;

bool tracing_has_failed(void)
{
    return has_failed;
}

/* Follows a write of a trace to standard error. A reader that has left, as head does, or that has
 * stopped reading, wants no more of it, and that is no failure. */
static void check_standard_error(void)
{
    if (ferror(stderr) && errno != EPIPE && errno != EINTR && errno != EAGAIN)
        has_failed = true;
    clearerr(stderr);
}

static void print_text(void *context, const struct event *event)
{
    const struct tracing *tracing = context;
    event_print(event, tracing->style, stderr);
    check_standard_error();
}

static void print_notes(void *context, const struct event *event)
{
    const struct tracing *tracing = context;
    event_print_notes(event, tracing->style, "vusim", stderr);
}

static void print_json(void *context, const struct event *event)
{
    const struct tracing *tracing = context;
    json_t *line = event_json(event, tracing->style.shows_secrets);
    if (json_dumpf(line, stderr, 0) == 0)
        fputc('\n', stderr);
    fflush(stderr);
    check_standard_error();
    json_decref(line);
}

static bool is(const char *value, const char *word)
{
    return value && strcmp(value, word) == 0;
}

static bool is_at(const struct outfile *file, const char *path)
{
    struct stat status;
    return path && stat(path, &status) == 0 && outfile_is(file, &status);
}

/* An input that is empty, or is yet to be made, looks like a free place for a trace. */
static bool is_spare(const struct outfile *file, const struct trace_options *options,
                     const char *other_trace, struct vusim_error *error)
{
    struct stat input;
    bool is_taken = is_at(file, options->in_use.profile) || is_at(file, options->in_use.control) ||
                    is_at(file, other_trace) ||
                    (fstat(STDIN_FILENO, &input) == 0 && outfile_is(file, &input));
    for (const char *const *path = options->in_use.paths; *path; path++)
        is_taken |= is_at(file, *path);
    return !is_taken || FAIL(error, "%s: it has another use here; choose another file for the %s",
                             file->path, file->kind->name);
}

static bool start_tap(struct tracing *tracing, const struct trace_options *options,
                      size_t card_count, struct vusim_error *error)
{
    struct capture *capture = &tracing->tap.capture;
    capture->messages.take = report_message;
    tracing->tap.shows_secrets = tracing->style.shows_secrets;
    tracing->tapping = (struct observer){tap_see, &tracing->tap, NULL};
    observers_add(&tracing->observers, &tracing->tapping);
    return tap_open(&tracing->tap, card_count, options->sends_gsmtap ? &options->gsmtap : NULL,
                    error) &&
           (!options->pcap || (capture_open(capture, options->pcap, card_count, error) &&
                               is_spare(&capture->file, options, options->report, error)));
}

static bool start_report(struct tracing *tracing, const struct trace_options *options,
                         size_t card_count, struct vusim_error *error)
{
    static const struct outfile_kind kind = {"report", false, report_recognises};
    const char *path = options->report;
    tracing->reports_json = is(path, "-") ? options->prints_json : is(strrchr(path, '.'), ".json");
    tracing->reporting = (struct observer){report_see, &tracing->report, NULL};
    observers_add(&tracing->observers, &tracing->reporting);
    return (report_open(&tracing->report, card_count) || FAIL_NO_MEMORY(error)) &&
           (is(path, "-") || (outfile_open(&tracing->report_file, &kind, path, error) &&
                              is_spare(&tracing->report_file, options, NULL, error)));
}

bool tracing_start(struct tracing *tracing, const struct trace_options *options, size_t card_count,
                   struct vusim_error *error)
{
    tracing->style = (struct text_style){options->shows_secrets, card_count > 1};
    if (((options->pcap || options->sends_gsmtap) &&
         !start_tap(tracing, options, card_count, error)) ||
        (options->report && !start_report(tracing, options, card_count, error))) {
        tracing_cancel(tracing);
        return false;
    }
    /* An earlier capture stays until the cards have started. */
    if (tracing->tap.capture.file.status.st_size == 0)
        capture_begin(&tracing->tap.capture);
    tracing->printing = (struct observer){print_notes, tracing, NULL};
    if (options->prints)
        tracing->printing.see = options->prints_json ? print_json : print_text;
    observers_add(&tracing->observers, &tracing->printing);
    return true;
}

/* Returns 0 or an errno. */
static int save_report(struct tracing *tracing)
{
    char *text = NULL;
    size_t len = 0;
    FILE *out = open_memstream(&text, &len);
    bool is_whole =
        out && report_print(&tracing->report, tracing->reports_json, out) && !ferror(out);
    is_whole &= out && fclose(out) == 0;
    int cause =
        is_whole ? outfile_write(&tracing->report_file, (bytes_t){(uint8_t *)text, len}) : ENOMEM;
    free(text);
    return cause;
}

static void give_report(struct tracing *tracing)
{
    int cause = tracing->report_file.kind ? save_report(tracing) : 0;
    if (cause != 0) {
        struct vusim_error error;
        error_set(&error, "%s: %s; the report follows here", tracing->report_file.path,
                  strerror(cause));
        report_message(NULL, error.message);
        has_failed = true;
    }
    if (cause != 0 || !tracing->report_file.kind) {
        report_print(&tracing->report, tracing->reports_json, stderr);
        check_standard_error();
    }
}

static void close_all(struct tracing *tracing)
{
    tracing->observers.first = NULL;
    tap_close(&tracing->tap);
    report_close(&tracing->report);
    outfile_close(&tracing->report_file);
}

void tracing_stop(struct tracing *tracing)
{
    capture_begin(&tracing->tap.capture);
    has_failed |= tracing->tap.capture.has_failed || tracing->tap.has_failed_to_send;
    if (tracing->report.cards)
        give_report(tracing);
    close_all(tracing);
}

void tracing_cancel(struct tracing *tracing)
{
    outfile_cancel(&tracing->tap.capture.file);
    outfile_cancel(&tracing->report_file);
    close_all(tracing);
}
