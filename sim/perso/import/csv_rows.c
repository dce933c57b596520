#include "perso/import/csv_rows.h"

#include <strings.h>

#define ELLIPSIS "..."

/* The spaces, with the three no-break ones that come along in a paste */
#define SPACES " ", "\t", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x87"

static const char *const spaces[] = {SPACES};
/* A paste may also bring a zero-width space or a byte-order mark. */
static const char *const blanks[] = {SPACES, "\n", "\xE2\x80\x8B", "\xEF\xBB\xBF"};

/* The length of the blank at one end of `text`, or 0 */
static size_t blank_length(bytes_t text, bool at_end)
{
    if (text.len == 0)
        return 0;
    uint8_t outermost = text.data[at_end ? text.len - 1 : 0];
    if (outermost > ' ' && outermost < 0x80)
        return 0;
    for (size_t i = 0; i < COUNT_OF(blanks); i++) {
        bytes_t blank = bytes_of_text(blanks[i]);
        if (blank.len <= text.len &&
            memcmp(text.data + (at_end ? text.len - blank.len : 0), blank.data, blank.len) == 0)
            return blank.len;
    }
    return 0;
}

static bytes_t trim(bytes_t text)
{
    for (size_t len; (len = blank_length(text, false)) > 0;)
        text = (bytes_t){text.data + len, text.len - len};
    for (size_t len; (len = blank_length(text, true)) > 0;)
        text.len -= len;
    return text;
}

/* Takes off `before` and `after`, if the text has both. */
static bool unwrap(bytes_t *text, const char *before, const char *after)
{
    size_t head = strlen(before), tail = strlen(after);
    if (text->len < head + tail || memcmp(text->data, before, head) != 0 ||
        memcmp(text->data + text->len - tail, after, tail) != 0)
        return false;
    *text = trim((bytes_t){text->data + head, text->len - head - tail});
    return true;
}

/* The length of the space that starts at `at`, or 0 */
static size_t space_length(bytes_t text, size_t at)
{
    for (size_t i = 0; i < COUNT_OF(spaces); i++)
        if (bytes_start_with(bytes_from(text, at), bytes_of_text(spaces[i])))
            return strlen(spaces[i]);
    return 0;
}

static bool ends_cell(bytes_t text, size_t at, char separator)
{
    return at >= text.len || text.data[at] == '\n' || text.data[at] == (uint8_t)separator ||
           (separator == ' ' && blank_length(bytes_from(text, at), false) &&
            space_length(text, at));
}

static size_t skip_blanks(bytes_t text, size_t at, char separator)
{
    size_t len;
    while (!ends_cell(text, at, separator) && (len = blank_length(bytes_from(text, at), false)))
        at += len;
    return at;
}

/* Of a cell that starts and ends with a quote, and has only doubled ones between; else 0 */
static size_t quoted_length(bytes_t text, char separator)
{
    size_t at = skip_blanks(text, 0, separator);
    if (at >= text.len || text.data[at] != '"')
        return 0;
    while (++at < text.len) {
        if (text.data[at] != '"' || (++at < text.len && text.data[at] == '"'))
            continue;
        at = skip_blanks(text, at, separator);
        return ends_cell(text, at, separator) ? at : 0;
    }
    return 0;
}

static void add_cell(struct csv_row *row, bytes_t cell)
{
    if (row->count < CSV_CELLS_MAX)
        row->cells[row->count] = cell;
    row->count++;
    unwrap(&cell, "\"", "\"");
    if (row->count == 1)
        row->is_comment = bytes_start_with(cell, BYTES('#'));
    if (cell.len > 0) {
        row->filled_count++;
        row->width = row->count;
    }
}

static void read_row(struct csv *csv, struct csv_row *row)
{
    bytes_t text = csv->rest;
    size_t at = skip_blanks(text, 0, csv->separator);
    if (at < text.len && text.data[at] == '#') { /* no quote carries a comment past its line */
        const uint8_t *end = memchr(text.data, '\n', text.len);
        text.len = end ? (size_t)(end - text.data) : text.len;
    }

    row->count = row->filled_count = row->width = 0;
    for (at = 0;; at += csv->separator != ' ') {
        while (csv->separator == ' ' && space_length(text, at))
            at += space_length(text, at);
        size_t start = at;
        at += quoted_length(bytes_from(text, at), csv->separator);
        while (!ends_cell(text, at, csv->separator))
            at++;
        add_cell(row, trim((bytes_t){text.data + start, at - start}));
        if (at >= text.len || text.data[at] == '\n')
            break;
    }

    row->whole = bytes_slice(text, 0, at);
    row->line = ++csv->lines_read;
    for (size_t i = 0; i < at; i++)
        csv->lines_read += text.data[i] == '\n';
    csv->rest = bytes_from(csv->rest, at + 1);
}

bool csv_next(struct csv *csv, struct csv_row *row)
{
    while (csv->rest.len > 0) {
        read_row(csv, row);
        if (row->filled_count > 0)
            return true;
    }
    return false;
}

char *csv_text(const struct csv_row *row, size_t index, char text[CSV_TEXT_SIZE])
{
    bytes_t cell =
        index < row->count && index < CSV_CELLS_MAX ? row->cells[index] : bytes_of_text("");
    bool is_quoted = unwrap(&cell, "\"", "\"");
    if (!unwrap(&cell, is_quoted ? "=\"\"" : "=\"", is_quoted ? "\"\"" : "\"") &&
        !unwrap(&cell, "'", "'"))
        unwrap(&cell, "'", "");

    size_t len = 0, at = 0;
    for (; at < cell.len && cell.data[at] != '\0' && len < CSV_TEXT_SIZE - sizeof ELLIPSIS; at++) {
        size_t blank = blank_length(bytes_from(cell, at), false);
        text[len++] = (char)(blank ? ' ' : cell.data[at]);
        if (blank)
            at += blank - 1;
        else if (is_quoted && cell.data[at] == '"' && at + 1 < cell.len && cell.data[at + 1] == '"')
            at++;
    }
    if (at < cell.len)
        memcpy(text + len, ELLIPSIS, sizeof ELLIPSIS);
    else
        text[len] = '\0';
    return text;
}

bool csv_cell_is_either(const struct csv_row *row, size_t index, const char *a, const char *b)
{
    char text[CSV_TEXT_SIZE];
    return strcasecmp(csv_text(row, index, text), a) == 0 || strcasecmp(text, b) == 0;
}
