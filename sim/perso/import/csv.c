/* This file is the importer that picks one row of a subscriber file. */
#include <ctype.h>
#include <strings.h>

#include "apdu/error.h"
#include "perso/import/spreadsheet.h"
#include "perso/import/subscriber.h"
#include "perso/import/subscriber_row.h"
#include "perso/import/subscriber_value.h"

struct pick {
    enum column column;
    const char *name, *setting;
    const char *value; /* NULL picks every row */
};

/* A row that does not match, but might have before a spreadsheet spoilt it */
struct suspect {
    size_t line, likeness;
    struct vusim_error fault;
};

static struct pick choose_pick(const struct subscribers *table, struct subscriber_pick given)
{
    bool by_iccid = subscribers_have(table, COLUMN_ICCID) &&
                    (given.iccid || !subscribers_have(table, COLUMN_IMSI));
    return by_iccid ? (struct pick){COLUMN_ICCID, "ICCID", "iccid", given.iccid}
                    : (struct pick){COLUMN_IMSI, "IMSI", "imsi", given.imsi};
}

static const char *without_zeros(const char *digits)
{
    return digits + strspn(digits, "0");
}

/* How many digits the two start with alike, whatever stands between those of `text` */
static size_t likeness(const char *text, const char *digits)
{
    size_t count = 0;
    digits = without_zeros(digits);
    for (; *text && (*text == digits[count] || !isdigit((unsigned char)*text)); text++)
        count += *text == digits[count];
    return count;
}

static bool holds(const struct csv_row *row, const char *value)
{
    return memmem(row->whole.data, row->whole.len, value, strlen(value)) != NULL;
}

static bool matches(const struct subscribers *table, const struct csv_row *row,
                    const struct pick *pick, struct suspect *suspect)
{
    if (!pick->value)
        return true;
    char text[CSV_TEXT_SIZE];
    struct vusim_error fault, misfit;
    bool is_sound = subscriber_value(table, row, pick->column, text, &fault);
    if (strcmp(text, pick->value) == 0)
        return true;
    if (*text && strcmp(text, without_zeros(pick->value)) == 0)
        is_sound = check_zeros_kept(text, strlen(pick->value), &fault);
    if (holds(row, pick->value) && !subscribers_check_row(table, row, &misfit))
        return true;                   /* its cells have slipped */
    if (is_sound && strlen(text) == 1) /* perhaps cut at a decimal comma */
        is_sound = subscribers_check_row(table, row, &fault);
    size_t alike = is_sound ? 0 : likeness(text, pick->value);
    if (!check_no_error_value(text, &misfit))
        alike = 1; /* It could have been any. */
    if (alike > suspect->likeness)
        *suspect = (struct suspect){row->line, alike, fault};
    return false;
}

static bool same_subscriber(const struct subscribers *table, const struct csv_row *a,
                            const struct csv_row *b)
{
    char a_text[CSV_TEXT_SIZE], b_text[CSV_TEXT_SIZE];
    struct vusim_error ignored;
    if (bytes_equal(a->whole, b->whole))
        return true;
    for (enum column column = 0; column < COLUMN_COUNT; column++) {
        /* Letter case matters only in an ADM key and the operator's name. */
        bool has_case = column == COLUMN_ADM1 || column == COLUMN_SPN;
        if (!subscribers_have(table, column))
            continue;
        subscriber_value(table, a, column, a_text, &ignored);
        subscriber_value(table, b, column, b_text, &ignored);
        if ((has_case ? strcmp : strcasecmp)(a_text, b_text) != 0)
            return false;
    }
    return true;
}

static bool fail_several(const struct subscribers *table, const struct pick *pick, size_t first,
                         size_t second, struct vusim_error *error)
{
    bool has_both = pick->column == COLUMN_IMSI && subscribers_have(table, COLUMN_ICCID);
    if (!pick->value)
        return FAIL(error, "the file has several subscribers; pick one with --set %s=%s%s",
                    pick->setting, pick->name, has_both ? " or --set iccid=ICCID" : "");
    return FAIL(error, "%s: lines %zu and %zu both have %s, and differ; remove one%s", pick->name,
                first, second, pick->value, has_both ? ", or pick with --set iccid=ICCID" : "");
}

