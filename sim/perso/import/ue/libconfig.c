/*
 * This file parses libconfig's syntax, by the grammar in its manual. Texts keep their escapes, as
 * no value for a card has any.
 */
#include <stdio.h>

#include "apdu/error.h"
#include "document/input.h"
#include "perso/import/ue/config_text.h"

#define WORD "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-*.+"

enum {
    NESTING_MAX = 32,
    VALUE_COUNT_MAX = 1 << 20,
    TEXT_SIZE = 256, /* longer names and texts are cut, and are then too long for any setting */
};

struct parser {
    struct document *document;
    const char *at;
    size_t line, value_count;
};

static void advance(struct parser *parser, size_t len)
{
    parser->line += input_line_at((const uint8_t *)parser->at, len) - 1;
    parser->at += len;
}

static bool is_at(const struct parser *parser, const char *text)
{
    return strncmp(parser->at, text, strlen(text)) == 0;
}

/* Moves past blanks and comments, and returns the next character. */
static char peek(struct parser *parser)
{
    for (;;) {
        advance(parser, strspn(parser->at, " \t\n\f"));
        const char *end = is_at(parser, "/*") ? strstr(parser->at + 2, "*/") : NULL;
        if (end)
            advance(parser, (size_t)(end + 2 - parser->at));
        else if (is_at(parser, "#") || is_at(parser, "//"))
            advance(parser, strcspn(parser->at, "\n"));
        else
            return *parser->at;
    }
}

static bool take_one_of(struct parser *parser, const char *characters)
{
    char next = peek(parser);
    bool is_there = next && strchr(characters, next);
    parser->at += is_there;
    return is_there;
}

static void take_text(struct parser *parser, size_t len, char text[TEXT_SIZE])
{
    size_t used = strlen(text);
    snprintf(text + used, TEXT_SIZE - used, "%.*s", (int)len, parser->at);
    advance(parser, len);
}

/* Quoted texts that follow each other are one. */
static bool read_scalar(struct parser *parser, json_t **value, struct vusim_error *error)
{
    char text[TEXT_SIZE] = "";
    if (peek(parser) != '"') {
        take_text(parser, strspn(parser->at, WORD), text);
        if (!*text)
            return FAIL(error, "expected a value, such as a text in double quotes");
    }
    for (bool is_quoted = !*text; is_quoted && take_one_of(parser, "\"");) {
        size_t len = 0;
        while (parser->at[len] && parser->at[len] != '"')
            len += parser->at[len] == '\\' && parser->at[len + 1] ? 2 : 1;
        if (!parser->at[len])
            return FAIL(error, "the closing quote is missing");
        take_text(parser, len, text);
        parser->at++;
    }
    return (*value = json_string_nocheck(text)) || FAIL_NO_MEMORY(error);
}

/* NOLINTBEGIN(misc-no-recursion): NESTING_MAX bounds it */

/* `value` needs freeing even after a failure. */
static bool read_value(struct parser *parser, unsigned depth, json_t **value,
                       struct vusim_error *error);

static bool read_items(struct parser *parser, unsigned depth, json_t *list,
                       struct vusim_error *error)
{
    while (!take_one_of(parser, ")]")) {
        json_t *item = NULL;
        bool read = read_value(parser, depth, &item, error) &&
                    (json_array_append(list, item) == 0 || FAIL_NO_MEMORY(error));
        json_decref(item);
        if (!read)
            return false;
        (void)take_one_of(parser, ",");
    }
    return true;
}

static bool read_setting(struct parser *parser, unsigned depth, json_t *group,
                         struct vusim_error *error)
{
    char name[TEXT_SIZE] = "";
    if (is_at(parser, LIBCONFIG_INCLUDE)) {
        advance(parser, strcspn(parser->at, "\n"));
        return json_object_set_new(parser->document->root, LIBCONFIG_INCLUDE, json_true()) == 0 ||
               FAIL_NO_MEMORY(error);
    }
    take_text(parser, strspn(parser->at, WORD), name);
    if (!*name || !take_one_of(parser, "=:"))
        return FAIL(error, "expected 'name = value;'");
    if (json_object_get(group, name))
        return FAIL(error, "it is given twice") || fail_in_key(name, error);

    json_t *value = NULL;
    bool read = (read_value(parser, depth, &value, error) || fail_in_key(name, error)) &&
                (json_object_set(group, name, value) == 0 || FAIL_NO_MEMORY(error));
    json_decref(value);
    if (read)
        (void)take_one_of(parser, ";,");
    return read;
}

/* The file's own settings, at depth 0, have no braces. */
static bool read_settings(struct parser *parser, unsigned depth, json_t *group,
                          struct vusim_error *error)
{
    while (depth == 0 ? peek(parser) != '\0' : !take_one_of(parser, "}")) {
        if (!peek(parser))
            return FAIL(error, "the closing brace is missing");
        if (!read_setting(parser, depth, group, error))
            return false;
    }
    return true;
}

static bool read_value(struct parser *parser, unsigned depth, json_t **value,
                       struct vusim_error *error)
{
    if (depth == NESTING_MAX || ++parser->value_count > VALUE_COUNT_MAX)
        return FAIL(error, "the file has too many values, or is nested too deeply");
    bool is_group = peek(parser) == '{', read;
    size_t line = parser->line;
    if (take_one_of(parser, "{([")) {
        *value = is_group ? json_object() : json_array();
        read = (*value || FAIL_NO_MEMORY(error)) &&
               (is_group ? read_settings : read_items)(parser, depth + 1, *value, error);
    } else {
        read = read_scalar(parser, value, error);
    }
    return read && (document_mark(parser->document, *value, line) || FAIL_NO_MEMORY(error));
}
/* NOLINTEND(misc-no-recursion) */

bool libconfig_read(struct document *document, bytes_t text, struct vusim_error *error)
{
    struct parser parser = {.document = document, .at = (const char *)text.data, .line = 1};
    return ((document->root = json_object()) || FAIL_NO_MEMORY(error)) &&
           (read_settings(&parser, 0, document->root, error) ||
            fail_at_line(document->source, parser.line, error));
}
