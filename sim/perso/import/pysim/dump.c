/* This file keeps the tree of a dump's files. */
#include "perso/import/pysim/dump.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "apdu/error.h"
#include "apdu/hex.h"
#include "perso/import/pysim/console.h"
#include "perso/profile/catalogue.h"

enum {
    PLACE_SIZE = NAME_LENGTH_MAX + 32,
    ARA_M_RULES_MAX = 8192,
};

bool dump_hex(struct dump *dump, bytes_t text, bytes_t *bytes, struct vusim_error *error)
{
    size_t start = dump->bytes.len;
    (void)take_prefix(&text, "0X");
    while (text.len > 0) {
        bytes_t digits = text_before(text, 'x');
        bool has_mark = digits.len < text.len && digits.len > 0 && text.data[digits.len - 1] == '0';
        digits = has_mark ? bytes_slice(text, 0, digits.len - 1) : text;
        if (!hex_decode(digits, &dump->bytes))
            return FAIL(error, "expected hex with two digits for each byte");
        text = bytes_from(text, digits.len + strlen("0x"));
    }
    *bytes = bytes_from(buffer_bytes(&dump->bytes), start);
    return true;
}

static const char *place_by_name(const struct dump_file *df, const char *name,
                                 char place[PLACE_SIZE])
{
    snprintf(place, PLACE_SIZE, "%zu/%s", df->index, name);
    for (char *c = place; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    return place;
}

static const char *place_by_identity(const struct dump_file *df, uint16_t id, bytes_t aid,
                                     char place[PLACE_SIZE])
{
    if (aid.len > 0)
        hex_encode(bytes_slice(aid, 0, AID_SIZE_MAX), place);
    else
        snprintf(place, PLACE_SIZE, "%zu:%X", df->index, id);
    return place;
}

static struct dump_file *file_in(const struct dump *dump, const char *place)
{
    json_t *index = json_object_get(dump->places, place);
    return index ? dump->files[json_integer_value(index)] : NULL;
}

struct dump_file *dump_child_named(const struct dump *dump, const struct dump_file *df,
                                   const char *name)
{
    char place[PLACE_SIZE];
    return file_in(dump, place_by_name(df, name, place));
}

struct dump_file *dump_child_with(const struct dump *dump, const struct dump_file *df, uint16_t id,
                                  bytes_t aid)
{
    char place[PLACE_SIZE];
    return file_in(dump, place_by_identity(df, id, aid, place));
}

bool dump_alias(struct dump *dump, const struct dump_file *file, const char *name,
                struct vusim_error *error)
{
    char place[PLACE_SIZE];
    return put_member(dump->places, place_by_name(file->parent, name, place),
                      json_integer((json_int_t)file->index), error);
}

bool dump_identify(struct dump *dump, struct dump_file *file, uint16_t id, bytes_t aid,
                   struct vusim_error *error)
{
    char place[PLACE_SIZE];
    return !file->parent ||
           put_member(dump->places, place_by_identity(file->parent, id, aid, place),
                      json_integer((json_int_t)file->index), error);
}

static bool check_room(const struct dump *dump, const struct dump_file *df,
                       struct vusim_error *error)
{
    size_t depth = 0;
    for (; df; df = df->parent)
        depth++;
    if (depth == ENTRY_DEPTH_MAX)
        return FAIL(error, "a path has at most %d names", ENTRY_DEPTH_MAX);
    return dump->count < FILE_COUNT_MAX ||
           FAIL(error, "a card holds at most %d files", FILE_COUNT_MAX);
}

static struct dump_file *add_file(struct dump *dump, struct dump_file *df, const char *name,
                                  struct vusim_error *error)
{
    if (!check_room(dump, df, error))
        return NULL;
    struct dump_file **files = array_grow(dump->files, dump->count, sizeof(struct dump_file *));
    dump->files = files ? files : dump->files;
    struct dump_file *file = files ? calloc(1, sizeof *file) : NULL;
    if (!file) {
        error_set_no_memory(error);
        return NULL;
    }
    snprintf(file->name, sizeof file->name, "%s", name);
    file->parent = df;
    file->index = dump->count;
    file->line = dump->import->line;
    file->standard =
        df ? catalogue_child(df->standard, name, 0, NO_BYTES) : dump->import->catalogue;
    return files[dump->count++] = file;
}

struct dump_file *dump_child(struct dump *dump, struct dump_file *df, const char *name,
                             struct vusim_error *error)
{
    struct dump_file *file = dump_child_named(dump, df, name);
    if (file)
        return file;
    file = add_file(dump, df, name, error);
    return file && dump_alias(dump, file, name, error) ? file : NULL;
}

bool dump_add_write(struct dump *dump, struct dump_file *file, struct dump_write write,
                    struct vusim_error *error)
{
    struct dump_write *writes = array_grow(file->writes, file->write_count, sizeof *writes);
    if (!writes)
        return FAIL_NO_MEMORY(error);
    write.line = dump->import->line;
    file->writes = writes;
    writes[file->write_count++] = write;
    return true;
}

/* SELECT gives 6283 for a deactivated file, and pySim then drops the FCP. */
void dump_refused(struct dump_file *file, bytes_t sw)
{
    file->failed = true;
    file->denied = has_prefix(sw, "6982") || has_prefix(sw, "9804");
    if (has_prefix(sw, "6283")) {
        file->exists = true;
        file->life_cycle = "deactivated";
    }
}

const char *dump_path(const struct dump_file *file, char path[PATH_SIZE])
{
    char *start = path + PATH_SIZE - 1;
    *start = '\0';
    for (;; file = file->parent) {
        start -= strlen(file->name);
        memcpy(start, file->name,
               strlen(file->name)); /* NOLINT(bugprone-not-null-terminated-result) */
        if (!file->parent || !file->parent->parent)
            return start;
        *--start = '/';
    }
}

bool dump_fail(struct dump *dump, const struct dump_file *file, size_t line,
               struct vusim_error *error)
{
    char path[PATH_SIZE];
    dump->import->line = line;
    return FAIL_IN(error, "%s%s", file->parent ? MF_NAME "/" : "", dump_path(file, path));
}

static void dump_free(struct dump *dump)
{
    for (size_t i = 0; i < dump->count; i++) {
        free(dump->files[i]->writes);
        free(dump->files[i]->users);
        blob_free(&dump->files[i]->content);
        free(dump->files[i]);
    }
    free(dump->files);
    json_decref(dump->places);
    json_decref(dump->settings);
    blob_free(&(struct blob){dump->bytes.data, dump->bytes.len});
    fs_clear(&dump->base);
}

bool dump_import(struct import *import, bool (*gather)(struct dump *, struct vusim_error *),
                 struct vusim_error *error)
{
    uint8_t ara_m_rules[ARA_M_RULES_MAX];
    size_t room = import->input.len / 2 + 1;
    struct dump dump = {
        .import = import,
        .places = json_object(),
        .settings = json_object(),
        .bytes = {.data = malloc(room), .capacity = room},
        .ara_m_rules = BUFFER_OF(ara_m_rules),
    };
    bool imported = ((dump.places && dump.settings && dump.bytes.data) || FAIL_NO_MEMORY(error)) &&
                    add_file(&dump, NULL, MF_NAME, error) && gather(&dump, error) &&
                    dump_convert(&dump, error);
    dump_free(&dump);
    return imported;
}
