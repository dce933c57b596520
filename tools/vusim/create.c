#include "options.h"

static int create(const struct arguments *arguments)
{
    struct vusim_error error;
    if (arguments->operand_count == 0)
        return report_usage(arguments->subcommand, "name the card file to create");
    struct card_options options = card_options_of(arguments);
    return create_card_file(&options, arguments->operands[0], &error) ? STATUS_OK
                                                                      : report_failure(&error);
}

const struct subcommand create_subcommand = {
    .name = "create",
    .synopsis = "CARD [OPTION]...",
    .summary = "Make a card file",
    .details = "CARD becomes an SQLite file that only you can read. It holds the built-in card "
               "'usim', unless --profile names another.",
    .example = "vusim create my.card --set imsi=999700000000001 --set pin1_enabled=true",
    .options = OPTIONS_NEW_CARD | OPTION_FORCE,
    .operands_max = 1,
    .run = create,
};
