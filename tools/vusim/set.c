#include "cli.h"

static int set(const struct arguments *arguments)
{
    if (arguments->operand_count == 0)
        return report_usage(arguments->subcommand, "name the card file to change");
    if (!arguments->profile && arguments->setting_count == 0)
        return report_usage(arguments->subcommand, "say what to change, as KEY=VALUE");

    struct recipe recipe = {
        .profile = arguments->profile, .assignments = arguments->settings, .esim = arguments->esim};
    return change_card_file(arguments->operands[0], &recipe, "set");
}

const struct subcommand set_subcommand = {
    .name = "set",
    .synopsis = "CARD [KEY=VALUE]... [OPTION]...",
    .summary = "Change the settings, services or files of a card file",
    .details = "KEY is a setting, service.NAME, or FILE[:RECORD][:FIELD]. If one change fails, "
               "none is made. To change a card that is being served, use 'vusim ctl PATH set'.",
    .example = "vusim set my.card pin1_tries=3 service.fdn=off EF.SPN:name=Lab EF.FPLMN=62F210",
    .options = OPTIONS_NEW_CARD | OPTION_ESIM,
    .operands_max = 1,
    .takes_assignments = true,
    .run = set,
};
