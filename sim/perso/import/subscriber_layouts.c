#include "perso/import/subscriber_layouts.h"

#include <ctype.h>
#include <strings.h>

#include "apdu/error.h"
#include "document/input.h"
#include "document/value.h"
#include "perso/import/key_lines.h"

#define VENDOR_HEADER "var_Out"
#define SRSRAN_KEYS "IMSI,Key,OP_Type,OP/OPc,AMF,"

enum {
    CODE_DIGITS_MAX = 3,
    SQN_AFTER_OP_TYPE = 3, /* cells */
};

/* An MCC, an MNC or a QCI */
static bool cell_is_code(const struct csv_row *row, size_t index)
{
    char text[CSV_TEXT_SIZE];
    return check_digits(csv_text(row, index, text), 1, CODE_DIGITS_MAX, &(struct vusim_error){0});
}

/* srsEPC has the SQN and then the QCI after the AMF. srsRAN Project has the QCI and then an IP
 * address. A spreadsheet may have shortened an SQN, so the second of the two cells decides. */
static bool has_sqn(const struct csv_row *row, size_t op_type)
{
    size_t cell = op_type + SQN_AFTER_OP_TYPE;
    char text[CSV_TEXT_SIZE];
    return cell_is_code(row, cell + 1) || (*csv_text(row, cell, text) && !cell_is_code(row, cell));
}

const char *implied_header(const struct csv_row *row)
{
    if (row->width < 5)
        return NULL;
    if (csv_cell_is_either(row, 1, "mil", "xor") || csv_cell_is_either(row, 4, "op", "opc"))
        return has_sqn(row, 4) ? "Name,Auth," SRSRAN_KEYS "SQN,QCI,IP_alloc"
                               : "Name,Auth," SRSRAN_KEYS "QCI,IP_alloc";
    if (csv_cell_is_either(row, 3, "op", "opc"))
        return has_sqn(row, 3) ? "Name," SRSRAN_KEYS "SQN,QCI,IP_alloc"
                               : "Name," SRSRAN_KEYS "QCI,IP_alloc";
    if (csv_cell_is_either(row, 2, "op", "opc")) /* as srsRAN Project's open5gs.env has one */
        return has_sqn(row, 2) ? SRSRAN_KEYS "SQN,QCI,IP_alloc" : SRSRAN_KEYS "QCI,IP_alloc";
    if (row->count >= 8 && row->width <= 8 && cell_is_code(row, 2) && cell_is_code(row, 3))
        return "name,iccid,mcc,mnc,imsi,smsp,ki,opc";
    return NULL;
}

static bool is_srsrans(const struct subscribers *table)
{
    return table->header.line == 0 && subscribers_have(table, COLUMN_OP_TYPE);
}

bool srsran_check_row(const struct subscribers *table, const struct csv_row *row,
                      struct vusim_error *error)
{
    char text[CSV_TEXT_SIZE];
    size_t op_type = table->cell_of[COLUMN_OP_TYPE];
    if (!is_srsrans(table) || !csv_cell_is_either(row, op_type, "op", "opc") ||
        !*csv_text(row, op_type + SQN_AFTER_OP_TYPE, text))
        return true;
    bool is_expected = subscribers_have(table, COLUMN_SQN);
    return has_sqn(row, op_type) == is_expected ||
           FAIL(error,
                "column %zu: the first row has %s here, and this one has not; give all rows "
                "the same columns",
                op_type + SQN_AFTER_OP_TYPE + 1, is_expected ? "an SQN" : "a QCI");
}

bool srsran_takes_further_cells(const struct subscribers *table)
{
    return is_srsrans(table) && !subscribers_have(table, COLUMN_SQN);
}

static bool has_key(const struct key_line *line, const char *key)
{
    return line->separator && strcasecmp(line->key, key) == 0;
}

/* Names are mostly separated by slashes, and cells by spaces. */
static char separator_in(bytes_t line, const char *separators)
{
    for (; *separators; separators++)
        if (line.len > 0 && memchr(line.data, *separators, line.len))
            return *separators;
    return ' ';
}

static bytes_t value_of(const struct key_line *line)
{
    const uint8_t *end = line->whole.data + line->whole.len;
    return trim_spaces(
        bytes_slice(line->rest, 0, end > line->rest.data ? (size_t)(end - line->rest.data) : 0));
}

static bool read_names(const struct key_line *line, struct csv_row *header)
{
    bytes_t names = value_of(line);
    return csv_next(&(struct csv){.rest = names, .separator = separator_in(names, "/,;|")}, header);
}

/* Files whose keys are in the clear have no transport key, or number 0. */
static bool names_a_key(bytes_t value)
{
    for (size_t i = 0; i < value.len; i++)
        if (isdigit(value.data[i]) && value.data[i] != '0')
            return true;
    return false;
}

bool vendor_find_header(struct subscribers *table, bytes_t text, size_t head_size)
{
    bool has_transport_key = false;
    bytes_t rest = text;
    for (struct key_line line; text.len - rest.len < head_size && key_line_next(&rest, &line);) {
        has_transport_key |= has_key(&line, "Transport_key") && names_a_key(value_of(&line));
        if (!has_key(&line, VENDOR_HEADER) || !read_names(&line, &table->header))
            continue;
        table->header.line = input_line_at(text.data, (size_t)(line.whole.data - text.data));
        table->csv = (struct csv){rest, ' ', table->header.line};
        table->is_vendors = true;
        table->has_transport_key = has_transport_key;
        while (key_line_next(&rest, &line) && line.whole.data[0] == '*')
            continue;
        if (!line.separator)
            table->csv.separator = separator_in(line.whole, ",;|/");
        return true;
    }
    return false;
}

size_t vendor_serial_number_cell(const struct subscribers *table)
{
    for (size_t i = 0; i < table->header.width; i++)
        if (csv_cell_is_either(&table->header, i, "Ser_Nb", "SerNb"))
            return i;
    return NO_CELL;
}

static bool has_same_names(const struct csv_row *a, const struct csv_row *b)
{
    char name[CSV_TEXT_SIZE];
    for (size_t i = 0; i < a->width; i++)
        if (!csv_cell_is_either(b, i, csv_text(a, i, name), name))
            return false;
    return a->width == b->width;
}

bool vendor_skips(struct subscribers *table, const struct csv_row *row)
{
    struct key_line line;
    struct csv_row header;
    if (!key_line_next(&(bytes_t){row->whole.data, row->whole.len}, &line))
        return false;
    if (has_key(&line, VENDOR_HEADER))
        table->other_header_line =
            read_names(&line, &header) && has_same_names(&table->header, &header) ? 0 : row->line;
    return line.whole.data[0] == '*' || (line.separator == ':' && isalpha(line.whole.data[0]));
}
