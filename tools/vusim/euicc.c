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
    .synopsis = "VERB [ARGUMENT]...",
    .summary = "Prepare an eSIM",
    .details = "The built-in profile 'euicc' is the card that these verbs are for.\n"
               "\n"
               "  install CARD PROFILE    put any profile or package on an eUICC's card file\n"
               "\n"
               "  --enable                enable it, in the place of the enabled profile\n"
               "  --name TEXT             its name (default: that of PROFILE)\n"
               "  --provider TEXT         its service provider (default: the name in EF.SPN)\n"
               "  --nickname TEXT         its nickname\n"
               "  --class CLASS           operational (default), test or provisioning\n"
               "  --icon FILE             a PNG or JPEG picture of up to 1024 bytes\n"
               "  --policy-rules RULE     ppr1, ppr2 or update_control; may be repeated\n"
               "  --owner MCC-MNC         its operator, perhaps with :GID1 and :GID2\n"
               "  --notifications ADDRESS  where notifications go; may be repeated\n"
               "  --aid HEX               the AID of its ISD-P\n"
               "  --other-metadata HEX    further members of its ProfileInfo\n"
               "\n"
               "  enable CARD NAME        enable the profile with this ICCID, nickname or name\n"
               "  disable CARD            disable the enabled profile\n"
               "  delete CARD NAME        delete a profile; 'vusim show CARD' lists them\n"
               "\n"
               "  pki FOLDER              make a test PKI in a new or empty folder. osmo-smdpp\n"
               "                          reads it with -c, and a card with euicc_pki=FOLDER.",
    .example = "vusim euicc pki certs",
    .options = OPTION_SET,
    .operands_max = OPERANDS_UNLIMITED,
    .list_own_options = list_install_options,
    .run = euicc,
};