static bool fail_none(const struct pick *pick, const struct suspect *suspect,
                      struct vusim_error *error)
{
    if (!pick->value)
        return FAIL(error, NO_SUBSCRIBERS);
    if (suspect->line)
        return FAIL(error, "%s: no row has %.32s, unless it is this one: %s", pick->name,
                    pick->value, suspect->fault.message);
    return FAIL(error, "no row has the %s %.32s; give --set %s one that the file has", pick->name,
                pick->value, pick->setting);
}

/* Without a pick, a row that a formula has spoilt is a fault, and not just one more subscriber. */
static bool check_identity(const struct subscribers *table, const struct csv_row *row,
                           const struct pick *pick, struct vusim_error *error)
{
    char text[CSV_TEXT_SIZE];
    size_t cell = table->cell_of[pick->column];
    return pick->value || check_no_error_value(csv_text(row, cell, text), error) ||
           FAIL_IN(error, "%s", csv_text(&table->header, cell, text));
}

/* A pick that no row has may be meant to replace one that is not valid. This finds the only row
 * that can be meant: the one with the IMSI that is given too, or else the file's only row. Digits
 * that a spreadsheet has spoilt still tell subscribers apart, so only the IMSI settles those. */
static bool find_replaced(const struct import *import, const struct pick *pick,
                          struct csv_row *found)
{
    struct subscribers table;
    struct vusim_error ignored;
    char text[CSV_TEXT_SIZE];
    if (!pick->value || !subscribers_open(&table, import->input, &ignored))
        return false;
    const char *imsi = pick->column == COLUMN_ICCID && subscribers_have(&table, COLUMN_IMSI)
                           ? import->pick.imsi
                           : NULL;
    size_t count = 0, with_imsi = 0;
    for (struct csv_row row; subscribers_next(&table, &row); count++) {
        bool has_imsi = imsi && subscriber_value(&table, &row, COLUMN_IMSI, text, &ignored) &&
                        strcmp(text, imsi) == 0;
        with_imsi += has_imsi;
        if (count > 0 && !has_imsi)
            continue;
        *found = row;
        if (!subscribers_check_row(&table, &row, &ignored) && (has_imsi || !imsi))
            return false;
    }
    if ((count != 1 && with_imsi != 1) ||
        (count == 1 && !subscribers_check_row(&table, found, &ignored)))
        return false;
    if (!subscriber_value(&table, found, pick->column, text, &ignored))
        return with_imsi == 1 || !check_no_error_value(text, &ignored);
    return !subscriber_setting_is_valid(pick->setting, text, &ignored);
}

static bool read_csv(struct import *import, struct vusim_error *error)
{
    struct subscribers table;
    if (!subscribers_open(&table, import->input, error)) {
        import->line = table.header.line ? table.header.line : 1;
        return false;
    }

    struct pick pick = choose_pick(&table, import->pick);
    struct suspect suspect = {0};
    struct csv_row row, picked = {0};
    while (subscribers_next(&table, &row)) {
        if (!matches(&table, &row, &pick, &suspect))
            continue;
        import->line = row.line;
        if (!check_identity(&table, &row, &pick, error))
            return false;
        if (picked.line && !same_subscriber(&table, &picked, &row))
            return fail_several(&table, &pick, picked.line, row.line, error);
        if (!subscribers_check_row(&table, &row, error))
            return false;
        if (!picked.line)
            picked = row;
    }

    if (!picked.line && find_replaced(import, &pick, &row))
        picked = row;
    import->line = picked.line ? picked.line : suspect.line;
    return picked.line ? subscriber_import(import, &table, &picked, error)
                       : fail_none(&pick, &suspect, error);
}

const struct importer csv_importer = {.recognises = subscribers_have_header, .read = read_csv};
