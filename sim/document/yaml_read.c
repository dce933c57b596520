/* This file reads YAML text into a document, within limits on its size and depth. */
#include <ctype.h>
#include <stdlib.h>
#include <yaml.h>

#include "apdu/error.h"
#include "document/input.h"
#include "document/yaml_text.h"

enum {
    NESTING_MAX = 32,
    MAP_LENGTH_MAX = 2 * FILE_COUNT_MAX, /* with those that are removed */
    LIST_LENGTH_MAX = FILE_SIZE_MAX,
    VALUE_COUNT_MAX = 4 << 20,
    COLLECTION_COUNT_MAX = 1 << 20,
    VALUE_WEIGHT = 8, /* besides its text */
};

struct reader {
    bytes_t text;
    yaml_parser_t parser;
    yaml_event_t event; /* the current one */
    struct document *document;
    size_t line, value_count, collection_count;
    json_t *anchors; /* for each name, its value and that value's weight */
    size_t weight;   /* about the size of what was read, with its aliases written out */
    size_t repeated; /* the aliases' part of that */
};

/* For the faults that cannot be seen in an editor. They may lie a line above where they show. */
static const char *remedy_for(const struct reader *reader)
{
    static const struct {
        const char *bytes, *remedy;
    } faults[] = {
        {"\n\t", "; indent with spaces, not tabs"},
        {"\u00A0", "; there is a no-break space here or just above"},
    };
    bytes_t text = reader->text;
    size_t start = 0;
    size_t end = 0;
    for (size_t line = 1; end < text.len && line <= reader->line; end++) {
        line += text.data[end] == '\n';
        start = line + 1 < reader->line ? end : start;
    }
    for (size_t i = 0; i < COUNT_OF(faults); i++)
        if (memmem(text.data + start, end - start, faults[i].bytes, strlen(faults[i].bytes)))
            return faults[i].remedy;
    return "";
}

static bool advance(struct reader *reader, struct vusim_error *error)
{
    const yaml_parser_t *parser = &reader->parser;
    yaml_event_delete(&reader->event);
    if (yaml_parser_parse(&reader->parser, &reader->event)) {
        reader->line = reader->event.start_mark.line + 1;
        return true;
    }
    if (parser->error == YAML_MEMORY_ERROR)
        return FAIL_NO_MEMORY(error);
    if (parser->error == YAML_READER_ERROR) {
        reader->line = input_line_at(reader->text.data, parser->problem_offset);
        return FAIL(error, "%s; a profile is plain text", parser->problem);
    }
    reader->line = parser->problem_mark.line + 1;
    return FAIL(error, "not valid YAML: %s%s", parser->problem, remedy_for(reader));
}

static bool read_scalar(struct reader *reader, unsigned depth, json_t **value,
                        struct vusim_error *error)
{
    const char *text = (const char *)reader->event.data.scalar.value;
    size_t len = reader->event.data.scalar.length;
    bool is_plain = reader->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
    if (is_plain && len == 0 && depth == 1) /* a section with all its lines commented out */
        return (*value = json_object()) || FAIL_NO_MEMORY(error);
    if (is_plain && len == 0)
        return FAIL(error, "the value is missing; it follows a colon and a space");
    bool is_null = is_plain && (strcmp(text, "null") == 0 || strcmp(text, "~") == 0);
    *value = is_null ? json_null() : json_stringn_nocheck(text, len);
    reader->weight += len;
    return *value || FAIL_NO_MEMORY(error);
}

static bool read_alias(struct reader *reader, json_t **value, struct vusim_error *error)
{
    const char *name = (const char *)reader->event.data.alias.anchor;
    const json_t *anchor = json_object_get(reader->anchors, name);
    if (!anchor)
        return FAIL(error, "no anchor &%.40s ends before this alias", name);
    *value = json_incref(json_array_get(anchor, 0));
    size_t weight = (size_t)json_integer_value(json_array_get(anchor, 1));
    reader->weight += weight;
    reader->repeated += weight;
    return reader->repeated <= INPUT_SIZE_MAX ||
           FAIL(error, "the aliases repeat more than %d MiB", INPUT_SIZE_MAX >> 20);
}

