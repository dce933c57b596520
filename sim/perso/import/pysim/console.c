#include "perso/import/pysim/console.h"

#include <ctype.h>
#include <strings.h>

#include "apdu/error.h"
#include "apdu/tlv.h"

bytes_t trimmed(bytes_t text)
{
    while (text.len > 0 && isspace(text.data[text.len - 1]))
        text.len--;
    while (text.len > 0 && isspace(text.data[0]))
        text = bytes_from(text, 1);
    return text;
}

bytes_t text_before(bytes_t text, char stop)
{
    const uint8_t *end = text.len > 0 ? memchr(text.data, stop, text.len) : NULL;
    return end ? (bytes_t){text.data, (size_t)(end - text.data)} : text;
}

bool take_line(bytes_t *rest, bytes_t *line)
{
    if (rest->len == 0)
        return false;
    bytes_t whole = text_before(*rest, '\n');
    *rest = bytes_from(*rest, whole.len + 1);
    *line = trimmed(whole);
    return true;
}

bool take_word(bytes_t *rest, bytes_t *word)
{
    bytes_t text = trimmed(*rest);
    if (text.len == 0 || text.data[0] == '#')
        return false;
    if (text.data[0] == '"' || text.data[0] == '\'') {
        *word = text_before(bytes_from(text, 1), (char)text.data[0]);
        *rest = bytes_from(text, word->len + 2);
        return true;
    }
    size_t len = 0;
    while (len < text.len && !isspace(text.data[len]))
        len++;
    *word = bytes_slice(text, 0, len);
    *rest = bytes_from(text, len);
    return true;
}

bool word_is(bytes_t word, const char *expected)
{
    return word.len > 0 && word.len == strlen(expected) &&
           strncasecmp((const char *)word.data, expected, word.len) == 0;
}

bool has_prefix(bytes_t text, const char *prefix)
{
    return word_is(bytes_slice(text, 0, strlen(prefix)), prefix);
}

bool take_prefix(bytes_t *rest, const char *prefix)
{
    if (!has_prefix(*rest, prefix))
        return false;
    *rest = trimmed(bytes_from(*rest, strlen(prefix)));
    return true;
}

bool find_after(bytes_t text, const char *marker, bytes_t *after)
{
    const uint8_t *found =
        text.len > 0 ? memmem(text.data, text.len, marker, strlen(marker)) : NULL;
    if (found)
        *after = bytes_from(text, (size_t)(found - text.data) + strlen(marker));
    return found != NULL;
}

/* Such as "pySIM-shell (00:MF)> ", with '#' for '>' once ADM is verified */
bool take_prompt(bytes_t *rest)
{
    bytes_t after = *rest;
    if (!take_prefix(&after, "pySIM-shell (") || !find_after(after, ")", &after))
        return false;
    *rest = trimmed(bytes_from(after, 1));
    return true;
}

const char *word_to_text(bytes_t word, char text[SCALAR_TEXT_SIZE])
{
    memset(text, 0, SCALAR_TEXT_SIZE);
    if (word.len > 0 && word.len < SCALAR_TEXT_SIZE)
        memcpy(text, word.data, word.len);
    return text;
}

bool word_to_number(bytes_t word, uint32_t min, uint32_t max, uint32_t *number,
                    struct vusim_error *error)
{
    char text[SCALAR_TEXT_SIZE];
    uint64_t parsed;
    if (!parse_number(word_to_text(word, text), min, max, &parsed, error))
        return false;
    *number = (uint32_t)parsed;
    return true;
}

bool word_to_tag(bytes_t word, uint32_t *tag, struct vusim_error *error)
{
    uint8_t room[sizeof *tag];
    struct vusim_buffer coded = BUFFER_OF(room);
    if (word_to_number(word, 1, UINT32_MAX, tag, error))
        tlv_put_tag(&coded, *tag);
    bytes_t rest = buffer_bytes(&coded);
    return (tlv_take_tag(&rest, tag) && rest.len == 0) ||
           FAIL(error, "expected a tag of BER-TLV, such as 0x80");
}

bytes_t without_redirection(bytes_t line)
{
    uint8_t quote = 0;
    size_t len = 0;
    for (; len < line.len && (quote || (line.data[len] != '>' && line.data[len] != '|')); len++)
        if (quote ? line.data[len] == quote : line.data[len] == '"' || line.data[len] == '\'')
            quote = quote ? 0 : line.data[len];
    line = trimmed(bytes_slice(line, 0, len));
    line.len -= line.len > 0 && line.data[line.len - 1] == ';';
    return line;
}

bool check_no_more(bytes_t arguments, struct vusim_error *error)
{
    return !take_word(&arguments, &(bytes_t){0}) || FAIL(error, "it has an argument too many");
}

static bool take_option(bytes_t word, bytes_t *rest, struct script_option *options, size_t count,
                        struct vusim_error *error)
{
    bytes_t name = text_before(word, '=');
    for (size_t i = 0; i < count; i++) {
        struct script_option *option = &options[i];
        if (!word_is(name, option->name))
            continue;
        option->is_given = true;
        option->value = bytes_from(word, name.len + 1);
        return option->is_flag || option->value.len > 0 || take_word(rest, &option->value) ||
               FAIL(error, "%s needs a value", option->name);
    }
    return FAIL(error, "it has an option that vusim does not know");
}

bool read_options(bytes_t arguments, struct script_option *options, size_t option_count,
                  bytes_t *operands, size_t operand_count, struct vusim_error *error)
{
    size_t count = 0;
    memset(operands, 0, operand_count * sizeof *operands);
    for (bytes_t word; take_word(&arguments, &word);) {
        if (has_prefix(word, "--")) {
            if (!take_option(word, &arguments, options, option_count, error))
                return false;
        } else if (count < operand_count) {
            operands[count++] = word;
        } else {
            return FAIL(error, "it has an argument too many");
        }
    }
    return true;
}
