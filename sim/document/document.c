#include "document/document.h"

#include <stdlib.h>
#include <strings.h>

#include "apdu/error.h"

enum {
    KEY_SHOWN_MAX = 80,
};

struct mark {
    const json_t *value;
    size_t line;
};

/* Jansson has one object for all that are null, true or false. */
static bool is_unique(const json_t *value)
{
    return value && !json_is_null(value) && !json_is_boolean(value);
}

bool document_mark(struct document *document, const json_t *value, size_t line)
{
    if (!is_unique(value))
        return true;
    struct mark *marks = array_grow(document->marks, document->mark_count, sizeof *marks);
    if (!marks)
        return false;
    document->marks = marks;
    marks[document->mark_count++] = (struct mark){value, line};
    return true;
}

void document_share(struct document *document, const struct document *original)
{
    document->root = json_incref(original->root);
    document->layer = original->layer;
    document->marks = original->marks;
    document->mark_count = original->mark_count;
    document->is_shared = true;
}

void document_free(struct document *document)
{
    json_decref(document->root);
    if (!document->is_shared)
        free(document->marks);
}

bool fail_at_line(const char *source, size_t line, struct vusim_error *error)
{
    if (!source)
        return false;
    error_set_file(error, source);
    return line ? FAIL_IN(error, "%s:%zu", source, line) : FAIL_IN(error, "%s", source);
}

size_t document_line_of(const struct document *document, const json_t *value)
{
    for (size_t i = 0; i < document->mark_count; i++)
        if (document->marks[i].value == value)
            return document->marks[i].line;
    return 0;
}

bool fail_in_key(const char *key, struct vusim_error *error)
{
    size_t len = strcspn(key, ":= ");
    return FAIL_IN(error, "%.*s%s", (int)(len < KEY_SHOWN_MAX ? len : KEY_SHOWN_MAX), key,
                   key[len] ? "…" : "");
}

bool document_fail(const struct document *document, struct vusim_error *error)
{
    return fail_at_line(document->source, document_line_of(document, document->visited), error);
}

void document_visit(struct document *document, const json_t *value)
{
    if (document_line_of(document, value))
        document->visited = value;
}

void node_visit(struct node node)
{
    if (is_unique(node.json))
        node.document->visited = node.json;
}

bool node_fail(struct node node, struct vusim_error *error)
{
    node_visit(node);
    return document_fail(node.document, error);
}

bool node_text(struct node node, const char **text, struct vusim_error *error)
{
    node_visit(node);
    return scalar_text(node.json, node.document->scalar, text, error);
}

struct node map_value(struct node map, const char *key)
{
    for (void *pair = json_object_iter(map.json); pair;
         pair = json_object_iter_next(map.json, pair))
        if (strcasecmp(json_object_iter_key(pair), key) == 0)
            return (struct node){map.document, json_object_iter_value(pair)};
    return (struct node){map.document, NULL};
}

static bool check_map(struct node node, struct vusim_error *error)
{
    node_visit(node);
    return json_is_object(node.json) || FAIL(error, "expected lines of 'key: value'");
}

static bool visit_pair(const char *key, struct node value, map_visitor *visit, void *context,
                       struct vusim_error *error)
{
    node_visit(value);
    return visit(context, key, value, error) || fail_in_key(key, error);
}

bool map_each(struct node map, map_visitor *visit, void *context, struct vusim_error *error)
{
    if (!check_map(map, error))
        return false;
    for (void *pair = json_object_iter(map.json); pair;
         pair = json_object_iter_next(map.json, pair)) {
        struct node value = {map.document, json_object_iter_value(pair)};
        if (!visit_pair(json_object_iter_key(pair), value, visit, context, error))
            return false;
    }
    return true;
}

bool map_visit(struct node map, const char *key, map_visitor *visit, void *context,
               struct vusim_error *error)
{
    if (!check_map(map, error))
        return false;
    struct node value = map_value(map, key);
    return !value.json || visit_pair(key, value, visit, context, error);
}
