#include "support.h"

#include <limits.h>
#include <stdio.h>

#include "apdu/hex.h"

bytes_t hex_into(const char *text, uint8_t storage[HEX_SIZE_MAX])
{
    struct vusim_buffer out = {.capacity = HEX_SIZE_MAX};
    out.data = storage;
    assert_true(hex_decode(bytes_of_text(text), &out));
    return buffer_bytes(&out);
}

void assert_hex_at(bytes_t bytes, const char *expected, const char *file, int line)
{
    char got[2 * HEX_SIZE_MAX + 1];
    char wanted[2 * HEX_SIZE_MAX + 1];
    assert_true(bytes.len <= HEX_SIZE_MAX);
    hex_encode(bytes, got);
    hex_encode(HEX(expected), wanted);
    _assert_string_equal(got, wanted, file, line);
}

size_t check_vectors(const char *name, size_t columns, void (*check)(const char *const *row))
{
    char text[PATH_MAX];
    snprintf(text, sizeof text, "%s/tests/vectors/%s.tsv", SOURCE_ROOT, name);
    FILE *file = fopen(text, "r");
    assert_non_null(file);
    do { /* Comments come first, and then a line that names the columns. */
        assert_non_null(fgets(text, sizeof text, file));
    } while (text[0] == '#');

    size_t count = 0;
    for (; fgets(text, sizeof text, file); count++) {
        const char *row[32];
        char *rest = text;
        assert_true(columns <= COUNT_OF(row));
        for (size_t i = 0; i < columns; i++)
            assert_non_null(row[i] = strsep(&rest, "\t\r\n"));
        check(row);
    }
    fclose(file);
    return count;
}
