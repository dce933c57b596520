#include "perso/import/import.h"

#include <stdarg.h>
#include <stdio.h>

#include "apdu/error.h"
#include "perso/profile/catalogue.h"

/* In the order in which they are asked */
static const struct importer *const importers[] = {
    &saip_importer, &saip_text_importer, &fsdump_importer,
    &ue_importer,   &script_importer,    &csv_importer,
    NULL,
};

const struct importer *importer_for(bytes_t input, bool is_binary)
{
    for (const struct importer *const *importer = importers; *importer; importer++)
        if ((*importer)->is_binary == is_binary && (*importer)->recognises(input))
            return *importer;
    return NULL;
}

bool import_with(const struct importer *importer, struct import *import, struct vusim_error *error)
{
    const struct profile *catalogue = catalogue_get(error);
    if (!catalogue)
        return false;
    import->catalogue = catalogue->mf;
    import->document->root = json_object();
    return (import->document->root || FAIL_NO_MEMORY(error)) &&
           (importer->read(import, error) ||
            (!import->is_failure_placed &&
             fail_at_line(import->document->source, import->line, error)));
}

void import_note(const struct import *import, const char *format, ...)
{
    struct vusim_error text;
    struct vusim_error line;
    va_list args;
    va_start(args, format);
    vsnprintf(text.message, sizeof text.message, format, args);
    va_end(args);
    error_set(&line, "%s: %s", import->document->source, text.message);
    profile_note(import->profile, line.message);
}

void import_note_guess(const struct import *import, size_t guessed_line)
{
    if (guessed_line)
        import_note(import, "line %zu is not UTF-8, so the file was read as Windows-1252",
                    guessed_line);
}
