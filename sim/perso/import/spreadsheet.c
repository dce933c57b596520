#include "perso/import/spreadsheet.h"

#include <ctype.h>
#include <strings.h>

#include "apdu/error.h"
#include "document/value.h"

#define REMEDY "take it from the original file, with the column formatted as text"

enum {
    DIGITS_KEPT = 15,
};

static bool is_decimal(const char *text)
{
    return *text && text[strspn(text, DIGITS)] == '\0';
}

bool check_zeros_kept(const char *text, size_t length, struct vusim_error *error)
{
    return !is_decimal(text) || strlen(text) >= length ||
           FAIL(error,
                "it has fewer than %zu digits, as if a spreadsheet dropped its leading "
                "zeros; " REMEDY,
                length);
}

bool check_not_rounded(const char *text, struct vusim_error *error)
{
    if (!is_decimal(text) || text[0] == '0' || strlen(text) <= DIGITS_KEPT)
        return true;
    const char *rest = text + DIGITS_KEPT;
    return rest[strspn(rest, "0")] != '\0' ||
           FAIL(error, "a spreadsheet rounded it to %d digits and then zeros; " REMEDY,
                DIGITS_KEPT);
}

/* LibreOffice's own errors have a number, as in Err:502 or Fehler:502. */
static bool is_numbered_error(const char *text)
{
    const char *colon = strchr(text, ':');
    return colon && strlen(colon + 1) == 3 && is_decimal(colon + 1) && colon[1] == '5' &&
           (strncasecmp(text, "Err", 3) == 0 || strncasecmp(text, "Fehler", 6) == 0);
}

bool is_error_value(const char *text)
{
    /* Those that end in neither ! nor ?, and the English ones for a file in lower case */
    static const char *const names[] = {
        "#N/A",
        "#NV",
        "#N/V",
        "#N/D",
        "#ND",
        "#N/B",
        "#NB",
        "#I/T",
        "#YOK",
        "#Н/Д",
        "#Δ/Υ",
        "#HIÁNYZIK",
        "#NENÍ_K_DISPOZICI",
        "#NEDOSTUPNÝ",
        "#SAKNAS",
        "#PUUTTUU",
        "#GETTING_DATA",
        "#NULL!",
        "#DIV/0!",
        "#VALUE!",
        "#REF!",
        "#NAME?",
        "#NUM!",
        "#SPILL!",
        "#CALC!",
        "#ERROR!",
    };
    if (text[0] != '#')
        return is_numbered_error(text);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcasecmp(text, names[i]) == 0)
            return true;
    /* The others are one word in capitals, of any script: #WERT!, #¿NOMBRE?, #ДЕЛ/0! */
    size_t len = 1;
    while (isupper((unsigned char)text[len]) || (unsigned char)text[len] >= 0x80 ||
           (text[len] && strchr("/0_.", text[len])))
        len++;
    return len > 2 && (strcmp(text + len, "!") == 0 || strcmp(text + len, "?") == 0);
}

bool is_overflow_mark(const char *text)
{
    size_t len = strspn(text, "#");
    return len >= 3 && !text[len];
}

bool check_no_error_value(const char *text, struct vusim_error *error)
{
    if (is_overflow_mark(text))
        return FAIL(error, "the spreadsheet's column was too narrow to show it; " REMEDY);
    return !is_error_value(text) ||
           FAIL(error, "it is a spreadsheet's error value, %.32s; mend the formula, or " REMEDY,
                text);
}
