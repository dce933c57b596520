#include "perso/import/all_rows.h"

#include <errno.h>

#include "apdu/error.h"
#include "document/input.h"
#include "perso/import/key_lines.h"
#include "perso/import/own_format.h"
#include "perso/import/subscriber_row.h"
#include "perso/import/ue/ue.h"
#include "perso/load.h"

struct roster {
    struct profile *owner;
    const char *path;
    struct setting_flags replaced;
    roster_visitor *visit;
    void *context;
    struct subscribers table;
    struct profile noted; /* has the rows' notes, as they are without a line */
    size_t notes_passed;
};

/* `text` needs freeing even after a failure. */
static bool read_text(const char *path, struct blob *text, size_t *guessed_line,
                      struct vusim_error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return FAIL(error, "%s; check the path and its permissions", strerror(errno));
    struct blob bytes = {0};
    bool read = input_read(file, &bytes, error) &&
                input_decode(blob_bytes(bytes), text, guessed_line, error);
    fclose(file);
    blob_free(&bytes);
    return read;
}

bool roster_recognises(const char *path)
{
    struct blob text = {0};
    const struct importer *importer = read_text(path, &text, &(size_t){0}, &(struct vusim_error){0})
                                          ? importer_for(blob_bytes(text), false)
                                          : NULL;
    blob_free(&text);
    return importer == &csv_importer || importer == &ue_importer;
}

static bool name_row(const struct roster *roster, struct roster_row *row, struct vusim_error *error)
{
    const json_t *settings = json_object_get(row->document->root, "settings");
    const json_t *imsi = json_object_get(settings, setting_key(SETTING_IMSI));
    row->column = imsi ? "IMSI" : "ICCID";
    row->name =
        json_string_value(imsi ? imsi : json_object_get(settings, setting_key(SETTING_ICCID)));
    return row->name ||
           FAIL(error, "%s: it is empty, but a card is named by its IMSI or ICCID; fill it in",
                subscribers_have(&roster->table, COLUMN_IMSI) ? "IMSI" : "ICCID");
}

static void pass_on_notes(struct roster *roster, size_t line)
{
    const json_t *notes = roster->noted.notes;
    for (; roster->notes_passed < json_array_size(notes); roster->notes_passed++) {
        struct vusim_error note;
        error_set(&note, line ? "%s (first on line %zu)" : "%s",
                  json_string_value(json_array_get(notes, roster->notes_passed)), line);
        profile_note(roster->owner, note.message);
    }
}

/* Prepares the import of one subscriber. */
static bool begin(struct roster *roster, struct import *import, struct vusim_error *error)
{
    *import = (struct import){
        .profile = &roster->noted,
        .document = profile_add_document(roster->owner, roster->path, error),
    };
    if (!import->document)
        return false;
    import->document->replaced = roster->replaced;
    return (import->document->root = json_object()) || FAIL_NO_MEMORY(error);
}

static bool finish(struct roster *roster, const struct import *import, size_t line,
                   struct vusim_error *error)
{
    struct roster_row row = {.document = import->document, .line = line};
    if (!name_row(roster, &row, error))
        return false;
    pass_on_notes(roster, line);
    return roster->visit(roster->context, &row, error);
}

static bool read_row(struct roster *roster, const struct csv_row *cells, struct vusim_error *error)
{
    struct import import;
    return begin(roster, &import, error) && subscribers_check_row(&roster->table, cells, error) &&
           subscriber_import(&import, &roster->table, cells, error) &&
           finish(roster, &import, cells->line, error);
}

static bool read_ues(struct roster *roster, bytes_t text, struct vusim_error *error)
{
    struct ue_file file;
    bool read = ue_open(&file, roster->path, text, error);
    for (size_t i = 0; read && i < json_array_size(file.ues); i++) {
        struct import import;
        read = (begin(roster, &import, error) && ue_import(&import, &file, i, error) &&
                finish(roster, &import, import.line, error)) ||
               fail_at_line(roster->path, import.line, error);
    }
    ue_close(&file);
    return read;
}

/* The file has a subscriber file's name, but not its header. */
static bool fail_as_other_format(const char *path, bytes_t text, struct vusim_error *error)
{
    struct document document = {.source = path};
    if (own_format_read(&document, text, error))
        error_set(error, "%s: it is a profile, not a subscriber file; give it with --profile",
                  path);
    document_free(&document);
    return false;
}

static bool read_rows(struct roster *roster, bytes_t text, struct vusim_error *error)
{
    struct subscribers *table = &roster->table;
    bool is_empty = !key_line_next(&(bytes_t){text.data, text.len}, &(struct key_line){0});
    if (!is_empty && !subscribers_have_header(text))
        return fail_as_other_format(roster->path, text, error);
    if (!subscribers_open(table, text, error))
        return fail_at_line(roster->path, table->header.line ? table->header.line : 1, error);
    size_t count = 0;
    for (struct csv_row cells; subscribers_next(table, &cells); count++)
        if (!read_row(roster, &cells, error))
            return fail_at_line(roster->path, cells.line, error);
    return count > 0 || FAIL(error, "%s: " NO_SUBSCRIBERS, roster->path);
}

bool roster_read(struct profile *owner, const char *path, const char *const *assignments,
                 roster_visitor *visit, void *context, struct vusim_error *error)
{
    struct roster roster = {.owner = owner,
                            .path = path,
                            .replaced = settings_replaced_by(assignments),
                            .visit = visit,
                            .context = context};
    struct blob text = {0};
    size_t guessed_line = 0;
    bool read = read_text(path, &text, &guessed_line, error) || fail_at_line(path, 0, error);
    if (read)
        import_note_guess(
            &(struct import){.profile = owner, .document = &(struct document){.source = path}},
            guessed_line);
    read = read && (ue_recognises(blob_bytes(text)) ? read_ues
                                                    : read_rows)(&roster, blob_bytes(text), error);
    profile_free(&roster.noted);
    blob_free(&text);
    return read;
}
