#ifndef TESTS_SUPPORT_H
#define TESTS_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "apdu/bytes.h"

enum {
    HEX_SIZE_MAX = 512,
};

/* The bytes of a hex text, valid until the end of the enclosing block. */
#define HEX(text) hex_into(text, (uint8_t[HEX_SIZE_MAX]){0})
bytes_t hex_into(const char *text, uint8_t storage[HEX_SIZE_MAX]);

#define assert_hex(bytes, expected) assert_hex_at(bytes, expected, __FILE__, __LINE__)
void assert_hex_at(bytes_t bytes, const char *expected, const char *file, int line);

#define assert_answer(card, command, expected)                                                     \
    assert_hex(vusim_transmit(card, HEX(command)), expected)

/* Calls `check` for each row of the table tests/vectors/NAME.tsv, and counts the rows. */
size_t check_vectors(const char *name, size_t columns, void (*check)(const char *const *row));

#endif
