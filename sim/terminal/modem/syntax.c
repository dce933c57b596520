#include "terminal/modem/syntax.h"

#include <strings.h>

#include "apdu/coding.h"
#include "apdu/hex.h"

#define LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

static bool take_one_of(bytes_t *rest, const char *set)
{
    bool is_there = rest->len > 0 && rest->data[0] != '\0' && strchr(set, rest->data[0]);
    *rest = bytes_from(*rest, is_there);
    return is_there;
}

static bytes_t take_all_of(bytes_t *rest, const char *set)
{
    bytes_t start = *rest;
    while (take_one_of(rest, set))
        ;
    return bytes_slice(start, 0, start.len - rest->len);
}

/* Up to the first `end` outside a string */
static bytes_t take_until(bytes_t *rest, uint8_t end)
{
    size_t len = 0;
    for (bool is_quoted = false; len < rest->len && (is_quoted || rest->data[len] != end); len++)
        is_quoted ^= rest->data[len] == '"';
    bytes_t taken = bytes_slice(*rest, 0, len);
    *rest = bytes_from(*rest, len);
    return taken;
}

static enum at_form take_form(bytes_t *line)
{
    if (take_one_of(line, "="))
        return take_one_of(line, "?") ? FORM_TEST : FORM_SET;
    return take_one_of(line, "?") ? FORM_READ : FORM_RUN;
}

/* Vendors begin their names with other signs than +. */
bool statement_take(bytes_t *line, struct statement *statement)
{
    bytes_t start = *line;
    bool is_extended = take_one_of(line, "+#$%*^");
    bool is_register = !is_extended && take_one_of(line, "S");
    if (!is_extended && !is_register)
        take_one_of(line, "&");
    if (is_extended || is_register)
        take_all_of(line, is_extended ? LETTERS DIGITS "!%-./:_" : DIGITS);
    else if (!take_one_of(line, LETTERS))
        return false;
    *statement = (struct statement){.name = bytes_slice(start, 0, start.len - line->len)};

    if (is_extended || is_register) {
        statement->form = take_form(line);
        if (statement->form == FORM_SET)
            statement->parameters = is_extended ? take_until(line, ';') : take_all_of(line, DIGITS);
    } else if (string_is(statement->name, "D")) {
        take_until(line, ';');
    } else {
        statement->parameters = take_all_of(line, DIGITS);
        statement->form = statement->parameters.len > 0 ? FORM_SET : FORM_RUN;
    }
    return take_one_of(line, ";") || line->len == 0 || !is_extended;
}

static bytes_t take_parameter(struct parameters *parameters)
{
    bytes_t parameter = take_until(&parameters->rest, ',');
    take_one_of(&parameters->rest, ",");
    return parameter;
}

bool parameter_is_given(struct parameters *parameters)
{
    return parameters->rest.len > 0 && !take_one_of(&parameters->rest, ",");
}

unsigned take_number(struct parameters *parameters, unsigned min, unsigned max)
{
    bytes_t rest = take_parameter(parameters);
    bytes_t digits = take_all_of(&rest, DIGITS);
    uint64_t number = 0;
    for (size_t i = 0; i < digits.len && number <= max; i++)
        number = 10 * number + (unsigned)(digits.data[i] - '0');
    bool is_good = digits.len > 0 && rest.len == 0 && number >= min && number <= max;
    parameters->is_bad |= !is_good;
    return is_good ? (unsigned)number : min;
}

unsigned take_number_or(struct parameters *parameters, unsigned max, unsigned fallback)
{
    return parameter_is_given(parameters) ? take_number(parameters, 0, max) : fallback;
}

/* -1 unless two hex digits come first */
static int take_hex_byte(bytes_t *rest)
{
    bytes_t pair;
    if (!bytes_take(rest, 2, &pair) || hex_digit(pair.data[0]) < 0 || hex_digit(pair.data[1]) < 0)
        return -1;
    return hex_digit(pair.data[0]) << 4 | hex_digit(pair.data[1]);
}

static struct vusim_buffer spare_storage(struct parameters *parameters)
{
    return (struct vusim_buffer){.data = parameters->storage + parameters->used,
                                 .capacity = sizeof parameters->storage - parameters->used};
}

static bytes_t take_unquoted(struct parameters *parameters)
{
    bytes_t text = take_parameter(parameters);
    if (text.len >= 2 && text.data[0] == '"' && text.data[text.len - 1] == '"')
        text = bytes_slice(text, 1, text.len - 2);
    parameters->is_bad |= text.len > 0 && memchr(text.data, '"', text.len);
    return text;
}

/* §5.4.2.2: a backslash and two hex digits stand for any byte. */
bytes_t take_string(struct parameters *parameters)
{
    struct vusim_buffer string = spare_storage(parameters);
    for (bytes_t text = take_unquoted(parameters), next; bytes_take(&text, 1, &next);) {
        int byte = next.data[0] == '\\' ? take_hex_byte(&text) : next.data[0];
        parameters->is_bad |= byte < 0;
        buffer_put(&string, BYTES((uint8_t)byte));
    }
    parameters->used += string.len;
    return buffer_bytes(&string);
}

bytes_t take_text(struct parameters *parameters)
{
    bool is_quoted = bytes_start_with(parameters->rest, BYTES('"'));
    bytes_t text = take_string(parameters);
    parameters->is_bad |= text.len > 0 && !is_quoted;
    return text;
}

bytes_t take_hex(struct parameters *parameters, size_t size_max)
{
    struct vusim_buffer bytes = spare_storage(parameters);
    bytes_t text = take_unquoted(parameters);
    parameters->is_bad |=
        !hex_decode(text, &bytes) || 2 * bytes.len != text.len || bytes.len > size_max;
    parameters->used += bytes.len;
    return buffer_bytes(&bytes);
}

bool take_end(const struct parameters *parameters)
{
    return !parameters->is_bad && parameters->rest.len == 0;
}

bool string_is(bytes_t string, const char *text)
{
    return string.len == strlen(text) &&
           (string.len == 0 || strncasecmp((const char *)string.data, text, string.len) == 0);
}
