/* This file parses the command line, prints the help, and runs the subcommand. */
#include <fcntl.h>
#include <getopt.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "help_text.h"
#include "output.h"
#include "server/tracing.h"
#include "server/vpcd/vpcd.h"

/* A row with a task starts a group in the overview. */
static const struct {
    const struct subcommand *subcommand;
    const char *task;
} subcommands[] = {
    {&create_subcommand, "Make and change a card"},
    {&set_subcommand, NULL},
    {&euicc_subcommand, NULL},
    {&profiles_subcommand, NULL},
    {&settings_subcommand, NULL},
    {&run_subcommand, "Give a card to a client"},
    {&serve_subcommand, NULL},
    {&ctl_subcommand, NULL},
    {&apdu_subcommand, "Talk to a card yourself"},
    {&net_subcommand, NULL},
    {&replay_subcommand, NULL},
    {&show_subcommand, "Look at a card"},
    {&ls_subcommand, NULL},
    {&diff_subcommand, NULL},
    {&check_subcommand, NULL},
    {&export_subcommand, NULL},
};

static const struct {
    enum option_id id;
    const char *name, *value, *help;
} options[] = {
    {OPTION_PROFILE, "profile", "P",
     "Make the card from P, which is a built-in card, a YAML profile, a dump, an eSIM package or a "
     "subscriber list."},
    {OPTION_SET, "set", "KEY=VALUE",
     "Change a setting, a service or a file. You may repeat this option. 'vusim settings' lists "
     "the settings."},
    {OPTION_FORCE, "force", NULL, "Replace CARD if it exists."},
    {OPTION_VPCD, "vpcd", "HOST:PORT",
     "Connect to vpcd there. The default is " VPCD_DEFAULT_ADDRESS "."},
    {OPTION_LISTEN, "listen", "[HOST:]PORT", "Let vpcd connect to the card, in its reverse mode."},
    {OPTION_AT, "at", "ADDRESS",
     "Offer a modem's AT port at tcp:[HOST:]PORT, unix:PATH or pty:LINK."},
    {OPTION_AT_DIALECT, "at-dialect", "default|android",
     "With android, the port of --at answers as the RIL of Cuttlefish expects."},
    {OPTION_RAW, "raw", NULL, "Do not follow up the answers 61xx and 6Cxx."},
    {OPTION_CONTROL, "control", "PATH",
     "Take requests, such as those of 'vusim ctl', on this Unix socket."},
    {OPTION_CARD, "card", "NAME",
     "Pick one of several served cards, by its name or by its number from 0."},
    {OPTION_ESIM, "esim", "NAME",
     "Use this profile of an eUICC, named by its ICCID, AID, nickname or name."},
    {OPTION_APPLET, "applet", "FILE.so", "Add an applet of your own. You may repeat this option."},
    {OPTION_TRACE, "trace", "[=text|json]", "Print each exchange on standard error."},
    {OPTION_PCAP, "pcap", "FILE", "Write each exchange to a capture, as GSMTAP."},
    {OPTION_GSMTAP, "gsmtap", "[HOST:]PORT",
     "Send each exchange there over UDP. Wireshark expects port 4729."},
    {OPTION_REPORT, "report", "FILE",
     "At the end, write what the client used and what the card refused."},
    {OPTION_SHOW_SECRETS, "show-secrets", NULL, "Do not mask PINs and keys."},
    {OPTION_SYNC, "sync", "full|normal",
     "With normal, writes are faster, but a power cut may lose the latest. The default is full."},
    {OPTION_HEX, "hex", NULL, "Show the bytes of FILE, and not its fields."},
    {OPTION_FIELDS, "fields", NULL, "List the fields that FILE takes, even if it is empty."},
    {OPTION_JSON, "json", NULL, "Print JSON."},
    {OPTION_HELP, "help", NULL, "Show this text. The short form is -h."},
};

/* These subcommands give an option a meaning of their own. */
static const struct {
    const struct subcommand *subcommand;
    enum option_id id;
    const char *help;
} special_meanings[] = {
    {&set_subcommand, OPTION_PROFILE, "Apply the changes in the YAML profile P to the card."},
    {&net_subcommand, OPTION_CONTROL, "Ask the served card that has this control socket."},
    {&ctl_subcommand, OPTION_ESIM,
     "Use this profile of an eUICC in get, set, euicc, find, or a verb of the network that takes a "
     "card."},
    {&ctl_subcommand, OPTION_SHOW_SECRETS, "Do not mask PINs and keys in get, watch or ota."},
};

enum {
    OPERAND = 1, /* what getopt returns for one, given a leading '-' */
    TERM_SIZE = 64,
};

