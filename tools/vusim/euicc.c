/* `vusim euicc` passes its arguments on to one of its verbs. */
#include "apdu/error.h"
#include "cli.h"
#include "document/value.h"

static const struct {
    const char *name;
    const char *operands; /* As the help names them */
    size_t operand_count;
    unsigned options;
    int (*run)(const struct arguments *arguments); /* Operand 0 is the verb. */
} verbs[] = {
    {"pki", "FOLDER", 1, 0, NULL},
};

static int euicc(const struct arguments *arguments)
{
    struct vusim_error error;
    size_t i;
    if (arguments->operand_count == 0)
        return report_usage(&euicc_subcommand, "give a verb, such as pki");
    if (!PARSE_CHOICE(arguments->operands[0], verbs, &i, &error))
        return report_usage(&euicc_subcommand, "the verb: %s", error.message);
    if (arguments->operand_count != 1 + verbs[i].operand_count)
        return report_usage(&euicc_subcommand, "%s takes %s", verbs[i].name, verbs[i].operands);
    if (arguments->given & ~verbs[i].options)
        return report_usage(&euicc_subcommand, "one of these options is not for %s", verbs[i].name);
    return verbs[i].run ? verbs[i].run(arguments) : STATUS_FAILURE;
}

const struct subcommand euicc_subcommand = {
    .name = "euicc",
    .synopsis = "VERB [ARGUMENT]...",
    .summary = "Prepare an eSIM",
    .details = "The built-in profile 'euicc' is the card that these verbs are for.\n"
               "\n"
               "  pki FOLDER              make a test PKI in a new or empty folder. osmo-smdpp\n"
               "                          reads it with -c, and a card with euicc_pki=FOLDER.",
    .example = "vusim euicc pki certs",
    .operands_max = OPERANDS_UNLIMITED,
    .run = euicc,
};
