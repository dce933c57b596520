/*
 * This file is the importer for pySim-shell's scripts. A script that `export` wrote describes each
 * file in comments, whose forms have changed over the years.
 */
#include "perso/import/pysim/script.h"

#include "apdu/error.h"
#include "apdu/hex.h"

#define SW_MARKER "and got "

static const struct {
    const char *name;
    enum vusim_structure structure;
} structures[] = {
    {"transparent", VUSIM_TRANSPARENT},
    {"linear_fixed", VUSIM_LINEAR},
    {"cyclic", VUSIM_CYCLIC},
    {"ber_tlv", VUSIM_BER_TLV},
};

void script_describe(struct script *script, struct dump_file *file)
{
    if (script->structure)
        file->structure = script->structure;
    if (script->answer.len > 0) {
        file->answer = script->answer;
        file->answer_line = script->answer_line;
        file->exists = true;
    }
    script->structure = 0;
    script->answer = NO_BYTES;
}

/* What stands in the brackets of "NAME (ID)" */
static bytes_t bracketed(bytes_t text)
{
    return find_after(text, "(", &text) ? text_before(text, ')') : NO_BYTES;
}

static bytes_t last_name(bytes_t path)
{
    while (find_after(path, "/", &path))
        continue;
    return path;
}

/* For an ADF it is an AID, or "None". */
static bool identify(struct dump *dump, struct dump_file *file, bytes_t text,
                     struct vusim_error *error)
{
    struct vusim_error not_hex;
    bytes_t bytes;
    if (!file->parent || file->id || file->aid.len > 0 || !dump_hex(dump, text, &bytes, &not_hex) ||
        bytes.len < ID_SIZE || bytes.len > AID_SIZE_MAX)
        return true;
    if (bytes.len == ID_SIZE)
        file->id = (uint16_t)bytes_to_number(bytes);
    else
        file->aid = bytes;
    char digits[2 * AID_SIZE_MAX + 1];
    hex_encode(bytes, digits);
    return dump_alias(dump, file, digits, error);
}

/* "MF/DF.GSM (3f00/7f20)" */
static struct dump_file *open_directory(struct script *script, struct vusim_error *error)
{
    bytes_t path = trimmed(text_before(script->directory, '('));
    bytes_t ids = bracketed(script->directory);
    struct dump_file *directory =
        dump_file_below(script->dump, script->dump->files[0], path, error);
    for (struct dump_file *file = directory; file && ids.len > 0; file = file->parent) {
        bytes_t id = last_name(ids);
        if (!identify(script->dump, file, id, error))
            return NULL;
        ids.len -= id.len < ids.len ? id.len + 1 : ids.len;
    }
    return directory;
}

static bool read_directory(struct script *script, bytes_t text, struct vusim_error *error)
{
    script->directory = text;
    script->described = NULL;
    script->structure = 0;
    script->answer = NO_BYTES;
    return true;
}

/* The "directory" before it is the file itself, or in exports from before 2024 its DF. A file that
 * is described again starts anew. */
static bool read_file(struct script *script, bytes_t text, struct vusim_error *error)
{
    bytes_t name = trimmed(text_before(text, '('));
    if (script->directory.len == 0 || name.len == 0)
        return true;
    struct dump_file *file = open_directory(script, error);
    if (file && !bytes_equal(last_name(trimmed(text_before(script->directory, '('))), name))
        file = dump_file_below(script->dump, file, name, error);
    if (!file || !identify(script->dump, file, bracketed(text), error))
        return false;
    file->exists = true;
    file->write_count = 0;
    file->failed = file->denied = false;
    script->described = file;
    script->directory = NO_BYTES;
    return true;
}

static bool read_structure(struct script *script, bytes_t text, struct vusim_error *error)
{
    for (size_t i = 0; i < COUNT_OF(structures); i++)
        if (word_is(text, structures[i].name))
            script->structure = structures[i].structure;
    return true;
}

static bool read_fcp(struct script *script, bytes_t text, struct vusim_error *error)
{
    script->answer_line = script->dump->import->line;
    return word_is(text, "None") || dump_hex(script->dump, text, &script->answer, error);
}

