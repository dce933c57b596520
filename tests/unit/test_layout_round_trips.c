/* What holds for every layout, tried on seeded random bytes and values. */
#include <stdlib.h>

#include "codec/layout.h"
#include "codec/types.h"
#undef HEX /* the tests have one of their own */

#include "support.h"

#include "apdu/hex.h"
#include "layout_examples.h"

enum {
    ROUNDS = 1000,
    SIZE_MAX_TRIED = 160,
};

static uint64_t random_state = 0x5EED;

/* xorshift64 */
static size_t below(size_t limit)
{
    random_state ^= random_state << 13;
    random_state ^= random_state >> 7;
    random_state ^= random_state << 17;
    return (size_t)(random_state >> 11) % limit;
}

static const struct example *some_example(const struct layout *layout)
{
    const struct example *chosen = NULL;
    size_t count = 0;
    for (const struct example *example = examples; example->layout;
         example = example_after(example))
        if (strcmp(example->layout, layout->name) == 0 && below(++count) == 0)
            chosen = example;
    if (!chosen)
        fail_msg("the layout %s has no example", layout->name);
    return chosen;
}

static uint8_t some_byte(void)
{
    static const uint8_t telling[] = {0x00, 0x01, 0x02, 0x1B, 0x80, 0x81, 0x82, 0xA0, 0xFF, 0xFF};
    return below(2) ? telling[below(sizeof telling)] : (uint8_t)below(UINT8_MAX + 1);
}

static size_t some_bytes(const struct layout *layout, uint8_t bytes[HEX_SIZE_MAX])
{
    memset(bytes, 0xFF, HEX_SIZE_MAX);
    size_t size = hex_into(some_example(layout)->hex, bytes).len;
    if (below(8) == 0)
        size = 1 + below(below(2) ? size : SIZE_MAX_TRIED);
    for (size_t changes = below(8) ? 1 + below(3) : size; changes > 0; changes--)
        bytes[below(size)] = some_byte();
    return size;
}

/* In a block of their own, so that a sanitizer sees any step beyond them. */
static json_t *decode(const struct layout *layout, const uint8_t *bytes, size_t size)
{
    struct vusim_error error = {""};
    uint8_t *copy = malloc(size > 0 ? size : 1);
    assert_non_null(copy);
    memcpy(copy, bytes, size);
    json_t *fields = layout_decode(layout, (bytes_t){copy, size}, &error);
    free(copy);
    assert_true(fields ? json_is_object(fields) : error.message[0] != '\0');
    return fields;
}

static bool encode(const struct layout *layout, const json_t *fields, uint8_t *bytes, size_t size,
                   struct vusim_error *error)
{
    const json_t *culprit = NULL;
    uint8_t *out = malloc(size > 0 ? size : 1);
    assert_non_null(out);
    memset(out, 0xFF, size);
    bool ok = layout_encode(layout, fields, out, size, &culprit, error);
    memcpy(bytes, out, size);
    free(out);
    assert_true(ok || (culprit && culprit->refcount > 0));
    return ok;
}

static bool check_round_trip(const struct layout *layout, const uint8_t *bytes, size_t size)
{
    json_t *fields = decode(layout, bytes, size);
    if (!fields)
        return false;
    uint8_t again[HEX_SIZE_MAX];
    struct vusim_error error;
    json_t *second =
        encode(layout, fields, again, size, &error) ? decode(layout, again, size) : NULL;
    if (!json_equal(fields, second)) {
        char hex[2 * HEX_SIZE_MAX + 1];
        hex_encode((bytes_t){bytes, size}, hex);
        fail_msg("%s: %s is %s, and then %s", layout->name, hex, json_dumps(fields, 0),
                 second ? json_dumps(second, 0) : error.message);
    }
    json_decref(second);
    json_decref(fields);
    return true;
}

static void each_layout(bool (*attempt)(const struct layout *))
{
    for (const struct layout *const *family = layout_families; *family; family++) {
        for (const struct layout *layout = *family; layout->name; layout++) {
            size_t valid = 0;
            assert_ptr_equal(layout_named(layout->name), layout);
            for (size_t round = 0; round < ROUNDS; round++)
                valid += attempt(layout);
            if (valid < ROUNDS / 100)
                fail_msg("%s: only %zu attempts were valid", layout->name, valid);
        }
    }
}

static bool attempt_bytes(const struct layout *layout)
{
    uint8_t bytes[HEX_SIZE_MAX];
    return check_round_trip(layout, bytes, some_bytes(layout, bytes));
}

static void what_decodes_encodes_to_the_same_value(void **state)
{
    each_layout(attempt_bytes);
}

static json_t *some_text(const char *const *pieces, size_t count, size_t length_max)
{
    uint8_t storage[HEX_SIZE_MAX];
    struct vusim_buffer text = BUFFER_OF(storage);
    for (size_t length = below(length_max + 1); length > 0; length--)
        buffer_put(&text, bytes_of_text(pieces[below(count)]));
    return json_stringn((const char *)text.data, text.len);
}

