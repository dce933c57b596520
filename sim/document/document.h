/* A tree of texts, lists and maps, whatever format it was read from, that knows its lines. */
#ifndef DOCUMENT_DOCUMENT_H
#define DOCUMENT_DOCUMENT_H

#include "document/value.h"

/* A flag for each of a profile's settings, by its number */
struct setting_flags {
    bool has[128];
};

struct document {
    json_t *root;
    const char *source;            /* for messages; NULL for the command line */
    unsigned layer;                /* of the profile that it was merged into */
    struct setting_flags replaced; /* the settings that later layers give again */
    struct mark *marks;
    size_t mark_count;
    bool is_shared;        /* then `marks` are another document's */
    const json_t *visited; /* the latest value that was read, and so the one at fault */
    char scalar[SCALAR_TEXT_SIZE];
    struct document *next;
};

/* Notes the line that a value came from. False if memory is short. */
bool document_mark(struct document *document, const json_t *value, size_t line);
/* 0 if the value has no mark */
size_t document_line_of(const struct document *document, const json_t *value);
/* Gives an empty document the tree, the lines and the layer of one that outlives it. */
void document_share(struct document *document, const struct document *original);
void document_free(struct document *document);

/* These put the source and the line before the message, and return false. */
bool fail_at_line(const char *source, size_t line, struct vusim_error *error);
bool document_fail(const struct document *document, struct vusim_error *error);

/* Puts the key before the message, but not a value that has stuck to it and may be secret. */
bool fail_in_key(const char *key, struct vusim_error *error);

struct node {
    struct document *document;
    json_t *json;
};

/* These make it the visited value, if the document has it. The first takes any pointer. */
void document_visit(struct document *document, const json_t *value);
void node_visit(struct node node);
bool node_fail(struct node node, struct vusim_error *error);

/* The text of a number is valid until the next call. */
bool node_text(struct node node, const char **text, struct vusim_error *error);

static inline struct node list_item(struct node list, size_t index)
{
    return (struct node){list.document, json_array_get(list.json, index)};
}

/* The value of a key in any letter case; without `json` if there is none. */
struct node map_value(struct node map, const char *key);

/* A visitor's message gets the key put before it. */
typedef bool map_visitor(void *context, const char *key, struct node value,
                         struct vusim_error *error);
bool map_each(struct node map, map_visitor *visit, void *context, struct vusim_error *error);
/* Visits one key, if the map has it. */
bool map_visit(struct node map, const char *key, map_visitor *visit, void *context,
               struct vusim_error *error);

#endif
