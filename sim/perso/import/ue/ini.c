/* This file parses one section of an INI file, such as srsUE's ue.conf. */
#include <stdio.h>
#include <strings.h>

#include "apdu/error.h"
#include "document/input.h"
#include "perso/import/key_lines.h"
#include "perso/import/ue/config_text.h"

enum {
    KEY_COUNT_MAX = 256,
};

static bytes_t before_any(bytes_t text, const char *characters)
{
    size_t len = 0;
    while (len < text.len && !strchr(characters, text.data[len]))
        len++;
    return trim_spaces(bytes_slice(text, 0, len));
}

static bool is_heading(const struct key_line *line)
{
    return line->whole.data[0] == '[';
}

static bool is_heading_of(const struct key_line *line, const char *section)
{
    bytes_t name = before_any(bytes_from(line->whole, 1), "]");
    return is_heading(line) && name.len == strlen(section) &&
           strncasecmp((const char *)name.data, section, name.len) == 0;
}

/* Above the first heading, a key may be written as SECTION.KEY. NULL if this one is not. */
static const char *key_after_section(const struct key_line *line, const char *section)
{
    size_t len = strlen(section);
    bool has_section = strncasecmp(line->key, section, len) == 0 && line->key[len] == '.';
    return has_section && line->separator == '=' ? line->key + len + 1 : NULL;
}

/* A list of subscribers may have such a heading for a title, but has no 'name = value'. */
bool ini_has_section(bytes_t text, const char *section)
{
    bool has_section = false, has_pair = false;
    for (struct key_line line; key_line_next(&text, &line);) {
        has_section |= is_heading_of(&line, section) || key_after_section(&line, section);
        has_pair |= line.key[0] && line.separator == '=';
    }
    return has_section && has_pair;
}

/* A key without a value is left out. */
static bool read_pair(struct node map, const char *key, const struct key_line *line, size_t number,
                      struct vusim_error *error)
{
    if (!*key || line->separator != '=')
        return FAIL(error, "expected 'name = value'");
    bytes_t text = before_any(line->rest, "#;\n");
    if (text.len >= 2 && strchr("\"'", text.data[0]) && text.data[text.len - 1] == text.data[0])
        text = bytes_slice(text, 1, text.len - 2);
    if (text.len == 0)
        return true;
    if (map_value(map, key).json)
        return FAIL(error, "%s: it is given twice", key);
    if (json_object_size(map.json) == KEY_COUNT_MAX)
        return FAIL(error, "the section has more than %d keys", KEY_COUNT_MAX);
    json_t *value = json_stringn_nocheck((const char *)text.data, text.len);
    return (json_object_set_new(map.json, key, value) == 0 &&
            document_mark(map.document, value, number)) ||
           FAIL_NO_MEMORY(error);
}

bool ini_read_section(struct document *document, bytes_t text, const char *section,
                      struct vusim_error *error)
{
    document->root = json_pack("{s{}}", section);
    struct node map = {document, json_object_get(document->root, section)};
    if (!map.json)
        return FAIL_NO_MEMORY(error);

    bool is_within = false;
    const uint8_t *counted = text.data;
    size_t number = 1;
    for (struct key_line line; key_line_next(&text, &line);) {
        number += input_line_at(counted, (size_t)(line.whole.data - counted)) - 1;
        counted = line.whole.data;
        const char *key = is_within ? line.key : key_after_section(&line, section);
        if (is_heading(&line))
            is_within = is_heading_of(&line, section);
        else if (key && line.whole.data[0] != ';' && !read_pair(map, key, &line, number, error))
            return fail_at_line(document->source, number, error);
    }
    return true;
}