static void print_overview(FILE *out)
{
    fputs("vusim is a USIM card in software.\n\nUsage: vusim SUBCOMMAND [ARGUMENT]...\n", out);
    for (size_t i = 0; i < COUNT_OF(subcommands); i++) {
        const struct subcommand *subcommand = subcommands[i].subcommand;
        if (subcommands[i].task)
            fprintf(out, "\n%s:\n", subcommands[i].task);
        fprintf(out, "  %-10s%s.\n", subcommand->name, subcommand->summary);
    }
    fputs("\n'vusim SUBCOMMAND --help' explains a subcommand.\n'vusim --version' prints the "
          "version.\n",
          out);
}

static bool takes(const struct subcommand *subcommand, enum option_id id)
{
    return (subcommand->options | OPTION_HELP) & id;
}

static int value_kind(const char *value)
{
    if (!value)
        return no_argument;
    return strncmp(value, "[=", 2) == 0 ? optional_argument : required_argument;
}

static const char *help_of(const struct subcommand *subcommand, size_t row)
{
    for (size_t i = 0; i < COUNT_OF(special_meanings); i++)
        if (special_meanings[i].subcommand == subcommand &&
            special_meanings[i].id == options[row].id)
            return special_meanings[i].help;
    return options[row].help;
}

static void print_help(const struct subcommand *subcommand)
{
    printf("Usage: vusim %s %s\n\n%s.\n\n", subcommand->name, subcommand->synopsis,
           subcommand->summary);
    print_help_text(subcommand->details);
    putchar('\n');
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        if (!takes(subcommand, options[i].id))
            continue;
        const char *value = options[i].value;
        char term[TERM_SIZE];
        snprintf(term, sizeof term, "--%s%s%s", options[i].name,
                 value_kind(value) == required_argument ? " " : "", value ? value : "");
        print_help_item(term, help_of(subcommand, i));
    }
    printf("\nExample:\n  %s\n", subcommand->example);
}

static int add_assignment(struct arguments *arguments, const char *assignment)
{
    if (!strchr(assignment, '='))
        return report_usage(arguments->subcommand, "write each change as KEY=VALUE");
    arguments->settings[arguments->setting_count++] = assignment;
    return STATUS_OK;
}

static int add_operand(struct arguments *arguments, const char *operand)
{
    const struct subcommand *subcommand = arguments->subcommand;
    if (arguments->operand_count == subcommand->operands_max && subcommand->takes_assignments)
        return add_assignment(arguments, operand);
    if (arguments->operand_count == subcommand->operands_max) /* it may be a key: not shown */
        return report_usage(subcommand, "too many arguments");
    arguments->operands[arguments->operand_count++] = operand;
    return STATUS_OK;
}

static int add_option(struct arguments *arguments, enum option_id id, const char *value)
{
    const struct {
        enum option_id id;
        const char **place;
    } kept[] = {
        {OPTION_PROFILE, &arguments->profile}, {OPTION_VPCD, &arguments->vpcd},
        {OPTION_LISTEN, &arguments->listen},   {OPTION_CONTROL, &arguments->control},
        {OPTION_TRACE, &arguments->trace},     {OPTION_PCAP, &arguments->pcap},
        {OPTION_GSMTAP, &arguments->gsmtap},   {OPTION_REPORT, &arguments->report},
        {OPTION_CARD, &arguments->card},       {OPTION_ESIM, &arguments->esim},
        {OPTION_AT, &arguments->at},           {OPTION_AT_DIALECT, &arguments->at_dialect},
    };
    arguments->given |= id;
    for (size_t i = 0; i < COUNT_OF(kept); i++)
        if (kept[i].id == id)
            *kept[i].place = value;
    switch (id) {
    case OPTION_APPLET:
        arguments->applets[arguments->applet_count++] = value;
        break;
    case OPTION_SET:
        return add_assignment(arguments, value);
    case OPTION_SYNC:
        if (strcmp(value, "full") != 0 && strcmp(value, "normal") != 0)
            return report_usage(arguments->subcommand, "--sync takes full or normal");
        arguments->open_flags = strcmp(value, "normal") == 0 ? VUSIM_OPEN_SYNC_NORMAL : 0;
        break;
    default:
        break;
    }
    return STATUS_OK;
}

static void add_own_option(struct arguments *arguments, struct own_option option, const char *value)
{
    option.value = value;
    arguments->own_options[arguments->own_option_count++] = option;
}

/* getopt takes abbreviations, which a later option could make ambiguous. */
static bool is_spelled_out(const char *word, const char *name)
{
    return strcspn(word, "=") == strlen("--") + strlen(name);
}

