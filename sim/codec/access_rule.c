/*
 * This file codes a record of EF.ARR (TS 102 221 §9.2.7) as one condition for each operation, where
 * the rule can be put that way. Operations with the same condition share an access mode byte, in
 * the order of their keys.
 */
#include <stdio.h>

#include "apdu/command.h"
#include "apdu/tlv.h"
#include "codec/members.h"
#include "codec/types.h"
#include "fs/access.h"

enum {
    MODE_WRITE = 0x04,
    CONDITION_SIZE_MAX = 96,
    TERM_TEXT_SIZE = 8,
};

/* clang-format off */
#define OPERATION(key, mode_tag, mode) {.name = (key), .tag = (mode_tag), .mask = (mode)}
/* clang-format on */

const struct field access_operations[] = {
    OPERATION("read", TAG_ACCESS_MODE, VUSIM_ACCESS_READ),
    OPERATION("update", TAG_ACCESS_MODE, VUSIM_ACCESS_UPDATE),
    OPERATION("write", TAG_ACCESS_MODE, MODE_WRITE),
    OPERATION("deactivate", TAG_ACCESS_MODE, VUSIM_ACCESS_DEACTIVATE),
    OPERATION("activate", TAG_ACCESS_MODE, VUSIM_ACCESS_ACTIVATE),
    OPERATION("terminate", TAG_ACCESS_MODE, VUSIM_ACCESS_TERMINATE),
    OPERATION("delete", TAG_ACCESS_MODE, VUSIM_ACCESS_DELETE),
    OPERATION("increase", TAG_ACCESS_INSTRUCTION, INS_INCREASE),
    OPERATION("resize", TAG_ACCESS_INSTRUCTION, INS_RESIZE_FILE),
    END,
};

/* Table 9.3; the two that need no key are told by their tag. */
static const struct word terms[] = {
    {"ALW", TAG_ALWAYS},
    {"NEV", TAG_NEVER},
    {"PIN", VUSIM_PIN1},
    {"PIN2", VUSIM_PIN2},
    {"UPIN", VUSIM_UNIVERSAL_PIN},
    {"ADM", VUSIM_ADM1},
    {"ADM2", 0x0B},
    {"ADM3", 0x0C},
    {"ADM4", 0x0D},
    {"ADM5", 0x0E},
    {"ADM6", 0x8A},
    {"ADM7", 0x8B},
    {"ADM8", 0x8C},
    {"ADM9", 0x8D},
    {"ADM10", 0x8E},
    END,
};

static const char *take_term(bytes_t *rest)
{
    for (const struct word *term = terms; term->name; term++) {
        uint8_t storage[CONDITION_SIZE_MAX];
        struct vusim_buffer coded = BUFFER_OF(storage);
        access_put_condition(term->value, &coded);
        if (bytes_start_with(*rest, buffer_bytes(&coded))) {
            *rest = bytes_from(*rest, coded.len);
            return term->name;
        }
    }
    return NULL;
}

/* Conditions that follow each other must all be met. */
static bool take_condition(bytes_t *rest, struct vusim_buffer *text)
{
    bytes_t any_of;
    bool is_choice = tlv_take(rest, TAG_ANY_OF, &any_of);
    size_t count = 0;
    for (const char *term; (term = take_term(is_choice ? &any_of : rest)); count++) {
        if (count > 0)
            buffer_put(text, bytes_of_text(is_choice ? " or " : " and "));
        buffer_put(text, bytes_of_text(term));
    }
    return !text->overflow && (is_choice ? count > 1 && any_of.len == 0 : count > 0);
}

static bool covers(struct tlv mode, const struct field *operation)
{
    if (mode.tag != operation->tag || mode.value.len != 1)
        return false;
    unsigned byte = mode.value.data[0];
    return mode.tag == TAG_ACCESS_MODE ? byte < 0x80 && byte & operation->mask
                                       : byte == operation->mask;
}

static bool decode_rule(const struct field *group, bytes_t bytes, json_t *object,
                        struct vusim_error *error)
{
    while (!is_padding(bytes)) {
        uint8_t storage[CONDITION_SIZE_MAX / 3];
        struct vusim_buffer text = BUFFER_OF(storage);
        struct tlv mode;
        size_t before = json_object_size(object);
        if (!tlv_next(&bytes, &mode) || !take_condition(&bytes, &text))
            return FAIL(error, "it is no plain condition");
        for (EACH_FIELD(operation, group)) {
            if (!covers(mode, operation))
                continue;
            if (json_object_get(object, operation->name))
                return FAIL(error, "%s has two conditions", operation->name);
            if (!member_set(object, operation->name, json_stringn((char *)text.data, text.len),
                            error))
                return false;
        }
        if (json_object_size(object) == before)
            return FAIL(error, "it is no plain operation");
    }
    return true;
}

static bool read_condition(const char *text, void *context, struct vusim_error *error)
{
    struct vusim_buffer *out = context;
    bool is_choice = strcasestr(text, " or ") != NULL;
    const char *separator = is_choice ? " or " : " and ";
    size_t begun = is_choice ? tlv_begin(out, TAG_ANY_OF) : 0;
    while (text) {
        const char *end = strcasestr(text, separator);
        char name[TERM_TEXT_SIZE];
        uint32_t term;
        snprintf(name, sizeof name, "%.*s", end ? (int)(end - text) : TERM_TEXT_SIZE - 1, text);
        if (!word_parse(terms, name, &term, error))
            return false;
        access_put_condition(term, out);
        text = end ? end + strlen(separator) : NULL;
    }
    if (is_choice)
        tlv_end(out, begun);
    return !out->overflow || FAIL(error, "the condition is too long");
}

struct pair {
    uint32_t tag;
    uint32_t mode;
    uint8_t condition[CONDITION_SIZE_MAX];
    size_t len;
};

struct pairs {
    struct pair items[COUNT_OF(access_operations)];
    size_t count;
};

static bool add_operation(struct pairs *pairs, const struct field *operation, const json_t *object,
                          struct encoder *encoder)
{
    struct pair pair = {.tag = operation->tag, .mode = operation->mask};
    struct vusim_buffer condition = BUFFER_OF(pair.condition);
    if (!member_read(object, operation->name, read_condition, &condition, encoder))
        return false;
    pair.len = condition.len;
    for (size_t i = 0; i < pairs->count && pair.tag == TAG_ACCESS_MODE; i++) {
        struct pair *other = &pairs->items[i];
        if (other->tag == pair.tag &&
            bytes_equal(buffer_bytes(&condition), (bytes_t){other->condition, other->len})) {
            other->mode |= pair.mode;
            return true;
        }
    }
    pairs->items[pairs->count++] = pair;
    return true;
}

static bool encode_rule(const struct field *group, const json_t *object, struct vusim_buffer *out,
                        struct encoder *encoder)
{
    struct pairs pairs = {0};
    bool added[COUNT_OF(access_operations)] = {0};
    for (EACH_KEY(key, object)) {
        for (EACH_FIELD(operation, group)) {
            bool *done = &added[operation - group->fields];
            if (*done || !same_name(key, operation->name) || !member_get(object, key))
                continue;
            *done = true;
            if (!add_operation(&pairs, operation, object, encoder))
                return false;
        }
    }
    for (size_t i = 0; i < pairs.count; i++) {
        tlv_put_number(out, pairs.items[i].tag, pairs.items[i].mode, 1);
        buffer_put(out, (bytes_t){pairs.items[i].condition, pairs.items[i].len});
    }
    return true;
}

const struct type access_rule_type = {.decode_group = decode_rule, .encode = encode_rule};
