#include "server/diagnostics.h"

#include <stdio.h>

#include "apdu/error.h"
#include "fs/store.h"
#include "inspect/check/check.h"
#include "inspect/registry.h"
#include "runtime/card.h"

void report_message(void *context, const char *line)
{
    fprintf(stderr, "vusim: %s\n", line);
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

void report_missing_applets(const vusim_card *card, const char *name)
{
    json_t *warnings = missing_applets(card);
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

void report_notes(const json_t *notes)
{
    for (size_t i = 0; i < json_array_size(notes); i++)
        report_note(json_string_value(json_array_get(notes, i)));
}

void report_remarks(const json_t *remarks)
{
    report_notes(json_object_get(remarks, "notes"));
    report_warning_list(json_object_get(remarks, "warnings"), NULL);
}
