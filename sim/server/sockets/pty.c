#include "server/sockets/pty.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "apdu/error.h"

#define DEVICE_FOLDER "/dev/pts/"

struct target {
    char text[sizeof((struct pty *)NULL)->device];
};

/* Empty if it is no link */
static struct target target_of(const char *link)
{
    struct target target = {""};
    return readlink(link, target.text, sizeof target.text - 1) > 0 ? target : (struct target){""};
}

/* Its device is gone, or has been made anew for someone else. */
static bool is_stale(const struct pty *pty, const char *link)
{
    struct target target = target_of(link);
    struct stat old;
    struct stat device;
    if (strncmp(target.text, DEVICE_FOLDER, strlen(DEVICE_FOLDER)) != 0 || lstat(link, &old) != 0)
        return false;
    if (strcmp(target.text, pty->device) == 0 || stat(target.text, &device) != 0)
        return true;
    return old.st_mtim.tv_sec != device.st_ctim.tv_sec
               ? old.st_mtim.tv_sec < device.st_ctim.tv_sec
               : old.st_mtim.tv_nsec < device.st_ctim.tv_nsec;
}

static bool make_device(struct pty *pty, struct vusim_error *error)
{
    pty->master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK);
    if (pty->master < 0 || grantpt(pty->master) != 0 ||
        ptsname_r(pty->master, pty->device, sizeof pty->device) != 0 ||
        chmod(pty->device, S_IRUSR | S_IWUSR) != 0 || unlockpt(pty->master) != 0)
        return FAIL(error, "there is no pseudo-terminal: %s", strerror(errno));
    pty_clear(pty);
    pty->events = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    return (pty->events >= 0 &&
            inotify_add_watch(pty->events, pty->device, IN_OPEN | IN_CLOSE) >= 0) ||
           FAIL(error, "%s; raise fs.inotify.max_user_instances, or use unix:", strerror(errno));
}

static bool make_link(struct pty *pty, const char *link, struct vusim_error *error)
{
    if (is_stale(pty, link))
        unlink(link);
    pty->link = strdup(link);
    if (!pty->link)
        return FAIL_NO_MEMORY(error);
    if (symlink(pty->device, link) == 0)
        return true;
    return FAIL(error, "%s; %s", strerror(errno),
                errno == EEXIST ? "choose another path" : "check the folder and its permissions");
}

bool pty_open(struct pty *pty, const char *link, struct vusim_error *error)
{
    *pty = (struct pty){.master = -1, .events = -1};
    if (make_device(pty, error) && make_link(pty, link, error))
        return true;
    pty_close(pty);
    return false;
}

void pty_unlink(const struct pty *pty)
{
    if (pty->link && strcmp(target_of(pty->link).text, pty->device) == 0)
        unlink(pty->link);
}

void pty_close(struct pty *pty)
{
    pty_unlink(pty);
    free(pty->link);
    if (pty->events >= 0)
        close(pty->events);
    if (pty->master >= 0)
        close(pty->master);
}

/* inotify merges like events that follow each other, so the count may be off until it is zeroed. */
bool pty_has_new_client(struct pty *pty)
{
    bool has_come = false;
    for (struct inotify_event event; read(pty->events, &event, sizeof event) == sizeof event;) {
        if (event.mask & IN_OPEN)
            has_come |= pty->open_count++ == 0;
        else if (pty->open_count > 0)
            pty->open_count--;
    }
    return has_come;
}

/* On the master, these act on the client's side. */
void pty_clear(const struct pty *pty)
{
    struct termios mode;
    tcflush(pty->master, TCOFLUSH);
    if (tcgetattr(pty->master, &mode) != 0)
        return;
    cfmakeraw(&mode);
    tcsetattr(pty->master, TCSAFLUSH, &mode);
}
