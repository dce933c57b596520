/* What the subcommands share. */
#ifndef VUSIM_CLI_H
#define VUSIM_CLI_H

#include <stdio.h>

#include "harness/harness.h"
#include "perso/personalise.h"

enum exit_status {
    STATUS_OK = 0,
    STATUS_FAILURE = 1,
    STATUS_USAGE = 2,
};

/* Bits, so that a subcommand can name the ones that it takes. */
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

    OPTIONS_NEW_CARD = OPTION_PROFILE | OPTION_SET,
    OPTIONS_TRACING =
        OPTION_TRACE | OPTION_PCAP | OPTION_GSMTAP | OPTION_REPORT | OPTION_SHOW_SECRETS,
    OPTIONS_LIVE_CARD = OPTIONS_NEW_CARD | OPTIONS_TRACING | OPTION_APPLET | OPTION_SYNC,
};

/* Any number of operands */
#define OPERANDS_UNLIMITED SIZE_MAX

struct arguments {
    const struct subcommand *subcommand;
    unsigned given; /* option_ids */
    /* NULL where no value was given */
    const char *profile, *vpcd, *listen, *at, *control, *card, *trace, *pcap, *gsmtap, *report;
    unsigned open_flags;
    /* Each list ends with NULL, and `operands` with two. */
    const char **operands, **settings, **applets;
    size_t operand_count, setting_count, applet_count;
    char **command; /* what follows "--", for a subcommand that runs one */
};

struct subcommand {
    const char *name, *synopsis, *summary, *details, *example;
    unsigned options;
    size_t operands_max;
    bool takes_assignments; /* after its operands, as if with --set */
    bool runs_command;
    int (*run)(const struct arguments *arguments);
};

extern const struct subcommand create_subcommand, serve_subcommand, run_subcommand, apdu_subcommand,
    ls_subcommand, show_subcommand, set_subcommand, export_subcommand, diff_subcommand,
    check_subcommand, profiles_subcommand, ctl_subcommand, replay_subcommand;

/* These print one line and return the exit status. */
int report_failure(const struct vusim_error *error);
__attribute__((format(printf, 2, 3))) int report_usage(const struct subcommand *subcommand,
                                                       const char *format, ...);

void report_message(void *context, const char *line);
void report_note(const char *line);
/* Of what a terminal would trip over at once. `name` may be NULL. */
void report_warnings(const vusim_card *card, const char *name);

/* Warns if the card's file was parted from the log that has its latest changes. */
void report_missing_log(const vusim_card *card, const char *name);

/* These report the recipe's notes. */
vusim_card *make_card_and_report(const struct recipe *recipe, struct vusim_error *error);
bool change_card_and_report(vusim_card *card, const struct recipe *recipe,
                            struct vusim_error *error);

/* Prints the remarks of card_set. */
void report_remarks(const json_t *remarks);

bool create_card_file(const struct arguments *arguments, const char *path,
                      struct vusim_error *error);

/* Puts a card into `slot`, with the applets of the arguments and with its own faults. The slot owns
 * it even after a failure. A card of NULL fails, and leaves `error` as it is. */
bool fill_harness(const struct arguments *arguments, struct harness *harness, vusim_card *card,
                  struct vusim_error *error);

/* Puts the card that the arguments ask for into `slot`: the one at `path`, a new one there, or
 * with no path one in memory. */
bool open_card(const struct arguments *arguments, const char *path, struct harness *harness,
               struct vusim_error *error);

#endif
