/* A layout is a tree of fields, and each field has a type that codes it in both directions. */
#ifndef CODEC_FIELD_H
#define CODEC_FIELD_H

#include <jansson.h>

#include "apdu/bytes.h"
#include "apdu/error.h"
#include "document/tree.h"

/* A table of these ends with one that has no name. */
struct word {
    const char *name;
    uint32_t value;
};

/* How the length of an object is coded */
enum length_form {
    LENGTH_BER,
    LENGTH_BYTE,      /* one byte, even above 127 */
    LENGTH_EVEN_BYTE, /* the same; as it is never 81, that is read as in BER */
};

struct field {
    /* The key of its value. A group without one puts its keys among those of its parent. */
    const char *name;
    const struct type *type;
    const struct field *fields; /* of a group, or the one that describes a list's entries */
    const struct word *words;
    /* The value if none is given, as it would be typed; a group's "" stands for those of its
     * fields. Without one, and unless `required`, a field is left out where its bytes are FF or its
     * object is absent. */
    const char *otherwise;
    /* What a named group, or a layout's root, demands of its fields together */
    bool (*check)(const json_t *value, struct vusim_error *);
    const char *filler; /* in hex, an unused entry of a list that fills its file */
    size_t size;        /* 0 takes what the others leave */
    size_t max;         /* of a number, of the bytes of hex or of a list's entries; 0 for any */
    uint32_t step;      /* the unit of a number, or what the length of hex is a multiple of */
    uint32_t tag;       /* within OBJECTS; 0 takes any object, with its tag and length */
    uint32_t mask;      /* within BITS */
    unsigned variant;   /* as its type defines */
    enum length_form length;
    bool required;
    bool quiet;    /* shown only if it is not `otherwise` */
    bool optional; /* the file may end before it */
    bool repeated; /* its objects make a list, which neighbours of the same name share */
};

struct encoder {
    const json_t *culprit;
    struct vusim_error *error;
};

/* Has one function of each pair. An encoder may leave `out` overflowed for its caller to report. */
struct type {
    /* Whatever it leaves in `value` is the caller's, even on failure. NULL means no memory. */
    bool (*decode)(const struct field *, bytes_t, json_t **value, struct vusim_error *);
    bool (*decode_group)(const struct field *, bytes_t, json_t *object, struct vusim_error *);

    bool (*parse)(const struct field *, const char *, struct vusim_buffer *, struct vusim_error *);
    bool (*encode)(const struct field *, const json_t *, struct vusim_buffer *, struct encoder *);
};

/* What goes between the parentheses of a `for` */
/* NOLINTBEGIN(bugprone-macro-parentheses): they declare their first argument */
#define EACH_FIELD(each, group)                                                                    \
    const struct field *each = (group)->fields;                                                    \
    each->name || each->type;                                                                      \
    each++
#define EACH_KEY(key, object)                                                                      \
    const char *key = first_key(object);                                                           \
    key;                                                                                           \
    key = key_after(object, key)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline const char *first_key(const json_t *object)
{
    return json_object_iter_key(json_object_iter((json_t *)object));
}

static inline const char *key_after(const json_t *object, const char *key)
{
    return json_object_iter_key(
        json_object_iter_next((json_t *)object, json_object_key_to_iter(key)));
}

/* A field as a value of its own, such as an entry of a list. NULL on failure. */
json_t *field_decode(const struct field *field, bytes_t bytes, struct vusim_error *error);
bool field_encode(const struct field *field, const json_t *value, struct vusim_buffer *out,
                  struct encoder *encoder);

/* A field as its key, or its keys, of `object`. */
bool member_decode(const struct field *field, bytes_t bytes, json_t *object,
                   struct vusim_error *error);
bool member_encode(const struct field *field, const json_t *object, struct vusim_buffer *out,
                   struct encoder *encoder);

static inline bool field_is_always_there(const struct field *field)
{
    return field->required || field->otherwise;
}

/* Fails with `value` as the culprit, unless a part of it already is. */
bool encoder_blame(struct encoder *encoder, const json_t *value);

/* NULL for a value that has none. */
const char *word_name(const struct word *words, uint64_t value);
bool word_parse(const struct word *words, const char *text, uint32_t *value,
                struct vusim_error *error);

#endif
