#include <errno.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "apdu/error.h"
#include "options.h"
#include "server/pcscd/pcscd.h"
#include "server/pcscd/probe.h"
#include "server/pcscd/process.h"
#include "server/pcscd/setup.h"

/* As shells have them */
enum {
    STATUS_NOT_EXECUTABLE = 126,
    STATUS_NOT_FOUND = 127,
};

enum {
    START_TIMEOUT_MS = 30000,
};

struct run_state {
    struct host host;
    struct reader readers[READER_COUNT_MAX];
    uv_timer_t start_timer;
    struct pcscd pcscd;
    struct pcscd_probe probe;
    char control[PATH_MAX];
    char **command;
    /* The signal handler reads these, so they change only between stop_hold and stop_release. */
    pid_t command_pid; /* 0 until it is started */
    bool has_reaped_command;

    int last_signal; /* other than SIGCHLD; for the signal handler alone */
    bool finished;
    int status;
};

static void finish(struct run_state *state, int status)
{
    if (!state->finished)
        state->status = status;
    state->finished = true;
    uv_stop(&state->host.loop.uv);
}

/* This runs in a child of vfork, which shares our memory. It returns only on failure. */
static int become_command(const struct run_state *state, pid_t parent)
{
    stop_restore_actions();
    sigprocmask(SIG_SETMASK, stop_original_mask(), NULL);
    if (die_with(parent, SIGTERM) &&
        setrlimit(RLIMIT_NOFILE, &state->host.original_file_limit) == 0)
        execvp(state->command[0], state->command);
    int cause = errno;
    struct vusim_error error;
    error_set(&error, "cannot run %s: %s; check the command", state->command[0], strerror(cause));
    report_failure(&error);
    return cause == ENOENT ? STATUS_NOT_FOUND : STATUS_NOT_EXECUTABLE;
}

/* A fork would copy the page tables of every card, and posix_spawn cannot tie the command's life to
 * ours. Returns what vfork gives the parent. */
static pid_t spawn_command(const struct run_state *state, pid_t parent)
{
    pid_t pid = vfork(); /* NOLINT(clang-analyzer-security.insecureAPI.vfork) */
    if (pid == 0)
        _exit(become_command(state, parent)); /* NOLINT(clang-analyzer-unix.Vfork) */
    return pid;
}

static bool shows_every_card(const struct run_state *state)
{
    for (size_t i = 0; i < state->host.fleet.harnesses.count; i++)
        if (!state->host.slots[i].is_settled || !state->host.slots[i].is_connected)
            return false;
    return true;
}

static void start_command(void *context)
{
    struct run_state *state = context;
    bool takes_clients = state->pcscd.takes_socket || state->probe.is_ready;
    if (state->command_pid != 0 || state->finished || !takes_clients || !shows_every_card(state))
        return;
    uv_timer_stop(&state->start_timer);
    pid_t parent = getpid();
    stop_hold();
    if (stop_signal()) {
        stop_release();
        return;
    }
    pid_t pid = spawn_command(state, parent);
    int cause = errno;
    state->command_pid = pid > 0 ? pid : 0;
    stop_release();
    if (pid > 0)
        return;
    struct vusim_error error;
    error_set(&error, "cannot start the command: %s", strerror(cause));
    finish(state, report_failure(&error));
}

static int report_pcscd(const struct run_state *state, const char *what)
{
    struct vusim_error error;
    pcscd_explain(&state->pcscd, what, &error);
    return report_failure(&error);
}

static void on_start_timeout(uv_timer_t *timer)
{
    struct run_state *state = timer->data;
    const char *what = shows_every_card(state)
                           ? "does not answer on its socket, as if it was built without libsystemd"
                           : "did not take the card";
    finish(state, report_pcscd(state, what));
}

/* Returns what waitpid does. The signal handler must not send to a number that is free again. */
static pid_t reap_child(struct run_state *state, int *status)
{
    stop_hold();
    pid_t pid = waitpid(-1, status, WNOHANG);
    state->has_reaped_command |= pid > 0 && pid == state->command_pid;
    if (pid == state->pcscd.pid)
        state->pcscd.pid = 0;
    stop_release();
    return pid;
}

static void on_wake(void *context)
{
    struct run_state *state = context;
    if (state->command_pid == 0 && stop_signal()) {
        finish(state, STATUS_SIGNALLED + stop_signal());
        return;
    }
    int status;
    pid_t pcscd = state->pcscd.pid;
    for (pid_t pid; (pid = reap_child(state, &status)) > 0;) {
        if (pid == state->command_pid) {
            finish(state,
                   WIFEXITED(status) ? WEXITSTATUS(status) : STATUS_SIGNALLED + WTERMSIG(status));
        } else if (pid == pcscd) {
            int failure = report_pcscd(state, "ended");
            if (state->command_pid == 0)
                finish(state, failure);
        }
    }
}

