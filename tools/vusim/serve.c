#include <stdlib.h>

#include "apdu/error.h"
#include "options.h"
#include "server/pcscd/system.h"
#include "server/vpcd/vpcd.h"

static void on_signal(void *context, const siginfo_t *info)
{
    struct host *host = context;
    stop_begin(info->si_signo);
    loop_wake(&host->loop);
}

static void stop(void *loop)
{
    uv_stop(loop);
}

static bool uses_vpcd(const struct arguments *arguments)
{
    return arguments->vpcd || arguments->listen || !arguments->at;
}

/* Only the last card opens a second slot, as each of the others has the next card on that port. */
static size_t count_descriptors(const struct arguments *arguments, size_t card_count)
{
    if (arguments->listen)
        return (card_count + 1) * VPCD_LISTENING_DESCRIPTORS;
    return uses_vpcd(arguments) ? card_count * VPCD_DIALING_DESCRIPTORS : 0;
}

/* One port after the other, as vpcd's slots have them */
static bool open_ports(struct host *host, struct vpcd *vpcds, struct address first, bool listens,
                       struct vusim_error *error)
{
    for (size_t i = 0; i < host->fleet.harnesses.count; i++) {
        struct address address = first;
        if (!address_advance(&address, i, error) ||
            !vpcd_open(&vpcds[i], &host->slots[i], &address, listens, error))
            return false;
        /* Any other address may be a tunnel, or a pcscd that is not the system's. */
        if (strcmp(host->slots[i].reader, VPCD_DEFAULT_ADDRESS) == 0)
            vpcds[i].remedy = system_pcscd_remedy;
    }
    return true;
}

static void announce(const struct host *host, const struct arguments *arguments)
{
    for (size_t i = 0; host->fleet.harnesses.count > 1 && i < host->fleet.harnesses.count; i++) {
        const struct slot *slot = &host->slots[i];
        const char *at = slot->modem_ops.address;
        fprintf(stderr, "vusim: %s: %s%s%s\n", slot->harness->name, slot->reader,
                *slot->reader && at ? " " : "", at ? at : "");
    }
    if (arguments->at)
        fprintf(stderr, "vusim: listening for AT commands on %s\n",
                host->slots[0].modem_ops.address);
    if (arguments->listen)
        fprintf(stderr, "vusim: listening for vpcd on %s\n", host->slots[0].reader);
}

static int serve_fleet(struct host *host, const struct arguments *arguments, struct vpcd *vpcds,
                       struct address first)
{
    struct vusim_error error = error_no_memory();
    size_t descriptor_count = count_descriptors(arguments, host->fleet.harnesses.count);
    if (!vpcds || !host_allow_descriptors(host, descriptor_count, &error) ||
        (uses_vpcd(arguments) && !open_ports(host, vpcds, first, arguments->listen, &error)) ||
        !host_start(host, arguments->control, &error))
        return report_failure_to_start(&error);
    announce(host, arguments);
    host_run(host);
    return STATUS_OK;
}

static int serve(const struct arguments *arguments)
{
    if (arguments->vpcd && arguments->listen)
        return report_usage(arguments->subcommand, "give --vpcd or --listen, not both");
    const char *where = arguments->listen ? arguments->listen : arguments->vpcd;
    struct vusim_error error;
    struct address address;
    if (!address_parse(where ? where : VPCD_DEFAULT_ADDRESS, &address, &error))
        return report_usage(arguments->subcommand, "%s: %s", where, error.message);

    struct host host = {.loop = {.on_wake = stop, .context = &host.loop.uv}};
    int status = read_host_options(arguments, &host.options);
    if (status != STATUS_OK)
        return status;
    struct stop_hooks hooks = {on_signal, host_abandon, &host};
    if (!host_open(&host, (const int[]){SIGINT, SIGTERM, SIGHUP, 0}, hooks, &error))
        return report_failure(&error);
    status = host_plan(&host, &error) ? STATUS_OK : report_failure_to_start(&error);
    struct vpcd *vpcds =
        status == STATUS_OK ? calloc(host.fleet.harnesses.count, sizeof *vpcds) : NULL;
    if (status == STATUS_OK)
        status = serve_fleet(&host, arguments, vpcds, address);
    if (status == STATUS_FAILURE && stop_signal())
        status = STATUS_OK;

    for (size_t i = 0; vpcds && i < host.fleet.harnesses.count; i++)
        vpcd_close(&vpcds[i]);
    host_close(&host);
    free(vpcds);
    return status;
}

const struct subcommand serve_subcommand = {
    .name = "serve",
    .synopsis = "[CARD]... [OPTION]...",
    .summary = "Keep a card in pcscd's virtual reader, or in a modem",
    .details = "CARD is a card file, a folder of card files, or a subscriber list. Without CARD, "
               "the card lives in memory. Each further card takes the next port. vusim waits for "
               "pcscd, connects again when pcscd restarts, and stops on Ctrl-C. If you give --at "
               "without --vpcd or --listen, no pcscd is needed.\n"
               "\n"
               "The options --profile and --set describe a card in memory, or a CARD that does not "
               "exist yet. They are refused for a CARD that exists; change that with 'vusim set'.",
    .example = "vusim serve my.card --trace",
    .options = OPTIONS_LIVE_CARD | OPTION_VPCD | OPTION_LISTEN | OPTIONS_MODEM | OPTION_CONTROL,
    .operands_max = OPERANDS_UNLIMITED,
    .run = serve,
};
