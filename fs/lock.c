#include "fs/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apdu/error.h"

static bool sibling(const char *path, const char *suffix, char out[PATH_MAX],
                    struct vusim_error *error)
{
    return snprintf(out, PATH_MAX, "%s%s", path, suffix) < PATH_MAX ||
           FAIL(error, "the path is too long; choose a shorter one");
}

int lock_open_log(const char *card_path)
{
    char log[PATH_MAX];
    if (sibling(card_path, "-wal", log, &(struct vusim_error){0}))
        return open(log, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    errno = ENAMETOOLONG;
    return -1;
}

bool lock_is_on_log(int lock, const char *card_path)
{
    char log[PATH_MAX];
    struct vusim_error unused;
    struct stat held, named;
    return sibling(card_path, "-wal", log, &unused) && fstat(lock, &held) == 0 &&
           stat(log, &named) == 0 && held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

bool lock_take(const char *card_path, int *lock, struct vusim_error *error)
{
    char log[PATH_MAX];
    *lock = -1;
    if (!sibling(card_path, "-wal", log, error))
        return false;
    int fd = lock_open_log(card_path);
    if (fd < 0)
        return errno == ENOENT || errno == ENOTDIR ||
               FAIL(error, "cannot open %s: %s; check its permissions", log, strerror(errno));
    int cause = flock(fd, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
    /* If the log has lost its name meanwhile, another process had the lock a moment ago. */
    if (cause == 0 && lock_is_on_log(fd, card_path)) {
        *lock = fd;
        return true;
    }
    close(fd);
    if (cause == 0 || cause == EWOULDBLOCK)
        return FAIL_AS(error, ERROR_CARD_IN_USE,
                       "the card is in use by another process or thread; stop that one first");
    return FAIL(error, "cannot lock the card: %s; keep it on a local disk", strerror(cause));
}

bool lock_remove_log(const char *card_path, struct vusim_error *error)
{
    static const char *const suffixes[] = {"-wal", "-shm"};
    for (size_t i = 0; i < sizeof suffixes / sizeof *suffixes; i++) {
        char path[PATH_MAX];
        if (!sibling(card_path, suffixes[i], path, error))
            return false;
        if (unlink(path) != 0 && errno != ENOENT)
            return FAIL(error, "cannot remove %s: %s; remove it yourself", path, strerror(errno));
    }
    return true;
}
