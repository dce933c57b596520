/* `vusim settings` lists the settings, or explains one. */
#include <strings.h>

#include "apdu/error.h"
#include "document/tree.h"
#include "help_text.h"
#include "output.h"
#include "perso/profile/setting_descriptions.h"

static bool is_wanted(const char *wanted, enum setting setting)
{
    return !wanted || strcasecmp(wanted, setting_key(setting)) == 0;
}

static json_t *describe_settings(const char *wanted)
{
    json_t *list = json_array();
    for (const struct setting_description *row = setting_descriptions; row->count; row++)
        for (enum setting setting = row->first; setting < row->first + row->count; setting++)
            if (is_wanted(wanted, setting))
                tree_append(&list, json_pack("{ss ss ss ss sb}", "name", setting_key(setting),
                                             "meaning", row->meaning, "values", row->values,
                                             "default", row->default_value, "secret",
                                             setting_is_secret(setting_key(setting))));
    return list;
}

static void print_row(const struct setting_description *row)
{
    char term[64];
    char text[sizeof *row];
    if (row->count == 1)
        snprintf(term, sizeof term, "%s", setting_key(row->first));
    else
        snprintf(term, sizeof term, "%s to %s", setting_key(row->first),
                 setting_key(row->first + row->count - 1));
    print_help_item(term, row->meaning);
    snprintf(text, sizeof text, "Values: %s", row->values);
    print_help_item("", text);
    snprintf(text, sizeof text, "Default: %s", row->default_value);
    print_help_item("", text);
}

static void print_settings(const char *wanted)
{
    for (const struct setting_description *row = setting_descriptions; row->count; row++) {
        bool is_shown = false;
        for (unsigned i = 0; i < row->count; i++)
            is_shown |= is_wanted(wanted, row->first + i);
        if (is_shown)
            print_row(row);
    }
}

static int settings(const struct arguments *arguments)
{
    const char *wanted = arguments->operands[0];
    if (wanted && !setting_exists(wanted)) {
        struct vusim_error error;
        (void)settings_set(&(struct settings){0}, wanted, "", 0, &error); /* It suggests a key. */
        error_prefix(&error, "setting %.*s", (int)strcspn(wanted, "="),
                     wanted); /* A value may be a key. */
        return report_failure(&error);
    }
    if (arguments->given & OPTION_JSON)
        return print_result(arguments, describe_settings(wanted), NULL);
    print_settings(wanted);
    return STATUS_OK;
}

const struct subcommand settings_subcommand = {
    .name = "settings",
    .synopsis = "[KEY] [OPTION]...",
    .summary = "List the settings, with their meanings, values and defaults",
    .details = "A setting is a named value of a card, such as its IMSI or a PIN. Give one with "
               "--set KEY=VALUE, with 'vusim set', or in a profile. With a KEY, only that setting "
               "is shown. The defaults are those of the built-in card 'usim', or of 'euicc' for "
               "the settings of an eUICC.",
    .example = "vusim settings sqn",
    .options = OPTION_JSON,
    .operands_max = 1,
    .run = settings,
};