static json_t *some_value(void)
{
    static const char *const digits[] = {"0", "1", "2", "7", "9"};
    static const char *const letters[] = {"a", "F", "@", "€", "é", "\r", "Ж", "я", "中", "\u0301"};
    static const char *const others[] = {
        "null",  "true",      "[]",           "{}",       "'unused'",
        "'+49'", "'ucs2_82'", "'gsm_packed'", "'999-99'", "[[1], {'x': 1}]",
        "-1",    "1.5"};
    switch (below(4)) {
    case 0:
        return json_integer((json_int_t)below((size_t)1 << below(28)));
    case 1:
        return some_text(digits, COUNT_OF(digits), 21);
    case 2:
        return some_text(letters, 1 + below(COUNT_OF(letters)), 9);
    default:
        return json_of(others[below(COUNT_OF(others))]);
    }
}

/* Replaces, removes or repeats one value somewhere within. */
static void change_value(json_t *parent)
{
    while (json_object_size(parent) + json_array_size(parent) > 0) {
        size_t index = below(json_object_size(parent) + json_array_size(parent));
        const char *key = first_key(parent);
        for (size_t i = 0; key && i < index; i++)
            key = key_after(parent, key);
        json_t *child = key ? json_object_get(parent, key) : json_array_get(parent, index);
        if (json_object_size(child) + json_array_size(child) > 0 && below(8) > 0) {
            parent = child;
            continue;
        }
        if (below(6) == 0)
            key ? json_object_del(parent, key) : json_array_append(parent, child);
        else
            key ? json_object_set_new(parent, key, some_value())
                : json_array_set_new(parent, index, some_value());
        return;
    }
}

static bool attempt_value(const struct layout *layout)
{
    const struct example *example = some_example(layout);
    uint8_t bytes[HEX_SIZE_MAX];
    struct vusim_error error;
    size_t size = below(4) ? HEX(example->hex).len + below(24) : 1 + below(SIZE_MAX_TRIED);
    json_t *fields = json_of(example->fields);
    change_value(fields);
    bool encoded = encode(layout, fields, bytes, size, &error);
    json_decref(fields);
    assert_true(!encoded || check_round_trip(layout, bytes, size));
    return encoded;
}

static void what_encodes_decodes(void **state)
{
    each_layout(attempt_value);
}

/* Any text comes back as it was, in each kind of field and each coding that can be asked for. */
static void text_survives(void **state)
{
    static const char *const letters[] = {"a", "@", "€", "{", "é", "Δ", "\n", "Ж", "я", "Բ", "中"};
    static const char *const codings[] = {"gsm", "gsm_packed", "ucs2", "ucs2_81", "ucs2_82"};
    static const char *const places[][3] = {{"adn", "name", "name_coding"},
                                            {"hnbn", "name", "name_coding"},
                                            {"pnn", "full_name", "full_name_coding"},
                                            {"ice_ff", "text", "text_coding"}};
    for (size_t round = 0; round < ROUNDS; round++) {
        const char *const *place = places[below(COUNT_OF(places))];
        json_t *text = some_text(letters, 1 + below(COUNT_OF(letters)), 40);
        json_t *fields =
            json_pack("{soss}", place[1], text, place[2], codings[below(COUNT_OF(codings))]);
        uint8_t bytes[SIZE_MAX_TRIED];
        struct vusim_error error;
        assert_true(encode(layout_named(place[0]), fields, bytes, sizeof bytes, &error));
        json_t *decoded = decode(layout_named(place[0]), bytes, sizeof bytes);
        const char *back = json_string_value(json_object_get(decoded, place[1]));
        assert_string_equal(back ? back : "", json_string_value(text));
        json_decref(decoded);
        json_decref(fields);
    }
}

static size_t allocations_left;

static void *scarce_malloc(size_t size)
{
    return allocations_left-- == 0 ? NULL : malloc(size);
}

/* With one allocation failing, the answer is an error or the right one. */
static void lack_of_memory_gives_no_wrong_answer(void **state)
{
    for (const struct example *example = examples; example->layout;
         example = example_after(example)) {
        const struct layout *layout = layout_named(example->layout);
        json_t *expected = json_of(example->fields);
        bytes_t bytes = HEX(example->hex);
        json_set_alloc_funcs(scarce_malloc, free);
        for (size_t failing = 0, done = 0; !done; failing++) {
            uint8_t out[HEX_SIZE_MAX];
            struct vusim_error error;
            allocations_left = failing;
            json_t *fields = decode(layout, bytes.data, bytes.len);
            if (fields && !json_equal(fields, expected))
                fail_msg("%s gives %s", example->hex, json_dumps(fields, 0));
            json_decref(fields);
            if (encode(layout, expected, out, bytes.len, &error))
                assert_hex(((bytes_t){out, bytes.len}), example->hex);
            done = allocations_left <= failing;
        }
        json_set_alloc_funcs(malloc, free);
        json_decref(expected);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_decodes_encodes_to_the_same_value),
        cmocka_unit_test(what_encodes_decodes),
        cmocka_unit_test(text_survives),
        cmocka_unit_test(lack_of_memory_gives_no_wrong_answer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
