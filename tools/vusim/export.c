#include <unistd.h>

#include "applets/isd_r/ecasd.h"
#include "format.h"
#include "look.h"
#include "output.h"
#include "runtime/isdp_store.h"

#define WITHOUT_SECRETS "keys, PINs and secret files are left out; --show-secrets adds them"

static int as_profile(const struct arguments *arguments, const struct view *view,
                      const struct entry *file)
{
    struct vusim_error error;
    if (!esim_check_all(view->card, &error))
        return report_failure(&error);
    if (!view->shows_secrets && fs_is_euicc(view->fs) && !ecasd_is_provisional(view->card))
        report_note("the eUICC's private keys and certificates are left out; add --show-secrets, "
                    "or give the new card its own with --set euicc_pki=FOLDER");
    if (!view->shows_secrets)
        report_note(WITHOUT_SECRETS);
    if (!view->shows_secrets && !(arguments->given & OPTION_JSON))
        puts("# Its " WITHOUT_SECRETS ".");
    return print_result(arguments, view_export(view), NULL);
}

static int as_package(const struct arguments *arguments, const struct view *view,
                      const struct entry *file)
{
    struct export_result result = {0};
    struct vusim_error error;
    return print_export(export_saip(view, &result, &error), &result, &error);
}

static int as_script(const struct arguments *arguments, const struct view *view,
                     const struct entry *file)
{
    struct export_result result = {0};
    struct vusim_error error;
    return print_export(export_pysim(NULL, view, &result, &error), &result, &error);
}

static int export(const struct arguments *given)
{
    struct arguments arguments = *given;
    enum format format;
    int status =
        choose_format(given, FORMAT_YAML | FORMAT_JSON | FORMAT_SAIP | FORMAT_PYSIM, &format);
    if (status != STATUS_OK)
        return status;
    if (format == FORMAT_SAIP && isatty(STDOUT_FILENO))
        return report_usage(given->subcommand, "a package is binary; send it to a file with '>'");
    if (format == FORMAT_JSON)
        arguments.given |= OPTION_JSON;
    if (format == FORMAT_SAIP || format == FORMAT_PYSIM)
        return look_at_card(&arguments, SCOPE_PROFILE,
                            format == FORMAT_SAIP ? as_package : as_script);
    return look_at_card(&arguments, SCOPE_WHOLE, as_profile);
}

const struct subcommand export_subcommand = {
    .name = "export",
    .synopsis = "[CARD] [OPTION]...",
    .summary = "Write a card as a profile, an eSIM package or a pySim script",
    .details = CARD_OR_PROFILE
    " The option --set changes only a copy of the card. With --profile or --set, you may leave "
    "CARD out.\n"
    "\n"
    "From YAML or JSON that was written with --show-secrets, 'vusim create --profile' makes the "
    "same card again. For the other formats, notes name whatever they cannot carry.\n"
    "\n"
    "--format yaml|json|saip|pysim\tChoose the format. The default is yaml; saip is a package for "
    "an eUICC, and pysim is a script for pySim-shell.",
    .example = "vusim export my.card --show-secrets > my.yaml",
    .options = OPTIONS_LOOK | OPTION_SHOW_SECRETS,
    .operands_max = 1,
    .list_own_options = list_format_option,
    .run = export,
};
