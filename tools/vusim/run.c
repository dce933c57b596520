#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "apdu/error.h"
#include "host.h"
#include "pcscd.h"
#include "pcscd_probe.h"
#include "process.h"
#include "server/reader.h"
#include "verbs.h"

extern const struct vusim_bytes driver_image;

/* As shells have them */
enum {
    STATUS_NOT_EXECUTABLE = 126,
    STATUS_NOT_FOUND = 127,
};

enum {
    START_TIMEOUT_MS = 30000,
    /* Until pcscd has started, both ends of a reader's sockets are open here. */
    READER_DESCRIPTORS = 2 * READER_SOCKET_COUNT,
    PCSCD_DESCRIPTORS = 4, /* the driver, and pcscd's socket, configuration and log */
};

struct session {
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

static void finish(struct session *session, int status)
{
    if (!session->finished)
        session->status = status;
    session->finished = true;
    uv_stop(&session->host.loop.uv);
}

/* In the child; returns only on failure. */
static int become_command(const struct session *session, pid_t parent)
{
    sigprocmask(SIG_SETMASK, stop_original_mask(), NULL);
    if (die_with(parent, SIGTERM) &&
        setrlimit(RLIMIT_NOFILE, &session->host.original_file_limit) == 0 &&
        setenv("PCSCLITE_CSOCK_NAME", session->pcscd.socket, 1) == 0 &&
        setenv(CONTROL_VARIABLE, session->control, 1) == 0)
        execvp(session->command[0], session->command);
    int cause = errno;
    struct vusim_error error;
    error_set(&error, "cannot run %s: %s; check the command", session->command[0], strerror(cause));
    report_failure(&error);
    return cause == ENOENT ? STATUS_NOT_FOUND : STATUS_NOT_EXECUTABLE;
}

static bool shows_every_card(const struct session *session)
{
    for (size_t i = 0; i < session->host.fleet.count; i++)
        if (!session->host.slots[i].is_settled || !session->host.slots[i].is_connected)
            return false;
    return true;
}

static void start_command(void *context)
{
    struct session *session = context;
    bool takes_clients = session->pcscd.takes_socket || session->probe.is_ready;
    if (session->command_pid != 0 || session->finished || !takes_clients ||
        !shows_every_card(session))
        return;
    uv_timer_stop(&session->start_timer);
    pid_t parent = getpid();
    stop_hold();
    if (stop_signal()) {
        stop_release();
        return;
    }
    pid_t pid = fork();
    int cause = errno;
    if (pid == 0)
        _exit(become_command(session, parent));
    session->command_pid = pid > 0 ? pid : 0;
    stop_release();
    if (pid > 0)
        return;
    struct vusim_error error;
    error_set(&error, "cannot start the command: %s", strerror(cause));
    finish(session, report_failure(&error));
}

static int report_pcscd(const struct session *session, const char *what)
{
    struct vusim_error error;
    pcscd_explain(&session->pcscd, what, &error);
    return report_failure(&error);
}

static void on_start_timeout(uv_timer_t *timer)
{
    struct session *session = timer->data;
    const char *what = shows_every_card(session)
                           ? "does not answer on its socket, as if it was built without libsystemd"
                           : "did not take the card";
    finish(session, report_pcscd(session, what));
}

/* Returns what waitpid does. The signal handler must not send to a number that is free again. */
static pid_t reap_child(struct session *session, int *status)
{
    stop_hold();
    pid_t pid = waitpid(-1, status, WNOHANG);
    session->has_reaped_command |= pid > 0 && pid == session->command_pid;
    if (pid == session->pcscd.pid)
        session->pcscd.pid = 0;
    stop_release();
    return pid;
}

static void on_wake(void *context)
{
    struct session *session = context;
    if (session->command_pid == 0 && stop_signal()) {
        finish(session, STATUS_SIGNALLED + stop_signal());
        return;
    }
    int status;
    pid_t pcscd = session->pcscd.pid;
    for (pid_t pid; (pid = reap_child(session, &status)) > 0;) {
        if (pid == session->command_pid) {
            finish(session,
                   WIFEXITED(status) ? WEXITSTATUS(status) : STATUS_SIGNALLED + WTERMSIG(status));
        } else if (pid == pcscd) {
            int failure = report_pcscd(session, "ended");
            if (session->command_pid == 0)
                finish(session, failure);
        }
    }
}

static bool command_runs(const struct session *session)
{
    siginfo_t ended = {0};
    return session->command_pid != 0 && !session->has_reaped_command &&
           waitid(P_PID, (id_t)session->command_pid, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 &&
           ended.si_pid == 0;
}

static void pass_on(const struct session *session, const siginfo_t *info)
{
    int number = info->si_signo;
    /* The terminal sends these to the command itself, as long as that stays in our group. */
    bool from_keyboard = info->si_code == SI_KERNEL && (number == SIGINT || number == SIGQUIT);
    if (!from_keyboard || getpgid(session->command_pid) != getpgrp())
        kill(session->command_pid, number);
    /* The command may need the card in order to end. */
    if (number != SIGUSR1 && number != SIGUSR2)
        stop_hurry();
}

/* This runs in the signal handler, so that the command gets its signal even if the loop is held up.
 * The cards are served for as long as the command outlives the signal. */
static void on_signal(void *context, const siginfo_t *info)
{
    struct session *session = context;
    if (info->si_signo != SIGCHLD)
        session->last_signal = info->si_signo;
    if (session->last_signal != 0 && !command_runs(session))
        stop_begin(session->last_signal);
    else if (info->si_signo != SIGCHLD)
        pass_on(session, info);
    loop_wake(&session->host.loop);
}

static void abandon(void *context)
{
    struct session *session = context;
    host_abandon(&session->host);
    pcscd_stop(&session->pcscd);
}

/* A file in memory needs no folder that pcscd may read and run code from. -1 on failure. */
static int unpack_driver(struct vusim_error *error)
{
    int fd = memfd_create("vusim-driver", MFD_CLOEXEC);
    if (fd >= 0 && write(fd, driver_image.data, driver_image.len) == (ssize_t)driver_image.len)
        return fd;
    error_set(error, "cannot unpack the reader's driver: %s", strerror(errno));
    if (fd >= 0)
        close(fd);
    return -1;
}

static bool open_readers(struct session *session, struct pcscd_readers *list,
                         struct vusim_error *error)
{
    for (; list->count < session->host.fleet.count; list->count++) {
        struct reader *reader = &session->readers[list->count];
        if (!reader_open(reader, &session->host.slots[list->count], error))
            return false;
        snprintf(list->devices[list->count], sizeof *list->devices, READER_DEVICE_PREFIX "%d:%d",
                 reader->drivers[READER_COMMANDS], reader->drivers[READER_MOVEMENTS]);
        for (size_t i = 0; i < READER_SOCKET_COUNT; i++)
            list->descriptors[list->descriptor_count++] = reader->drivers[i];
    }
    return true;
}

static bool start_pcscd(struct session *session, struct vusim_error *error)
{
    int driver = unpack_driver(error);
    if (driver < 0)
        return false;
    char path[sizeof "/proc/self/fd/2147483647"];
    snprintf(path, sizeof path, "/proc/self/fd/%d", driver);
    struct pcscd_readers list = {
        .name = READER_NAME, .driver = path, .descriptors = {driver}, .descriptor_count = 1};
    stop_hold();
    bool started = open_readers(session, &list, error) &&
                   pcscd_start(&session->pcscd, &list, stop_original_mask(), error);
    stop_release();
    close(driver);
    for (size_t i = 0; started && i < list.count; i++)
        reader_hand_over(&session->readers[i]);
    return started;
}

static int start(struct session *session, const struct arguments *arguments)
{
    struct vusim_error error;
    if (session->host.fleet.count > READER_COUNT_MAX) {
        error_set(&error, "pcscd has room for %d cards, not %zu; 'vusim serve' takes more",
                  READER_COUNT_MAX, session->host.fleet.count);
        return report_failure(&error);
    }
    size_t descriptor_count = session->host.fleet.count * READER_DESCRIPTORS + PCSCD_DESCRIPTORS;
    if (!host_allow_descriptors(&session->host, arguments, descriptor_count, &error) ||
        !pcscd_prepare(&session->pcscd, &error))
        return report_failure(&error);
    struct pcscd_path own = pcscd_path(&session->pcscd, "control");
    const char *control = arguments->control ? arguments->control : own.text;
    int status = host_start(&session->host, arguments, control);
    if (status != STATUS_OK)
        return status;
    /* The command may change its folder. */
    if (!realpath(control, session->control) || strlen(session->control) >= SOCKET_PATH_SIZE)
        snprintf(session->control, sizeof session->control, "%s", control);
    return start_pcscd(session, &error) ? STATUS_OK : report_failure(&error);
}

static int run(const struct arguments *arguments)
{
    static const int signals[] = {SIGCHLD, SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, 0};
    struct vusim_error error;
    if (!arguments->command[0])
        return report_usage(arguments->subcommand, "give a command after --");

    struct session session = {
        .host = {.loop = {.on_wake = on_wake, .context = &session}, .on_settled = start_command},
        .probe = {.socket = session.pcscd.socket, .on_ready = start_command, .context = &session},
        .command = arguments->command,
    };
    signal(SIGCHLD, SIG_DFL); /* if it was ignored, exit statuses would be lost */
    if (!host_open(&session.host, signals, (struct stop_hooks){on_signal, abandon, &session},
                   &error))
        return report_failure(&error);
    uv_loop_t *loop = &session.host.loop.uv;
    uv_timer_init(loop, &session.start_timer);
    session.start_timer.data = &session;

    session.status = host_plan(&session.host, arguments);
    if (session.status == STATUS_OK)
        session.status = start(&session, arguments);
    if (session.status == STATUS_OK) {
        uv_update_time(loop);
        uv_timer_start(&session.start_timer, on_start_timeout, START_TIMEOUT_MS, 0);
        if (!session.pcscd.takes_socket)
            pcscd_probe_start(&session.probe, loop);
        host_run(&session.host);
    } else if (stop_signal()) {
        session.status = STATUS_SIGNALLED + stop_signal();
    }

    stop_closing();
    control_close(&session.host.control);
    pcscd_probe_close(&session.probe);
    pcscd_stop(&session.pcscd);
    for (size_t i = 0; i < COUNT_OF(session.readers); i++)
        reader_close(&session.readers[i]);
    uv_close((uv_handle_t *)&session.start_timer, NULL);
    host_close(&session.host);
    return session.status;
}

const struct subcommand run_subcommand = {
    .name = "run",
    .synopsis = "[CARD]... [OPTION]... -- COMMAND...",
    .summary = "Run a command with the card in a private pcscd",
    .details =
        "Without CARD, the card lives in memory. Each card has a reader, and $" CONTROL_VARIABLE
        "\n"
        "names the control socket. Signals go to the command, and the exit status is the\n"
        "command's. The system's pcscd is left alone.",
    .example = "vusim run -- eapol_test scard",
    .options = OPTIONS_LIVE_CARD | OPTION_AT | OPTION_CONTROL,
    .operands_max = OPERANDS_UNLIMITED,
    .runs_command = true,
    .run = run,
};
