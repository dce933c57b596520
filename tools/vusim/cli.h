/* This header has what all subcommands share: their arguments, their exit statuses, and the way in
 * which they report a failure. */
#ifndef VUSIM_CLI_H
#define VUSIM_CLI_H

#include <stdio.h>

#include "server/cards.h"
#include "server/diagnostics.h"

enum exit_status {
    STATUS_OK = 0,
    STATUS_FAILURE = 1,
    STATUS_USAGE = 2,
};

/* Options are bits, so that a subcommand can name the ones that it takes. An option that only one
 * subcommand has can do without a bit, as a `struct own_option`. */
enum option_id {
    OPTION_PROFILE = 1 << 8,
    OPTION_SET = 1 << 9,
    OPTION_FORCE = 1 << 10,
    OPTION_VPCD = 1 << 11,
    OPTION_LISTEN = 1 << 12,
    OPTION_RAW = 1 << 13,
    OPTION_TRACE = 1 << 14,
    OPTION_SHOW_SECRETS = 1 << 15,
    OPTION_SYNC = 1 << 16,
    OPTION_HELP = 1 << 17,
    OPTION_JSON = 1 << 18,
    OPTION_HEX = 1 << 19,
    OPTION_PCAP = 1 << 20,
    OPTION_GSMTAP = 1 << 21,
    OPTION_REPORT = 1 << 22,
    OPTION_APPLET = 1 << 23,
    OPTION_CONTROL = 1 << 24,
    OPTION_CARD = 1 << 25,
    OPTION_AT = 1 << 26,
    OPTION_AT_DIALECT = 1 << 27,
    OPTION_OWN = 1 << 28, /* any `struct own_option` */
    OPTION_FIELDS = 1 << 29,
    OPTION_ESIM = 1 << 30,

    OPTIONS_NEW_CARD = OPTION_PROFILE | OPTION_SET,
    OPTIONS_MODEM = OPTION_AT | OPTION_AT_DIALECT,
    OPTIONS_TRACING =
        OPTION_TRACE | OPTION_PCAP | OPTION_GSMTAP | OPTION_REPORT | OPTION_SHOW_SECRETS,
    OPTIONS_LIVE_CARD = OPTIONS_NEW_CARD | OPTIONS_TRACING | OPTION_APPLET | OPTION_SYNC,
};

/* Any number of operands */
#define OPERANDS_UNLIMITED SIZE_MAX

enum {
    OWN_OPTIONS_MAX = 64,
    OWN_OPTION_NAME_SIZE = 32,
};

/* The subcommand's `details` explain such an option. */
struct own_option {
    char name[OWN_OPTION_NAME_SIZE];
    bool takes_value;
    const char *value; /* The value that the user has given, or NULL */
};

struct arguments {
    const struct subcommand *subcommand;
    unsigned given; /* option_ids */
    /* NULL where no value was given */
    const char *profile, *vpcd, *listen, *at, *at_dialect, *control, *card, *trace, *pcap, *gsmtap,
        *report, *esim;
    unsigned open_flags;
    /* Each list ends with NULL, and `operands` with two. */
    const char **operands, **settings, **applets;
    size_t operand_count, setting_count, applet_count;
    struct own_option *own_options; /* in the order in which they were given */
    size_t own_option_count;
    char **command; /* what follows "--", for a subcommand that runs one */
};

struct subcommand {
    const char *name, *synopsis, *summary, *example;
    const char *details; /* This is in the form that print_help_text takes. */
    unsigned options;
    size_t operands_max;
    bool takes_assignments; /* after its operands, as if with --set */
    bool runs_command;
    /* Fills the list and returns its length. This is NULL in a subcommand without such options. */
    size_t (*list_own_options)(struct own_option list[OWN_OPTIONS_MAX]);
    int (*run)(const struct arguments *arguments);
};

extern const struct subcommand create_subcommand, serve_subcommand, run_subcommand, apdu_subcommand,
    ls_subcommand, show_subcommand, set_subcommand, export_subcommand, diff_subcommand,
    check_subcommand, profiles_subcommand, ctl_subcommand, net_subcommand, euicc_subcommand,
    replay_subcommand, settings_subcommand;

/* These print one line and return the exit status. */
int report_failure(const struct vusim_error *error);
__attribute__((format(printf, 2, 3))) int report_usage(const struct subcommand *subcommand,
                                                       const char *format, ...);

/* This is report_failure, except that it prints nothing after a stop signal. The error then only
 * says what the signal broke off. */
int report_failure_to_start(const struct vusim_error *error);

/* This is card_set, which also prints the notes and the warnings. */
bool change_card_and_report(vusim_card *card, const struct recipe *recipe,
                            struct vusim_error *error);
/* Changes a card file, and returns the exit status. `verb` is the control verb that does the same
 * to a card that is being served. */
int change_card_file(const char *path, const struct recipe *recipe, const char *verb);

#endif
