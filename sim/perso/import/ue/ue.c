#include "perso/import/ue/ue.h"

#include "apdu/error.h"
#include "document/foreign.h"
#include "perso/import/key_lines.h"
#include "perso/import/ue/config_text.h"
#include "perso/import/ue/format.h"

static const struct ue_format *format_of(bytes_t text)
{
    static const struct ue_format *const formats[] = {&ueransim_format, &srsue_format,
                                                      &oai_nr_format, &oai_lte_format};
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (formats[i]->recognises(text))
            return has_profile_section(text) ? NULL : formats[i];
    return NULL;
}

bool ue_recognises(bytes_t text)
{
    return format_of(text) != NULL;
}

static bool list_ues(struct ue_file *file, struct vusim_error *error)
{
    json_t *root = file->tree.root;
    for (void *pair = json_object_iter(root); pair; pair = json_object_iter_next(root, pair)) {
        json_t *map = file->format->is_flat ? root : json_object_iter_value(pair);
        if (!file->format->marks_ue(json_object_iter_key(pair)) || !json_is_object(map))
            continue;
        if (json_array_append(file->ues, map) != 0)
            return FAIL_NO_MEMORY(error);
        if (file->format->is_flat)
            break;
    }
    return json_array_size(file->ues) > 0 ||
           foreign_refuse("a file that has a UE's keys, but not at its top level", error);
}

bool ue_open(struct ue_file *file, const char *path, bytes_t text, struct vusim_error *error)
{
    *file = (struct ue_file){format_of(text), {.source = path}, json_array()};
    if (!file->format)
        return FAIL(error, "%s: it is not the configuration of a UE", path);
    return file->format->parse(&file->tree, text, error) &&
           (list_ues(file, error) || fail_at_line(path, 0, error));
}

void ue_close(struct ue_file *file)
{
    json_decref(file->ues);
    document_free(&file->tree);
}

static struct node ue_at(struct ue_file *file, size_t index)
{
    return (struct node){&file->tree, json_array_get(file->ues, index)};
}

static void note_gaps(const struct import *import, const struct ue_file *file)
{
    const char *algorithm = subscriber_setting(import, "algorithm");
    subscriber_note_lack(import, "file", "imsi", "IMSI");
    subscriber_note_lack(import, "file", "k", "key (K)");
    if (!subscriber_setting(import, "op") && !(algorithm && strcmp(algorithm, "xor") == 0))
        subscriber_note_lack(import, "file", "opc", "OPc or OP");
    if (json_object_get(file->tree.root, LIBCONFIG_INCLUDE))
        import_note(import, "the files that it names after " LIBCONFIG_INCLUDE " are not read");
}

bool ue_import(struct import *import, struct ue_file *file, size_t index, struct vusim_error *error)
{
    struct ue ue = {import, ue_at(file, index), json_array()};
    size_t line = import->line = document_line_of(&file->tree, ue.map.json);
    bool done = file->format->translate(&ue, error) && subscriber_derive_iccid(import, line, error);
    if (done) {
        import->line = line;
        note_gaps(import, file);
        ue_note_unused(&ue);
    }
    json_decref(ue.used);
    return done;
}

/* With only one UE in the file, a later IMSI replaces its own instead. */
static bool pick_ue(struct ue_file *file, const char *wanted, size_t *index,
                    struct vusim_error *error)
{
    size_t count = json_array_size(file->ues), matches = 0;
    *index = 0;
    if (count == 1)
        return true;
    if (!wanted)
        return FAIL(error, "the file has several subscribers; pick one with --set imsi=IMSI");
    for (size_t i = 0; i < count; i++) {
        char imsi[UE_TEXT_SIZE];
        file->format->imsi_of(ue_at(file, i), imsi);
        if (strcmp(imsi, wanted) != 0)
            continue;
        if (matches++ && !json_equal(ue_at(file, i).json, ue_at(file, *index).json))
            return FAIL(error, "the UEs on lines %zu and %zu both have %s, and differ; remove one",
                        document_line_of(&file->tree, ue_at(file, *index).json),
                        document_line_of(&file->tree, ue_at(file, i).json), imsi);
        *index = i;
    }
    return matches > 0 ||
           FAIL(error, "no UE has the IMSI %.32s; give --set imsi one that the file has", wanted);
}

static bool read_ue(struct import *import, struct vusim_error *error)
{
    struct ue_file file;
    size_t index;
    bool is_open = ue_open(&file, import->document->source, import->input, error);
    bool read = is_open && pick_ue(&file, import->pick.imsi, &index, error) &&
                ue_import(import, &file, index, error);
    import->is_failure_placed = !is_open;
    ue_close(&file);
    return read;
}

const struct importer ue_importer = {.recognises = ue_recognises, .read = read_ue};
