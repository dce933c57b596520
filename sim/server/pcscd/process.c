#include "server/pcscd/process.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mount.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define USB_DEVICES "/dev/bus/usb"

enum {
    NOBODY = 65534,
};

bool die_with(pid_t parent, int signal_number)
{
    return prctl(PR_SET_PDEATHSIG, signal_number) == 0 && getppid() == parent;
}

static bool write_file(const char *path, const char *text)
{
    int fd = open(path, O_WRONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    bool written = dprintf(fd, "%s", text) > 0;
    return close(fd) == 0 && written;
}

static bool map_to_itself(const char *path, unsigned id)
{
    char line[sizeof "4294967295 4294967295 1"];
    snprintf(line, sizeof line, "%u %u 1", id, id);
    return write_file(path, line);
}

static bool enter_user_namespace(void)
{
    uid_t user = geteuid();
    gid_t group = getegid();
    return unshare(CLONE_NEWUSER) == 0 && write_file("/proc/self/setgroups", "deny") &&
           map_to_itself("/proc/self/uid_map", user) && map_to_itself("/proc/self/gid_map", group);
}

static bool cover(const char *folder)
{
    return mount("tmpfs", folder, "tmpfs", MS_NOSUID | MS_NODEV, "mode=755") == 0;
}

static bool make_run_folder(void)
{
    return mkdir(PCSCD_RUN_FOLDER, 0755) == 0 || errno == EEXIST;
}

/* `run_folder` may lie below /run, so it is held as the working folder while /run is covered. */
static bool enter_mount_namespace(const char *run_folder)
{
    if (unshare(CLONE_NEWNS) != 0 || mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL) != 0 ||
        chdir(run_folder) != 0)
        return false;
    (void)cover(USB_DEVICES); /* which not every system has */
    return (access(PCSCD_RUN_FOLDER, F_OK) == 0 || (cover("/run") && make_run_folder())) &&
           mount(".", PCSCD_RUN_FOLDER, NULL, MS_BIND, NULL) == 0;
}

static bool enter_both_namespaces(const char *run_folder)
{
    return enter_user_namespace() && enter_mount_namespace(run_folder);
}

/* Without namespaces, as in most containers, root becomes a user who cannot write to /run. */
static bool leave_root(const char *run_folder)
{
    return make_run_folder() && setgroups(0, NULL) == 0 && setgid(NOBODY) == 0 &&
           setuid(NOBODY) == 0;
}

/* A process cannot leave a namespace, and one that is half set up is worse than none. Ubuntu's
 * AppArmor policy, for one, lets a user make namespaces and then denies the id maps and the mounts.
 * In the new mount namespace, it also denies pcscd its inherited files as disconnected paths. So a
 * child for which `enter` fails sends its errno to the parent and exits, and this returns -1. */
static pid_t fork_into(bool (*enter)(const char *), const char *run_folder)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return -1;
    pid_t child = fork();
    int cause = child < 0 ? errno : 0;
    if (child == 0) {
        bool has_entered = enter(run_folder);
        cause = has_entered ? 0 : (errno ? errno : EPERM);
        if (write(ends[1], &cause, sizeof cause) != sizeof cause || !has_entered)
            _exit(EXIT_FAILURE);
    }
    close(ends[1]);
    if (child > 0 && TEMP_FAILURE_RETRY(read(ends[0], &cause, sizeof cause)) != sizeof cause)
        cause = EPERM; /* A seccomp filter has killed the child. */
    close(ends[0]);
    if (cause == 0)
        return child;
    if (child > 0)
        TEMP_FAILURE_RETRY(waitpid(child, NULL, 0));
    errno = cause;
    return -1;
}

pid_t fork_isolated(const char *run_folder, enum isolation *isolation)
{
    bool is_root = geteuid() == 0;
    *isolation = ISOLATION_NAMESPACE;
    pid_t child = fork_into(enter_mount_namespace, run_folder);
    if (child < 0 && is_root) {
        *isolation = ISOLATION_UNPRIVILEGED;
        child = fork_into(leave_root, run_folder);
    }
    int cause = errno;
    if (child < 0) {
        *isolation = ISOLATION_NAMESPACE;
        child = fork_into(enter_both_namespaces, run_folder);
    }
    if (child < 0) {
        *isolation = is_root ? ISOLATION_FAILED : ISOLATION_UNPRIVILEGED;
        child = fork();
    }
    if (child == 0)
        errno = cause;
    return child;
}