static int parse(struct arguments *arguments, int argc, char **argv)
{
    const struct subcommand *subcommand = arguments->subcommand;
    struct option accepted[OWN_OPTIONS_MAX + COUNT_OF(options) + 1] = {0};
    struct own_option own[OWN_OPTIONS_MAX];
    size_t count = subcommand->list_own_options ? subcommand->list_own_options(own) : 0;
    for (size_t i = 0; i < count; i++)
        accepted[i] = (struct option){
            own[i].name, own[i].takes_value ? required_argument : no_argument, NULL, OPTION_OWN};
    for (size_t i = 0; i < COUNT_OF(options); i++)
        if (takes(subcommand, options[i].id))
            accepted[count++] = (struct option){options[i].name, value_kind(options[i].value), NULL,
                                                (int)options[i].id};

    int status = STATUS_OK;
    while (status == STATUS_OK) {
        const char *word = optind < argc ? argv[optind] : "";
        int index = -1;
        int id = getopt_long(argc, argv, "-:h", accepted, &index);
        if (id == -1)
            break;
        if (id == OPERAND)
            status = add_operand(arguments, optarg);
        else if (id == ':')
            status = report_usage(subcommand, "%s needs a value", word);
        else if (id == '?' || (index >= 0 && !is_spelled_out(word, accepted[index].name)))
            status =
                report_usage(subcommand, "unknown option '%.*s'", (int)strcspn(word, "="), word);
        else if (id == OPTION_OWN)
            add_own_option(arguments, own[index], optarg);
        else
            status = add_option(arguments, id == 'h' ? OPTION_HELP : (enum option_id)id, optarg);
    }
    arguments->command = argv + optind;
    for (int i = optind; status == STATUS_OK && !subcommand->runs_command && i < argc; i++)
        status = add_operand(arguments, argv[i]);
    return status;
}

static int run(const struct subcommand *subcommand, int argc, char **argv)
{
    size_t room = (size_t)argc + 1;
    const char **lists = calloc(3 * room, sizeof *lists);
    struct own_option *own_options = calloc(room, sizeof *own_options);
    if (!lists || !own_options) {
        free(lists);
        free(own_options);
        return report_failure(&(struct vusim_error){"out of memory"});
    }
    struct arguments arguments = {.subcommand = subcommand,
                                  .operands = lists,
                                  .settings = lists + room,
                                  .applets = lists + 2 * room,
                                  .own_options = own_options};
    int status = parse(&arguments, argc, argv);
    if (status == STATUS_OK && (arguments.given & OPTION_HELP))
        print_help(subcommand);
    else if (status == STATUS_OK)
        status = subcommand->run(&arguments);
    free(own_options);
    free(lists);
    return status;
}

static void ignore(int signal_number)
{
}

/* A closed pipe or a full quota is a failed write, not the end of the card. Unlike SIG_IGN, a
 * handler does not pass to the programs that we start. */
static void survive_failed_writes(void)
{
    struct sigaction action = {.sa_handler = ignore, .sa_flags = SA_RESTART};
    sigaction(SIGPIPE, &action, NULL);
    sigaction(SIGXFSZ, &action, NULL);
}

/* Else the card file could become descriptor 1, or a socket one that libuv refuses to close. */
static void reserve_standard_descriptors(void)
{
    int fd;
    do
        fd = open("/dev/null", O_RDWR);
    while (fd >= 0 && fd <= STDERR_FILENO);
    if (fd >= 0)
        close(fd);
}

static int dispatch(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return STATUS_USAGE;
    }
    for (size_t i = 0; i < COUNT_OF(subcommands); i++)
        if (strcmp(argv[1], subcommands[i].subcommand->name) == 0)
            return run(subcommands[i].subcommand, argc - 1, argv + 1);
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0)
        print_overview(stdout);
    else if (strcmp(argv[1], "--version") == 0)
        puts("vusim " VUSIM_VERSION);
    else
        return report_usage(NULL, "unknown subcommand '%s'", argv[1]);
    return STATUS_OK;
}

int main(int argc, char **argv)
{
    static char error_buffer[BUFSIZ];
    setvbuf(stderr, error_buffer, _IOLBF, sizeof error_buffer);
    reserve_standard_descriptors();
    survive_failed_writes();

    struct vusim_error error;
    int status = dispatch(argc, argv);
    if (status != STATUS_OK)
        return status;
    if (!flush_output(&error))
        return report_failure(&error);
    return tracing_has_failed() ? STATUS_FAILURE : STATUS_OK;
}