static bool command_runs(const struct run_state *state)
{
    siginfo_t ended = {0};
    return state->command_pid != 0 && !state->has_reaped_command &&
           waitid(P_PID, (id_t)state->command_pid, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 &&
           ended.si_pid == 0;
}

static void pass_on(const struct run_state *state, const siginfo_t *info)
{
    int number = info->si_signo;
    /* The terminal sends these to the command itself, as long as that stays in our group. */
    bool from_keyboard = info->si_code == SI_KERNEL && (number == SIGINT || number == SIGQUIT);
    if (!from_keyboard || getpgid(state->command_pid) != getpgrp())
        kill(state->command_pid, number);
    /* The command may need the card in order to end. */
    if (number != SIGUSR1 && number != SIGUSR2)
        stop_hurry();
}

/* This runs in the signal handler, so that the command gets its signal even if the loop is held up.
 * The cards are served for as long as the command outlives the signal. */
static void on_signal(void *context, const siginfo_t *info)
{
    struct run_state *state = context;
    if (info->si_signo != SIGCHLD)
        state->last_signal = info->si_signo;
    if (state->last_signal != 0 && !command_runs(state))
        stop_begin(state->last_signal);
    else if (info->si_signo != SIGCHLD)
        pass_on(state, info);
    loop_wake(&state->host.loop);
}

static void abandon(void *context)
{
    struct run_state *state = context;
    host_abandon(&state->host);
    pcscd_stop(&state->pcscd);
}

static bool start(struct run_state *state, const char *control, struct vusim_error *error)
{
    struct host *host = &state->host;
    if (!host_plan(host, error))
        return false;
    size_t count = host->fleet.harnesses.count;
    if (count > READER_COUNT_MAX)
        return FAIL(error, "pcscd has room for %d cards, not %zu; 'vusim serve' takes more",
                    READER_COUNT_MAX, count);
    if (!host_allow_descriptors(host, count * READER_DESCRIPTORS + PCSCD_DESCRIPTORS, error) ||
        !pcscd_prepare(&state->pcscd, error))
        return false;
    struct pcscd_path own = pcscd_path(&state->pcscd, "control");
    control = control ? control : own.text;
    /* The cards are made while pcscd loads. */
    if (!pcscd_start_with_readers(&state->pcscd, state->readers, host->slots, count, error) ||
        !host_start(host, control, error))
        return false;
    for (size_t i = 0; i < count; i++)
        reader_hand_over(&state->readers[i]);
    /* The command may change its folder. */
    if (!realpath(control, state->control) || strlen(state->control) >= SOCKET_PATH_SIZE)
        snprintf(state->control, sizeof state->control, "%s", control);
    return (setenv("PCSCLITE_CSOCK_NAME", state->pcscd.socket, 1) == 0 &&
            setenv(CONTROL_VARIABLE, state->control, 1) == 0) ||
           FAIL_NO_MEMORY(error);
}

static int run(const struct arguments *arguments)
{
    static const int signals[] = {SIGCHLD, SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, 0};
    struct vusim_error error;
    if (!arguments->command[0])
        return report_usage(arguments->subcommand, "give a command after --");

    struct run_state state = {
        .host = {.loop = {.on_wake = on_wake, .context = &state}, .on_settled = start_command},
        .probe = {.socket = state.pcscd.socket, .on_ready = start_command, .context = &state},
        .command = arguments->command,
    };
    state.status = read_host_options(arguments, &state.host.options);
    if (state.status != STATUS_OK)
        return state.status;
    signal(SIGCHLD, SIG_DFL); /* if it was ignored, exit statuses would be lost */
    if (!host_open(&state.host, signals, (struct stop_hooks){on_signal, abandon, &state}, &error))
        return report_failure(&error);
    uv_loop_t *loop = &state.host.loop.uv;
    uv_timer_init(loop, &state.start_timer);
    state.start_timer.data = &state;

    if (start(&state, arguments->control, &error)) {
        uv_update_time(loop);
        uv_timer_start(&state.start_timer, on_start_timeout, START_TIMEOUT_MS, 0);
        if (!state.pcscd.takes_socket)
            pcscd_probe_start(&state.probe, loop);
        host_run(&state.host);
    } else {
        state.status = stop_signal() ? STATUS_SIGNALLED + stop_signal() : report_failure(&error);
    }

    stop_closing();
    control_close(&state.host.control);
    pcscd_probe_close(&state.probe);
    pcscd_kill(&state.pcscd);
    for (size_t i = 0; i < COUNT_OF(state.readers); i++)
        reader_close(&state.readers[i]);
    uv_close((uv_handle_t *)&state.start_timer, NULL);
    host_close(&state.host);
    pcscd_stop(&state.pcscd);
    return state.status;
}

const struct subcommand run_subcommand = {
    .name = "run",
    .synopsis = "[CARD]... [OPTION]... -- COMMAND...",
    .summary = "Run a command with the card in a private pcscd",
    .details = "CARD is a card file, a folder of card files, or a subscriber list. Without CARD, "
               "the card lives in memory. Each card gets a reader, and $VUSIM_CONTROL names the "
               "control socket. vusim passes signals on to COMMAND, and exits with its status. The "
               "system's pcscd is left alone.\n"
               "\n"
               "The options --profile and --set describe a card in memory, or a CARD that does not "
               "exist yet. They are refused for a CARD that exists; change that with 'vusim set'.",
    .example = "vusim run -- eapol_test scard",
    .options = OPTIONS_LIVE_CARD | OPTIONS_MODEM | OPTION_CONTROL,
    .operands_max = OPERANDS_UNLIMITED,
    .runs_command = true,
    .run = run,
};