/* `seen` has the map's keys in lower case. */
static bool check_new_key(json_t *seen, const char *key, struct vusim_error *error)
{
    char *lower = strdup(key);
    if (!lower)
        return FAIL_NO_MEMORY(error);
    for (char *c = lower; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    size_t count = json_object_size(seen);
    bool added = json_object_set_new_nocheck(seen, lower, json_null()) == 0;
    free(lower);
    if (!added)
        return FAIL_NO_MEMORY(error);
    return json_object_size(seen) > count || FAIL(error, "it is given twice") ||
           fail_in_key(key, error);
}

static bool put_pair(json_t *map, const char *key, json_t *value)
{
    bool merges = strcmp(key, "<<") == 0 && json_is_object(value);
    return (merges ? json_object_update_missing(map, value)
                   : json_object_set_nocheck(map, key, value)) == 0;
}

static bool check_length(size_t length, size_t max, struct vusim_error *error)
{
    return length <= max ||
           FAIL(error, "more than %zu entries; a card has at most %d files", max, FILE_COUNT_MAX);
}

/* NOLINTBEGIN(misc-no-recursion): NESTING_MAX bounds it */

/* Each of these starts at the value's first event, and ends after its last. `value` needs freeing
 * even after a failure. */
static bool read_value(struct reader *reader, unsigned depth, size_t line, json_t **value,
                       struct vusim_error *error);

static bool read_items(struct reader *reader, unsigned depth, json_t *list,
                       struct vusim_error *error)
{
    while (reader->event.type != YAML_SEQUENCE_END_EVENT) {
        json_t *item = NULL;
        bool read = read_value(reader, depth, reader->line, &item, error) &&
                    (json_array_append(list, item) == 0 || FAIL_NO_MEMORY(error));
        json_decref(item);
        if (!read || !check_length(json_array_size(list), LIST_LENGTH_MAX, error))
            return false;
    }
    return true;
}

static bool read_pair(struct reader *reader, unsigned depth, json_t *map, json_t *seen,
                      struct vusim_error *error)
{
    if (reader->event.type != YAML_SCALAR_EVENT)
        return FAIL(error, "expected a key");
    yaml_event_t key_event = reader->event;
    reader->event = (yaml_event_t){0};
    const char *key = (const char *)key_event.data.scalar.value;
    size_t line = reader->line;
    reader->weight += strlen(key);

    json_t *value = NULL;
    bool read = (strlen(key) == key_event.data.scalar.length || FAIL(error, "a key holds a NUL")) &&
                check_new_key(seen, key, error) && advance(reader, error) &&
                (read_value(reader, depth, line, &value, error) || fail_in_key(key, error)) &&
                (put_pair(map, key, value) || FAIL_NO_MEMORY(error));
    json_decref(value);
    yaml_event_delete(&key_event);
    return read;
}

static bool read_pairs(struct reader *reader, unsigned depth, json_t *map,
                       struct vusim_error *error)
{
    json_t *seen = json_object();
    bool read = seen || FAIL_NO_MEMORY(error);
    while (read && reader->event.type != YAML_MAPPING_END_EVENT)
        read = read_pair(reader, depth, map, seen, error) &&
               check_length(json_object_size(map), MAP_LENGTH_MAX, error);
    json_decref(seen);
    return read;
}

static bool read_collection(struct reader *reader, unsigned depth, json_t **value,
                            struct vusim_error *error)
{
    bool is_list = reader->event.type == YAML_SEQUENCE_START_EVENT;
    if (depth == NESTING_MAX)
        return FAIL(error, "nested too deeply");
    if (++reader->collection_count > COLLECTION_COUNT_MAX)
        return FAIL(error, "a profile has at most %d lists and maps", COLLECTION_COUNT_MAX);
    *value = is_list ? json_array() : json_object();
    return (*value || FAIL_NO_MEMORY(error)) && advance(reader, error) &&
           (is_list ? read_items : read_pairs)(reader, depth + 1, *value, error);
}

static const char *anchor_of(const yaml_event_t *event)
{
    if (event->type == YAML_SCALAR_EVENT)
        return (const char *)event->data.scalar.anchor;
    return (const char *)(event->type == YAML_SEQUENCE_START_EVENT
                              ? event->data.sequence_start.anchor
                              : event->data.mapping_start.anchor);
}

static bool read_value(struct reader *reader, unsigned depth, size_t line, json_t **value,
                       struct vusim_error *error)
{
    if (reader->event.type == YAML_ALIAS_EVENT)
        return read_alias(reader, value, error) && advance(reader, error);
    if (++reader->value_count > VALUE_COUNT_MAX)
        return FAIL(error, "a profile has at most %d values", VALUE_COUNT_MAX);
    const char *name = anchor_of(&reader->event);
    char *anchor = name ? strdup(name) : NULL;
    if (name && !anchor)
        return FAIL_NO_MEMORY(error);

    size_t before = reader->weight;
    reader->weight += VALUE_WEIGHT;
    bool read = reader->event.type == YAML_SCALAR_EVENT
                    ? read_scalar(reader, depth, value, error)
                    : read_collection(reader, depth, value, error);
    if (read && anchor)
        read = json_object_set_new_nocheck(
                   reader->anchors, anchor,
                   json_pack("[OI]", *value, (json_int_t)(reader->weight - before))) == 0 ||
               FAIL_NO_MEMORY(error);
    free(anchor);
    return read && (document_mark(reader->document, *value, line) || FAIL_NO_MEMORY(error)) &&
           advance(reader, error);
}
/* NOLINTEND(misc-no-recursion) */

static bool skip(struct reader *reader, yaml_event_type_t type, struct vusim_error *error)
{
    return reader->event.type != type || advance(reader, error);
}

static bool read_stream(struct reader *reader, struct vusim_error *error)
{
    if (!advance(reader, error) || !skip(reader, YAML_STREAM_START_EVENT, error))
        return false;
    if (reader->event.type == YAML_STREAM_END_EVENT)
        return FAIL(error, "the profile is empty");
    return skip(reader, YAML_DOCUMENT_START_EVENT, error) &&
           read_value(reader, 0, reader->line, &reader->document->root, error) &&
           skip(reader, YAML_DOCUMENT_END_EVENT, error) &&
           (reader->event.type == YAML_STREAM_END_EVENT ||
            FAIL(error, "a second YAML document starts here; a profile has one"));
}

bool yaml_read(struct document *document, bytes_t text, struct vusim_error *error)
{
    struct reader reader = {
        .text = text, .document = document, .line = 1, .anchors = json_object()};
    if (!reader.anchors || !yaml_parser_initialize(&reader.parser)) {
        json_decref(reader.anchors);
        return FAIL_NO_MEMORY(error);
    }
    yaml_parser_set_input_string(&reader.parser, text.len ? text.data : (const uint8_t *)"",
                                 text.len);
    bool read = read_stream(&reader, error) || fail_at_line(document->source, reader.line, error);
    yaml_event_delete(&reader.event);
    yaml_parser_delete(&reader.parser);
    json_decref(reader.anchors);
    return read;
}
