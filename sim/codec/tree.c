/*
 * This file codes any BER-TLV object as its tag, the tag's name, and its value or the objects
 * within it.
 */
#include "apdu/tlv.h"
#include "codec/members.h"
#include "codec/types.h"
#include "document/value.h"

enum {
    TAG_IS_CONSTRUCTED = 0x20,
    DEPTH_MAX = 8,
};

static const struct field value_field = HEX("value", .otherwise = "");
static const struct field node_keys =
    SEQUENCE(UNNAMED, FIELDS(KEY("tag"), KEY("name"), KEY("value"), KEY("objects")));

struct place {
    const struct word *names;
    uint32_t parent;
    size_t depth;
};

static const char *tag_name(struct place place, uint32_t tag)
{
    if (tag > UINT8_MAX)
        return NULL;
    const char *name = word_name(place.names, (uint64_t)place.parent << 8 | tag);
    return name ? name : word_name(place.names, tag);
}

/* A tag that is primitive by its coding may still hold objects, as in EF.XCAPConfigData. */
static bool has_named_children(const struct word *names, uint32_t tag)
{
    for (; names && names->name; names++)
        if (names->value >> 8 == tag)
            return true;
    return false;
}

static bool is_series_of_objects(bytes_t value)
{
    bytes_t rest = value;
    for (struct tlv object; tlv_next(&rest, &object);)
        continue;
    return value.len > 0 && rest.len == 0;
}

/* NOLINTNEXTLINE(misc-no-recursion): to DEPTH_MAX */
static bool decode_node(struct place place, bytes_t *rest, json_t *node, struct vusim_error *error)
{
    bytes_t after_tag = *rest;
    bytes_t tag = *rest;
    struct tlv object;
    if (!tlv_take_tag(&after_tag, &object.tag) || !tlv_next(rest, &object))
        return FAIL(error, "the object is cut short");
    tag.len -= after_tag.len;

    const char *name = tag_name(place, object.tag);
    if (!member_set(node, "tag", tree_hex(tag), error) ||
        (name && !member_set(node, "name", json_string(name), error)))
        return false;
    bool is_parent =
        tag.data[0] & TAG_IS_CONSTRUCTED || has_named_children(place.names, object.tag);
    if (place.depth == DEPTH_MAX || !is_parent || !is_series_of_objects(object.value))
        return member_decode(&value_field, object.value, node, error);

    json_t *list = member_list(node, "objects", error);
    struct place inside = {place.names, object.tag, place.depth + 1};
    while (list && object.value.len > 0) {
        json_t *child = json_object();
        if (!entry_add(list, child, error) || !decode_node(inside, &object.value, child, error))
            return false;
    }
    return list != NULL;
}

static bool decode_tree(const struct field *field, bytes_t bytes, json_t **value,
                        struct vusim_error *error)
{
    *value = json_object();
    return decode_node((struct place){.names = field->words}, &bytes, *value, error);
}

static bool read_tag(const char *text, void *context, struct vusim_error *error)
{
    uint8_t storage[TAG_SIZE_MAX];
    struct vusim_buffer tag = BUFFER_OF(storage);
    bytes_t rest = parse_hex(text, 1, &tag, error) ? buffer_bytes(&tag) : NO_BYTES;
    return (tlv_take_tag(&rest, context) && rest.len == 0) ||
           FAIL(error, "expected a BER-TLV tag in hex, such as 80 or 9F70");
}

struct branch {
    struct vusim_buffer *out;
    size_t depth;
};

/* The name is for the reader alone. */
static bool encode_node(const json_t *node, void *context, struct encoder *encoder)
{
    const struct branch *branch = context;
    uint32_t tag = 0;
    if (!members_check(&node_keys, node, encoder) ||
        !member_read(node, "tag", read_tag, &tag, encoder))
        return false;
    const json_t *objects = member_get(node, "objects");
    if (tag == 0)
        return FAIL(encoder->error, "tag: it is missing");
    if (objects && member_get(node, value_field.name))
        return FAIL(encoder->error, "expected a value or objects, not both");
    if (objects && branch->depth == DEPTH_MAX)
        return FAIL(encoder->error, "objects nest at most %d deep; give a value", DEPTH_MAX);

    size_t begun = tlv_begin(branch->out, tag);
    struct branch inside = {branch->out, branch->depth + 1};
    if (!branch->out->overflow &&
        (objects ? !entries_each(objects, encode_node, &inside, encoder)
                 : !member_encode(&value_field, node, inside.out, encoder)))
        return false;
    tlv_end(branch->out, begun);
    return !branch->out->overflow || FAIL(encoder->error, "there is no room for it");
}

static bool encode_tree(const struct field *field, const json_t *value, struct vusim_buffer *out,
                        struct encoder *encoder)
{
    return encode_node(value, &(struct branch){out, 0}, encoder);
}

const struct type tree_type = {.decode = decode_tree, .encode = encode_tree};
