/* `vusim euicc` passes its arguments on to one of its verbs. */
#include "apdu/error.h"
#include "cli.h"
#include "document/value.h"
#include "euicc_pki.h"
#include "euicc_profiles.h"

static const struct {
    const char *name;
    const char *operands; /* As the help names them */
    size_t operand_count;
    unsigned options;
    int (*run)(const struct arguments *arguments); /* Operand 0 is the verb. */
} verbs[] = {
    {"install", "CARD and PROFILE", 2, OPTION_SET | OPTION_OWN, euicc_install},
    {"enable", "CARD and NAME", 2, 0, euicc_enable_named},
    {"disable", "CARD alone", 1, 0, euicc_disable},
    {"delete", "CARD and NAME", 2, 0, euicc_delete},
    {"pki", "FOLDER", 1, 0, euicc_pki},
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
    if ((arguments->given | (arguments->own_option_count ? OPTION_OWN : 0)) & ~verbs[i].options)
        return report_usage(&euicc_subcommand, "one of these options is not for %s", verbs[i].name);
    return verbs[i].run(arguments);
}

const struct subcommand euicc_subcommand = {
    .name = "euicc",
    .synopsis = "VERB [ARGUMENT]... [OPTION]...",
    .summary = "Manage the eSIM profiles of an eUICC, or make a test PKI",
    .details =
        "CARD is a card file that was made with 'vusim create CARD --profile euicc'. NAME is the "
        "ICCID, AID, nickname or name of an eSIM profile on it; 'vusim show CARD' lists them. For "
        "a card that is being served, use 'vusim ctl PATH euicc'.\n"
        "\n"
        "install CARD PROFILE\tInstall any profile or eSIM package on the eUICC.\n"
        "enable CARD NAME\tEnable a profile in the place of the enabled one.\n"
        "disable CARD\tDisable the enabled profile.\n"
        "delete CARD NAME\tDelete a profile.\n"
        "pki FOLDER\tMake a test PKI in a new or empty folder. osmo-smdpp reads it with -c, and a "
        "card with euicc_pki=FOLDER.\n"
        "\n"
        "The following options, and --set, are only for install.\n"
        "\n"
        "--enable\tEnable the profile in the place of the enabled one.\n"
        "--name TEXT\tName the profile. The default is the name of PROFILE.\n"
        "--provider TEXT\tName its service provider. The default is the name in EF.SPN.\n"
        "--nickname TEXT\tGive the profile a nickname.\n"
        "--class operational|test|provisioning\tSet its class. The default is operational.\n"
        "--icon FILE\tGive it a PNG or JPEG picture of up to 1024 bytes.\n"
        "--policy-rules ppr1|ppr2|update_control\tAdd a policy rule. You may repeat this option.\n"
        "--owner MCC-MNC\tName its operator. You may append :GID1 and :GID2.\n"
        "--notifications ADDRESS\tSend its notifications there. You may repeat this option.\n"
        "--aid HEX\tSet the AID of its ISD-P.\n"
        "--other-metadata HEX\tAdd further members to its ProfileInfo.",
    .example = "vusim euicc pki certs",
    .options = OPTION_SET,
    .operands_max = OPERANDS_UNLIMITED,
    .list_own_options = list_install_options,
    .run = euicc,
};
