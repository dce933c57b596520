#include "perso/import/key_lines.h"

#include <ctype.h>
#include <stdio.h>

#include "perso/profile/layer.h"

static bytes_t skip(bytes_t text, const char *characters)
{
    while (text.len > 0 && text.data[0] && strchr(characters, text.data[0]))
        text = bytes_from(text, 1);
    return text;
}

bytes_t trim_spaces(bytes_t text)
{
    text = skip(text, " \t");
    while (text.len > 0 && isblank(text.data[text.len - 1]))
        text.len--;
    return text;
}

static void read_key(bytes_t text, struct key_line *line)
{
    text = skip(text, " \t{");
    line->is_quoted = bytes_start_with(text, BYTES('"')) || bytes_start_with(text, BYTES('\''));
    text = skip(text, "\"'");
    size_t len = 0;
    for (; len < text.len && len + 1 < sizeof line->key; len++) {
        if (!isalnum(text.data[len]) && !strchr("_.-", text.data[len]))
            break;
        line->key[len] = (char)text.data[len];
    }
    line->key[len] = '\0';
    text = skip(bytes_from(text, len), "\"' \t");
    bool has_separator = text.len > 0 && (text.data[0] == ':' || text.data[0] == '=');
    line->separator = (char)(has_separator ? text.data[0] : '\0');
    line->rest = bytes_from(text, has_separator);
}

bool key_line_next(bytes_t *text, struct key_line *line)
{
    while (text->len > 0) {
        bytes_t start = *text;
        const uint8_t *end = memchr(start.data, '\n', start.len);
        size_t len = end ? (size_t)(end - start.data) : start.len;
        *text = bytes_from(start, len + 1);
        line->whole = trim_spaces(bytes_slice(start, 0, len));
        if (line->whole.len == 0 || line->whole.data[0] == '#' ||
            bytes_equal(line->whole, bytes_of_text("---")))
            continue;
        line->is_indented = isblank(start.data[0]);
        read_key(start, line);
        return true;
    }
    return false;
}

bool has_profile_section(bytes_t text)
{
    struct key_line line;
    if (!key_line_next(&text, &line))
        return false;
    /* The first line may have a mistyped section, or lack its colon. */
    bytes_t value = trim_spaces(bytes_from(line.whole, strlen(line.key)));
    bool has_two_words = value.len == 0 || !memchr(value.data, ' ', value.len);
    if (line.separator == ':' ? layer_has_section_near(line.key)
                              : has_two_words && layer_has_section(line.key))
        return true;
    while (key_line_next(&text, &line))
        if (line.separator == ':' && (!line.is_indented || line.is_quoted) &&
            layer_has_section(line.key))
            return true;
    return false;
}
