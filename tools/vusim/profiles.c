#include "document/tree.h"
#include "output.h"
#include "perso/profile/builtin.h"

#define COMMENT "# "

/* Its first line, which is a comment */
static json_t *summary_of(const struct builtin *builtin)
{
    bytes_t text = bytes_from(builtin->yaml, strlen(COMMENT));
    size_t len = 0;
    while (len < text.len && text.data[len] != '\n')
        len++;
    return json_stringn((const char *)text.data, len);
}

static bool print_table(const struct arguments *arguments, json_t *cards)
{
    for (size_t i = 0; i < json_array_size(cards); i++) {
        const json_t *card = json_array_get(cards, i);
        printf("%-21s%s\n", json_string_value(json_object_get(card, "name")),
               json_string_value(json_object_get(card, "description")));
    }
    return true;
}

static int print_source(const struct arguments *arguments)
{
    const struct builtin *builtin = builtin_named(arguments->operands[0]);
    if (arguments->given & OPTION_JSON)
        return report_usage(arguments->subcommand, "--json is for the list");
    if (!builtin)
        return report_failure(
            &(struct vusim_error){"no such built-in card; 'vusim profiles' lists them"});
    fwrite(builtin->yaml.data, 1, builtin->yaml.len, stdout);
    return STATUS_OK;
}

static int profiles(const struct arguments *arguments)
{
    if (arguments->operand_count > 0)
        return print_source(arguments);
    json_t *cards = json_array();
    for (const struct builtin *builtin = builtins; builtin->name; builtin++)
        if (!builtin_is_catalogue(builtin))
            tree_append(&cards, json_pack("{ss so}", "name", builtin->name, "description",
                                          summary_of(builtin)));
    return print_result(arguments, cards, print_table);
}

const struct subcommand profiles_subcommand = {
    .name = "profiles",
    .synopsis = "[NAME] [OPTION]...",
    .summary = "List the built-in cards",
    .details = "With a NAME, vusim prints the YAML profile of that card instead. The option --json "
               "is only for the list.",
    .example = "vusim profiles usim",
    .options = OPTION_JSON,
    .operands_max = 1,
    .run = profiles,
};