static bool read_failure(struct script *script, bytes_t text, struct vusim_error *error)
{
    bytes_t sw = NO_BYTES;
    (void)find_after(text, SW_MARKER, &sw);
    script->dump->is_gsm |= has_prefix(sw, "9404");
    struct dump_file *file = script->described;
    if (!file && script->directory.len > 0 && has_prefix(sw, "6283")) {
        file = open_directory(script, error);
        script->directory = NO_BYTES;
        if (!file)
            return false;
        if (!has_prefix(bytes_of_text(file->name), "EF."))
            return true;
    }
    if (file)
        dump_refused(file, sw);
    return true;
}

static bool read_no_tags(struct script *script, bytes_t text, struct vusim_error *error)
{
    struct dump_write nothing = {.kind = DELETE_ALL_OBJECTS};
    return script->selected->structure != VUSIM_BER_TLV ||
           dump_add_write(script->dump, script->selected, nothing, error);
}

static const struct {
    const char *start;
    bool (*read)(struct script *, bytes_t, struct vusim_error *);
} comments[] = {
    {"directory:", read_directory}, {"file:", read_file},
    {"structure:", read_structure}, {"RAW FCP Template:", read_fcp},
    {"bad file:", read_failure},    {"empty file, no tags", read_no_tags},
};

static bool read_comment(struct script *script, bytes_t text, struct vusim_error *error)
{
    for (size_t i = 0; i < COUNT_OF(comments); i++) {
        if (!take_prefix(&text, comments[i].start))
            continue;
        script->has_begun = true;
        if (!comments[i].read(script, text, error))
            return FAIL_IN(error, "%.*s", (int)strcspn(comments[i].start, ":"), comments[i].start);
        if (script->described && (script->structure || script->answer.len > 0))
            script_describe(script, script->described);
        break;
    }
    return true;
}

static bool has_comment(bytes_t input, const char *start)
{
    for (bytes_t line; take_line(&input, &line);) {
        (void)take_prompt(&line);
        if (take_prefix(&line, "#") && take_prefix(&line, start))
            return true;
    }
    return false;
}

/* A prompt is followed by what the user typed, or by the first line that came of it. */
static bool gather(struct dump *dump, struct vusim_error *error)
{
    struct import *import = dump->import;
    struct script script = {.dump = dump, .selected = dump->files[0]};
    dump->is_overlay = !has_comment(import->input, "RAW FCP Template:") &&
                       !has_comment(import->input, "structure:");
    bytes_t rest = import->input;
    for (bytes_t line; !script.has_quit && take_line(&rest, &line);) {
        import->line++;
        bool prompted = take_prompt(&line);
        script.has_prompts |= prompted;
        if (take_prefix(&line, "#")) {
            script.is_past_export |= take_prefix(&line, "Export summary");
            if (!dump->is_overlay && !read_comment(&script, line, error))
                return false;
        } else if ((dump->is_overlay || !prompted) && !script_run(&script, line, error)) {
            return false;
        }
    }
    if (!dump->is_overlay && !script.is_past_export) {
        dump->cut_line = import->input.data[import->input.len - 1] == '\n' ? 0 : import->line;
        import_note(import, "the export ends without its summary, so files may be missing");
    } else if (find_after(import->input, "# Stopping early here", &rest)) {
        import_note(import, "pySim stopped early, so files may be missing");
    }
    return true;
}

/* In YAML only an indented text could look like one such line. */
static bool recognises(bytes_t input)
{
    bool selects = false;
    for (bytes_t line, word; take_line(&input, &line);) {
        (void)take_prompt(&line);
        line = without_redirection(line);
        if (!take_word(&line, &word))
            continue;
        if (selects &&
            (word_is(word, "select") || has_prefix(word, "update_") || has_prefix(word, "aram_")))
            return true;
        if (word.len > 0 && !has_prefix(trimmed(line), ":") && script_is_command(word))
            return true;
        if (word_is(word, "set") &&
            (has_prefix(trimmed(line), "echo ") || has_prefix(trimmed(line), "debug ")))
            return true;
        if (word_is(word, "extends:") || word_is(word, "files:") || word_is(word, "settings:"))
            return false;
        selects |= word_is(word, "select") && take_word(&line, &word) && !take_word(&line, &word);
    }
    return selects;
}

static bool read_script(struct import *import, struct vusim_error *error)
{
    return dump_import(import, gather, error);
}

const struct importer script_importer = {.recognises = recognises, .read = read_script};
