#include "document/input.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>

#include "apdu/error.h"
#include "document/foreign.h"

#define UTF_8 "UTF-8"
#define LEGACY_ENCODING "WINDOWS-1252"
#define REPLACEMENT "\uFFFD"

enum {
    UTF8_GROWTH_MAX = 3,
};

bool input_read(FILE *file, struct blob *bytes, struct vusim_error *error)
{
    for (size_t capacity = BUFSIZ; !feof(file); capacity *= 2) {
        uint8_t *data = realloc(bytes->data, capacity + 1);
        if (!data)
            return FAIL_NO_MEMORY(error);
        bytes->data = data;
        bytes->len += fread(data + bytes->len, 1, capacity + 1 - bytes->len, file);
        if (ferror(file))
            return FAIL(error, "%s; give a file that can be read", strerror(errno));
        if (bytes->len > INPUT_SIZE_MAX)
            return FAIL(error, "a profile has at most %d MiB", INPUT_SIZE_MAX >> 20);
    }
    return true;
}

size_t input_line_at(const uint8_t *text, size_t offset)
{
    size_t line = 1;
    for (size_t i = 0; i < offset; i++)
        line += text[i] == '\n';
    return line;
}

/* Takes a byte-order mark from `bytes`. NULL if nothing tells the encoding. */
static const char *marked_encoding(bytes_t *bytes)
{
    const struct {
        bytes_t mark;
        const char *name;
    } marks[] = {
        {BYTES(0xEF, 0xBB, 0xBF), UTF_8},      {BYTES(0xFF, 0xFE, 0, 0), "UTF-32LE"},
        {BYTES(0, 0, 0xFE, 0xFF), "UTF-32BE"}, {BYTES(0xFF, 0xFE), "UTF-16LE"},
        {BYTES(0xFE, 0xFF), "UTF-16BE"},
    };
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (bytes_start_with(*bytes, marks[i].mark)) {
            *bytes = bytes_from(*bytes, marks[i].mark.len);
            return marks[i].name;
        }
    }
    /* Every format starts with ASCII. */
    if (bytes->len < 2 || !bytes->data[0] == !bytes->data[1])
        return NULL;
    return bytes->data[0] ? "UTF-16LE" : "UTF-16BE";
}

static size_t ascii_length(bytes_t bytes)
{
    size_t len = 0;
    while (len < bytes.len && bytes.data[len] < 0x80)
        len++;
    return len;
}

/* After a failure, `out` has what came before the fault. */
static bool convert(const char *encoding, bytes_t bytes, struct vusim_buffer *out)
{
    out->len = 0;
    iconv_t converter = iconv_open(UTF_8, encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *from = (char *)bytes.data;
    char *to = (char *)out->data;
    size_t room = out->capacity;
    bool whole = true;
    while (whole && bytes.len > 0 &&
           iconv(converter, &from, &bytes.len, &to, &room) == (size_t)-1) {
        /* Other code pages use the five bytes that this one lacks. */
        whole = errno == EILSEQ && strcmp(encoding, LEGACY_ENCODING) == 0;
        if (whole) {
            to = mempcpy(to, REPLACEMENT, strlen(REPLACEMENT));
            room -= strlen(REPLACEMENT);
            from++;
            bytes.len--;
        }
    }
    out->len = out->capacity - room;
    iconv_close(converter);
    return whole;
}

static void unify_line_ends(struct blob *text)
{
    size_t len = 0;
    for (size_t i = 0; i < text->len; i++) {
        bool is_return = text->data[i] == '\r';
        while (is_return && text->data[i + 1] == '\r' && text->data[i + 2] == '\n')
            i++; /* converted twice */
        if (!is_return || text->data[i + 1] != '\n')
            text->data[len++] = is_return ? '\n' : text->data[i];
    }
    text->len = len;
    text->data[len] = '\0';
}

bool input_decode(bytes_t bytes, struct blob *text, size_t *guessed_line, struct vusim_error *error)
{
    if (!check_not_foreign(bytes, error))
        return false;
    size_t size = bytes.len;
    const char *encoding = marked_encoding(&bytes);
    bool has_mark = bytes.len < size;
    size_t ascii = ascii_length(bytes);
    bool is_ascii = !encoding && ascii == bytes.len;
    struct vusim_buffer out = {.capacity = bytes.len * (is_ascii ? 1 : UTF8_GROWTH_MAX)};
    text->data = out.data = malloc(out.capacity + 1);
    if (!out.data)
        return FAIL_NO_MEMORY(error);

    *guessed_line = 0;
    bool whole = is_ascii || convert(encoding ? encoding : UTF_8, bytes, &out);
    if (is_ascii)
        buffer_put(&out, bytes);
    if (!whole && !encoding) {
        whole = convert(LEGACY_ENCODING, bytes, &out);
        *guessed_line = input_line_at(bytes.data, ascii);
    }
    text->len = out.len;
    text->data[text->len] = '\0';
    if (strlen((const char *)text->data) < text->len || (!whole && !has_mark))
        return foreign_refuse(NOT_TEXT, error);
    if (!whole)
        return FAIL(error, "line %zu is not valid %s; save the file as " UTF_8,
                    input_line_at(text->data, text->len), encoding);
    unify_line_ends(text);
    return true;
}
