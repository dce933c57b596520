#include "apdu/error.h"
#include "format.h"
#include "look.h"
#include "output.h"
#include "perso/profile/layer.h"
#include "runtime/isdp_store.h"

static bool contains(const json_t *list, const json_t *item)
{
    for (size_t i = 0; i < json_array_size(list); i++)
        if (json_equal(json_array_get(list, i), item))
            return true;
    return false;
}

/* Prints the items that `other` lacks, and counts them. */
static size_t print_surplus(const json_t *list, const json_t *other, char sign)
{
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (!contains(other, json_array_get(list, i))) {
            printf(" %c", sign);
            count += print_value(json_array_get(list, i));
        }
    }
    return count;
}

static bool print_side(const json_t *value)
{
    putchar(' ');
    return value ? print_value(value) : fputs("none", stdout) >= 0;
}

static bool print_change(const json_t *a, const json_t *b)
{
    if (json_is_array(a) && json_is_array(b)) {
        size_t count = print_surplus(a, b, '-');
        if (count + print_surplus(b, a, '+') > 0)
            return true;
    }
    return print_side(a) && fputs(" ->", stdout) >= 0 && print_side(b);
}

static bool has_key_at(const json_t *where, size_t index, const char *key)
{
    const char *own = json_string_value(json_array_get(where, index));
    return own && strcmp(own, key) == 0;
}

static bool print_lines(const struct arguments *arguments, json_t *differences)
{
    for (size_t i = 0; i < json_array_size(differences); i++) {
        const json_t *difference = json_array_get(differences, i);
        const json_t *where = json_object_get(difference, "where");
        const json_t *a = json_object_get(difference, "a");
        bool is_esim = has_key_at(where, 0, SECTION_ESIM_PROFILES);
        size_t start = is_esim ? 2 : 0;
        bool is_file = has_key_at(where, start, "files");
        const char *separator = "";
        for (size_t j = 0; j < json_array_size(where); j++) {
            if (is_file && j == start)
                continue;
            printf("%s%s:", separator, json_string_value(json_array_get(where, j)));
            separator = " ";
        }
        if (json_array_size(where) == start + (is_file ? 2 : 0))
            printf(" only in %s", arguments->operands[a ? 0 : 1]);
        else if (!print_change(a, json_object_get(difference, "b")))
            return false;
        putchar('\n');
    }
    return true;
}

/* Takes `differences`, which is NULL if memory was short. */
static int print_script(json_t *differences, const struct view *a, const struct view *b)
{
    struct export_result result = {0};
    struct vusim_error error = error_no_memory();
    bool succeeded = differences && export_pysim(a, b, &result, &error);
    json_decref(differences);
    return print_export(succeeded, &result, &error);
}

static int compare(const struct arguments *arguments, enum format format, const struct view *a,
                   const struct view *b)
{
    json_t *differences = view_diff(a, b);
    bool differ = json_array_size(differences) > 0;
    int status = format == FORMAT_PYSIM ? print_script(differences, a, b)
                                        : print_result(arguments, differences, print_lines);
    return differ ? STATUS_FAILURE : status;
}

/* --esim is for each card that is an eUICC, and so is a mistake only if neither is one. */
static bool open_side(struct opened_view *side, const char *esim, bool has_euicc,
                      enum format format, struct vusim_error *error)
{
    bool takes_name = fs_is_euicc(&side->card->fs) || !has_euicc;
    return open_view(side, takes_name ? esim : NULL,
                     format == FORMAT_PYSIM ? SCOPE_PROFILE : SCOPE_WHOLE, error) &&
           esim_check_all(side->card, error);
}

static int diff(const struct arguments *given)
{
    struct arguments arguments = *given;
    enum format format;
    int status = choose_format(given, FORMAT_TEXT | FORMAT_JSON | FORMAT_PYSIM, &format);
    if (status != STATUS_OK)
        return status;
    if (format == FORMAT_JSON)
        arguments.given |= OPTION_JSON;
    if (given->operand_count < 2)
        return report_usage(given->subcommand, "name two cards");
    struct opened_view a = {0};
    struct opened_view b = {0};
    struct vusim_error error;
    bool opened = load_for_view(&a, given, given->operands[0], &error) &&
                  load_for_view(&b, given, given->operands[1], &error);
    bool has_euicc = opened && (fs_is_euicc(&a.card->fs) || fs_is_euicc(&b.card->fs));
    opened = opened && open_side(&a, given->esim, has_euicc, format, &error) &&
             open_side(&b, given->esim, has_euicc, format, &error);
    status = opened ? compare(&arguments, format, &a.view, &b.view) : report_failure(&error);
    close_view(&a);
    close_view(&b);
    return status;
}

const struct subcommand diff_subcommand = {
    .name = "diff",
    .synopsis = "CARD CARD [OPTION]...",
    .summary = "List what differs between two cards",
    .details =
        CARD_OR_PROFILE " The exit status is 0 only if the two cards are equal.\n"
                        "\n"
                        "--format text|json|pysim\tChoose the format. The default is text; pysim "
                        "is a script for pySim-shell that turns the first card into the second.",
    .example = "vusim diff usim my.card",
    .options = OPTION_ESIM | OPTION_JSON | OPTION_SHOW_SECRETS,
    .operands_max = 2,
    .list_own_options = list_format_option,
    .run = diff,
};
