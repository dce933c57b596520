/*
 * This file finds lengths that run past the end of what holds them, where no layout notices: in
 * files that have no layout, and within the data objects that a layout shows as plain bytes.
 * Clauses are those of TS 31.102.
 */
#include <stdlib.h>

#include "apdu/hex.h"
#include "apdu/tlv.h"
#include "inspect/check/checker.h"

enum {
    TAG_IS_CONSTRUCTED = 0x20,
    ANY_NUMBER = UINT8_MAX,
};

static const struct fault overlong = {"content", "correct the length, or erase it with FF..FF",
                                      NULL, true};

/* Items that each have a length, at the start of a file or a record */
struct series {
    const char *name;
    size_t count;
    size_t length_size; /* 0 for BER-TLV objects */
};

/* clang-format off */
static const struct series files[] = {
    {"EF.GBABP", 3, 1},         /* §4.2.79 */
    {"EF.FDNURI", 1, 0},        /* §4.2.97 */
    {"EF.BDNURI", 1, 0},        /* §4.2.98 */
    {"EF.SDNURI", 1, 0},        /* §4.2.99 */
    {"EF.PURI", 1, 0},          /* §4.4.2.15 */
    {"EF.Pseudo", 1, 2},        /* §4.4.5.1 */
    {"EF.UWSIDL", 1, 1},        /* §4.4.5.4, and the two that are coded like it */
    {"EF.OWSIDL", 1, 1},
    {"EF.HWSIDL", 1, 1},
    {"EF.CAG", 1, 2},           /* §4.4.11.14 */
    {"EF.CERT", 1, 0},          /* §L.6.1.1 */
    {"EF.RNid", 4, 0},          /* §L.6.2.1 */
    {"EF.SUME", ANY_NUMBER, 0}, /* TS 51.011 §10.3.34 */
};
/* clang-format on */

/* False at the end of the series, which padding marks too. */
static bool take_length(const struct series *series, bytes_t *rest, size_t *len)
{
    bytes_t field;
    if (bytes_are_erased(*rest))
        return false;
    if (series->length_size == 0)
        return tlv_take_tag(rest, &(uint32_t){0}) && tlv_take_length(rest, len);
    if (!bytes_take(rest, series->length_size, &field))
        return false;
    *len = (size_t)bytes_to_number(field);
    return true;
}

static void check_series(struct checker *checker, const struct entry *entry, size_t record,
                         const struct series *series, bytes_t rest)
{
    size_t len;
    for (size_t i = 0; i < series->count && take_length(series, &rest, &len); i++) {
        if (len > rest.len) {
            report(checker, entry, record, &overlong,
                   "a length in %s says %zu bytes, but only %zu follow it", series->name, len,
                   rest.len);
            return;
        }
        rest = bytes_from(rest, len);
    }
}

void check_lengths(struct checker *checker, const struct subject *subject)
{
    const struct entry *entry = subject->entry;
    const char *name = subject->role.clause ? subject->role.clause->name
                       : entry->standard    ? entry->standard->name
                                            : entry->name;
    const struct series *file = files;
    while (file < files + COUNT_OF(files) && strcmp(file->name, name) != 0)
        file++;
    if (file == files + COUNT_OF(files) || subject->misshapen || !is_usable(entry) ||
        !is_first(checker, "lengths %p", (void *)entry_body(entry)))
        return;
    for (size_t record = 1; record <= definition_records(&entry->definition); record++)
        check_series(checker, entry, record, file, view_record(entry, record));
}

/* A layout gives a constructed object a `value` in place of `objects` if those do not parse. */
static void check_object(struct checker *checker, const struct entry *entry, size_t record,
                         const char *tag, const char *value)
{
    if (!(hex_digit(tag[0]) << 4 & TAG_IS_CONSTRUCTED))
        return;
    struct vusim_buffer bytes = {.capacity = strlen(value) / 2};
    bytes.data = malloc(bytes.capacity + 1);
    char name[PHRASE_SIZE] = "";
    phrase_add(name, "the object with tag %s", tag);
    if (!bytes.data)
        give_up(checker);
    else if (hex_decode(bytes_of_text(value), &bytes))
        check_series(checker, entry, record, &(struct series){name, SIZE_MAX, 0},
                     buffer_bytes(&bytes));
    free(bytes.data);
}

/* NOLINTNEXTLINE(misc-no-recursion): a layout bounds the depth of its fields */
void check_inner_lengths(struct checker *checker, const struct entry *entry, size_t record,
                         json_t *fields)
{
    const char *tag = json_string_value(json_object_get(fields, "tag"));
    const char *value = json_string_value(json_object_get(fields, "value"));
    if (tag && hex_digit(tag[0]) >= 0 && value)
        check_object(checker, entry, record, tag, value);
    for (size_t i = 0; i < json_array_size(fields); i++)
        check_inner_lengths(checker, entry, record, json_array_get(fields, i));
    for (void *pair = json_object_iter(fields); pair; pair = json_object_iter_next(fields, pair))
        check_inner_lengths(checker, entry, record, json_object_iter_value(pair));
}
