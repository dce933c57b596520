#include "document/value.h"

#include <ctype.h>
#include <inttypes.h>
#include <strings.h>

#include "apdu/error.h"
#include "apdu/hex.h"

enum {
    SUGGESTION_LENGTH_MAX = 64,
    CHOICES_LISTED_MAX = 12, /* beside a suggestion */
};

bool scalar_text(const json_t *value, char storage[SCALAR_TEXT_SIZE], const char **text,
                 struct vusim_error *error)
{
    *text = json_is_string(value) ? json_string_value(value) : storage;
    if (json_is_integer(value))
        snprintf(storage, SCALAR_TEXT_SIZE, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_boolean(value))
        *text = json_is_true(value) ? "true" : "false";
    else if (json_is_null(value))
        return FAIL(error, "the value is missing");
    else if (!json_is_string(value))
        return FAIL(error, "expected one value, not a list or a map");
    else if (strlen(*text) != json_string_length(value))
        return FAIL(error, "the text holds a NUL");
    return true;
}

bool parse_bool(const char *text, bool *value, struct vusim_error *error)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    size_t index;
    if (!PARSE_CHOICE(text, words, &index, error))
        return FAIL(error, "expected true or false");
    *value = index % 2;
    return true;
}

static bool has_hex_prefix(const char *text)
{
    return strncasecmp(text, "0x", 2) == 0;
}

bool parse_number(const char *text, uint64_t min, uint64_t max, uint64_t *number,
                  struct vusim_error *error)
{
    int base = has_hex_prefix(text) ? 16 : 10;
    text += base == 16 ? 2 : 0;
    bool valid = *text != '\0';
    for (*number = 0; valid && *text; text++) {
        int digit = hex_digit(*text);
        valid = digit >= 0 && digit < base && !__builtin_mul_overflow(*number, base, number) &&
                !__builtin_add_overflow(*number, digit, number);
    }
    return (valid && *number >= min && *number <= max) ||
           FAIL(error, "expected a number from %" PRIu64 " to %" PRIu64, min, max);
}

bool parse_hex(const char *text, size_t min, struct vusim_buffer *out, struct vusim_error *error)
{
    if (hex_decode(bytes_of_text(text), out) && out->len >= min)
        return true;
    if (!check_not_scientific(text, error))
        return false;
    if (min == out->capacity)
        return FAIL(error, "expected %zu hex digits", 2 * min);
    return FAIL(error, "expected %zu to %zu bytes in hex", min, out->capacity);
}

bool check_not_scientific(const char *text, struct vusim_error *error)
{
    const char *exponent = text + strspn(text, DIGITS ".,");
    if (exponent == text || (*exponent != 'E' && *exponent != 'e'))
        return true;
    bool has_sign = exponent[1] == '+';
    const char *power = exponent + 1 + has_sign;
    bool could_be_hex = !has_sign && text + strspn(text, DIGITS) == exponent;
    return could_be_hex || !*power || power[strspn(power, DIGITS)] ||
           FAIL(error, "a spreadsheet has turned it into scientific notation, and digits are lost; "
                       "take it from the original file, with the column formatted as text");
}

bool check_digits(const char *text, size_t min, size_t max, struct vusim_error *error)
{
    size_t len = strspn(text, DIGITS);
    if (text[len] == '\0' && len >= min && len <= max)
        return true;
    if (!check_not_scientific(text, error))
        return false;
    if (min == max)
        return FAIL(error, "expected %zu digits", min);
    return FAIL(error, "expected %zu to %zu digits", min, max);
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* The letters to add, drop, change or swap */
static size_t edit_distance(const char *a, size_t a_len, const char *b, size_t b_len)
{
    uint8_t cost[SUGGESTION_LENGTH_MAX + 1][SUGGESTION_LENGTH_MAX + 1];
    for (size_t i = 0; i <= a_len; i++) {
        for (size_t j = 0; j <= b_len; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0)
                best = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                             cost[i - 1][j - 1] + (size_t)!same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                best = least(best, cost[i - 2][j - 2] + 1U);
            cost[i][j] = (uint8_t)best;
        }
    }
    return cost[a_len][b_len];
}

bool suggestion_consider(struct suggestion *suggestion, const char *name)
{
    size_t typed_len = strlen(suggestion->typed);
    size_t name_len = strlen(name);
    if (typed_len > SUGGESTION_LENGTH_MAX || name_len > SUGGESTION_LENGTH_MAX)
        return false;
    size_t distance = edit_distance(suggestion->typed, typed_len, name, name_len);
    if (distance > (typed_len + 1) / 3 || (suggestion->best && distance >= suggestion->distance))
        return false;
    suggestion->best = name;
    suggestion->distance = distance;
    return true;
}

static const char *name_at(const void *table, size_t row_size, size_t index)
{
    const char *name;
    memcpy(&name, (const char *)table + index * row_size, sizeof name);
    return name;
}

bool parse_choice(const char *text, const void *table, size_t count, size_t row_size, size_t *index,
                  struct vusim_error *error)
{
    for (*index = 0; *index < count; ++*index)
        if (strcasecmp(text, name_at(table, row_size, *index)) == 0)
            return true;

    struct suggestion suggestion = {.typed = text};
    for (size_t i = 0; i < count; i++)
        suggestion_consider(&suggestion, name_at(table, row_size, i));
    if (suggestion.best && count > CHOICES_LISTED_MAX)
        return FAIL(error, "unknown; did you mean %s?", suggestion.best);
    if (suggestion.best)
        error_set(error, "unknown; did you mean %s? The choices are %s", suggestion.best,
                  name_at(table, row_size, 0));
    else
        error_set(error, "unknown; expected one of %s", name_at(table, row_size, 0));
    for (size_t i = 1; i < count; i++) {
        struct vusim_error so_far = *error;
        error_set(error, "%s, %s", so_far.message, name_at(table, row_size, i));
    }
    return false;
}
