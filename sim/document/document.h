/*
 * A document is a Jansson tree of texts, lists and maps, whatever format it was read from. It owns
 * the tree, and knows the line of each value, so that a message can point to it.
 */
#ifndef DOCUMENT_DOCUMENT_H
#define DOCUMENT_DOCUMENT_H

#include "document/value.h"

/* This has a flag for each of a profile's settings, by the setting's number. */
struct setting_flags {
    bool has[144];
};

struct document {
    json_t *root;
    const char *source;            /* The name that messages give it; NULL for the command line */
    unsigned layer;                /* Its layer in the profile that it was merged into */
    struct setting_flags replaced; /* The settings that later layers give again */
    struct mark *marks;
    size_t mark_count;
    bool is_shared;        /* Another document owns `marks`. */
    const json_t *visited; /* The latest value that was read, and so the one at fault */
    char scalar[SCALAR_TEXT_SIZE];
    struct document *next;
};

/* Notes the line that a value came from. Returns false if memory is short. */
bool document_mark(struct document *document, const json_t *value, size_t line);
/* Returns the line that a value came from, or 0 if none was noted. */
size_t document_line_of(const struct document *document, const json_t *value);
/*
 * Gives an empty document the tree, the lines and the layer of `original`, which must outlive it.
 */
void document_share(struct document *document, const struct document *original);
void document_free(struct document *document);

/* These put the source and the line before the message, and return false. */
bool fail_at_line(const char *source, size_t line, struct vusim_error *error);
bool document_fail(const struct document *document, struct vusim_error *error);

/*
 * Puts the key before the message, and returns false. If a value has stuck to the key, as in
 * "k=00AB", the value is left out, since it may be secret.
 */
bool fail_in_key(const char *key, struct vusim_error *error);

struct node {
    struct document *document;
    json_t *json;
};

/*
 * These make a value the document's `visited` one. document_visit accepts any pointer, and ignores
 * one whose line the document does not know.
 */
void document_visit(struct document *document, const json_t *value);
void node_visit(struct node node);
bool node_fail(struct node node, struct vusim_error *error);

/* Gives a scalar node as text. The text of a number is valid until the next call. */
bool node_text(struct node node, const char **text, struct vusim_error *error);

static inline struct node list_item(struct node list, size_t index)
{
    return (struct node){list.document, json_array_get(list.json, index)};
}

/* Returns the value of a key in any letter case. If there is no such key, its `json` is NULL. */
struct node map_value(struct node map, const char *key);

/* A visitor is called with a key and its value. If it fails, the key is put before its message. */
typedef bool map_visitor(void *context, const char *key, struct node value,
                         struct vusim_error *error);
bool map_each(struct node map, map_visitor *visit, void *context, struct vusim_error *error);
/* Visits one key, if the map has it. */
bool map_visit(struct node map, const char *key, map_visitor *visit, void *context,
               struct vusim_error *error);

#endif
