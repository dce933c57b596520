#include "perso/import/all_rows.h"

#include <errno.h>

#include "apdu/error.h"
#include "document/input.h"
#include "perso/import/key_lines.h"
#include "perso/import/own_format.h"
#include "perso/import/subscriber_row.h"
#include "perso/import/ue/ue.h"
#include "perso/profile/assignment.h"

struct all_rows {
    struct profile *owner;
    const char *path;
    struct setting_flags replaced;
    row_visitor *visit;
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

bool all_rows_recognises(const char *path)
{
    struct blob text = {0};
    const struct importer *importer = read_text(path, &text, &(size_t){0}, &(struct vusim_error){0})
                                          ? importer_for(blob_bytes(text), false)
                                          : NULL;
    blob_free(&text);
    return importer == &csv_importer || importer == &ue_importer;
}

static bool name_row(const struct all_rows *all_rows, struct subscriber_row *row,
                     struct vusim_error *error)
{
    const json_t *settings = json_object_get(row->document->root, "settings");
    const json_t *imsi = json_object_get(settings, setting_key(SETTING_IMSI));
    row->column = imsi ? "IMSI" : "ICCID";
    row->name =
        json_string_value(imsi ? imsi : json_object_get(settings, setting_key(SETTING_ICCID)));
    return row->name ||
           FAIL(error, "%s: it is empty, but a card is named by its IMSI or ICCID; fill it in",
                subscribers_have(&all_rows->table, COLUMN_IMSI) ? "IMSI" : "ICCID");
}

static void pass_on_notes(struct all_rows *all_rows, size_t line)
{
    const json_t *notes = all_rows->noted.notes;
    for (; all_rows->notes_passed < json_array_size(notes); all_rows->notes_passed++) {
        struct vusim_error note;
        error_set(&note, line ? "%s (first on line %zu)" : "%s",
                  json_string_value(json_array_get(notes, all_rows->notes_passed)), line);
        profile_note(all_rows->owner, note.message);
    }
}

/* Prepares the import of one subscriber. */
static bool begin(struct all_rows *all_rows, struct import *import, struct vusim_error *error)
{
    *import = (struct import){
        .profile = &all_rows->noted,
        .document = profile_add_document(all_rows->owner, all_rows->path, error),
    };
    if (!import->document)
        return false;
    import->document->replaced = all_rows->replaced;
    return (import->document->root = json_object()) || FAIL_NO_MEMORY(error);
}

static bool finish(struct all_rows *all_rows, const struct import *import, size_t line,
                   struct vusim_error *error)
{
    struct subscriber_row row = {.document = import->document, .line = line};
    if (!name_row(all_rows, &row, error))
        return false;
    pass_on_notes(all_rows, line);
    return all_rows->visit(all_rows->context, &row, error);
}

static bool read_row(struct all_rows *all_rows, const struct csv_row *cells,
                     struct vusim_error *error)
{
    struct import import;
    return begin(all_rows, &import, error) &&
           subscribers_check_row(&all_rows->table, cells, error) &&
           subscriber_import(&import, &all_rows->table, cells, error) &&
           finish(all_rows, &import, cells->line, error);
}

static bool read_ues(struct all_rows *all_rows, bytes_t text, struct vusim_error *error)
{
    struct ue_file file;
    bool read = ue_open(&file, all_rows->path, text, error);
    for (size_t i = 0; read && i < json_array_size(file.ues); i++) {
        struct import import;
        read = (begin(all_rows, &import, error) && ue_import(&import, &file, i, error) &&
                finish(all_rows, &import, import.line, error)) ||
               fail_at_line(all_rows->path, import.line, error);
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

static bool read_rows(struct all_rows *all_rows, bytes_t text, struct vusim_error *error)
{
    struct subscribers *table = &all_rows->table;
    bool is_empty = !key_line_next(&(bytes_t){text.data, text.len}, &(struct key_line){0});
    if (!is_empty && !subscribers_have_header(text))
        return fail_as_other_format(all_rows->path, text, error);
    if (!subscribers_open(table, text, error))
        return fail_at_line(all_rows->path, table->header.line ? table->header.line : 1, error);
    size_t count = 0;
    for (struct csv_row cells; subscribers_next(table, &cells); count++)
        if (!read_row(all_rows, &cells, error))
            return fail_at_line(all_rows->path, cells.line, error);
    return count > 0 || FAIL(error, "%s: " NO_SUBSCRIBERS, all_rows->path);
}

bool all_rows_read(struct profile *owner, const char *path, const char *const *assignments,
                   row_visitor *visit, void *context, struct vusim_error *error)
{
    struct all_rows all_rows = {.owner = owner,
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
    read = read && (ue_recognises(blob_bytes(text)) ? read_ues : read_rows)(
                       &all_rows, blob_bytes(text), error);
    profile_free(&all_rows.noted);
    blob_free(&text);
    return read;
}
