#include "inspect/check/check.h"
#include "look.h"
#include "output.h"

static bool print_lines(const struct arguments *arguments, json_t *findings)
{
    for (size_t i = 0; i < json_array_size(findings); i++) {
        const json_t *finding = json_array_get(findings, i);
        const char *iccid = json_string_value(json_object_get(finding, "esim"));
        if (iccid)
            printf("%s: ", iccid);
        printf("%s: %s\n", json_string_value(json_object_get(finding, "path")),
               json_string_value(json_object_get(finding, "message")));
    }
    return true;
}

static int look(const struct arguments *arguments, const struct view *view,
                const struct entry *file)
{
    json_t *findings = view_check(view);
    bool is_clean = json_array_size(findings) == 0;
    int status = print_result(arguments, findings, print_lines);
    return is_clean ? status : STATUS_FAILURE;
}

static int check(const struct arguments *arguments)
{
    return look_at_card(arguments, SCOPE_WHOLE, look);
}

const struct subcommand check_subcommand = {
    .name = "check",
    .synopsis = "[CARD] [OPTION]...",
    .summary = "List where a card breaks the standards",
    .details = CARD_OR_PROFILE " The option --set changes only a copy of the card. With --profile "
                               "or --set, you may leave CARD out.\n"
                               "\n"
                               "The exit status is 0 only if nothing is found.",
    .example = "vusim check my.card",
    .options = OPTIONS_LOOK | OPTION_APPLET,
    .operands_max = 1,
    .run = check,
};
