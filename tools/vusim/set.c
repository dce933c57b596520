#include "apdu/error.h"
#include "cli.h"

static int set(const struct arguments *arguments)
{
    if (arguments->operand_count == 0)
        return report_usage(arguments->subcommand, "name the card file to change");
    if (!arguments->profile && arguments->setting_count == 0)
        return report_usage(arguments->subcommand, "say what to change, as KEY=VALUE");

    struct vusim_error error;
    struct recipe recipe = {.profile = arguments->profile, .assignments = arguments->settings};
    vusim_card *card = vusim_open(arguments->operands[0], 0, &error);
    report_missing_log(card, arguments->operands[0]);
    bool changed = card && change_card_and_report(card, &recipe, &error);
    if (!card && error_code(&error) == ERROR_CARD_IN_USE) {
        struct vusim_error cause = error;
        error_set(&error, "%s, or use 'vusim ctl PATH set' with its --control", cause.message);
    }
    /* Closing it as a harness warns if the file is not whole. */
    harness_close(&(struct harness){.card = card, .messages.take = report_message});
    return changed ? STATUS_OK : report_failure(&error);
}

const struct subcommand set_subcommand = {
    .name = "set",
    .synopsis = "CARD [KEY=VALUE]... [--profile CHANGES]",
    .summary = "Change a card file, whole or not at all",
    .details =
        "KEY is a setting, service.NAME, or FILE[:RECORD][:FIELD]. CHANGES is a YAML profile\n"
        "that extends the card. For a card that is being served, use 'vusim ctl PATH set'.",
    .example = "vusim set my.card pin1_tries=3 service.fdn=off EF.SPN:name=Lab EF.FPLMN=62F210",
    .options = OPTIONS_NEW_CARD,
    .operands_max = 1,
    .takes_assignments = true,
    .run = set,
};
