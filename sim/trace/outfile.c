#include "trace/outfile.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "apdu/error.h"

enum {
    /* Opened for reading too, a FIFO needs no reader, and keeps what it can for a late one. */
    FLAGS = O_RDWR | O_CREAT | O_APPEND | O_NONBLOCK | O_NOCTTY | O_CLOEXEC,
    MODE_PRIVATE = 0600,
    MODE_PUBLIC = 0666,
    PIPE_SIZE = 1 << 20,
    START_SIZE = 32,
};

static bool may_replace(const struct outfile *file, struct vusim_error *error)
{
    const char *kind = file->kind->name;
    if (S_ISFIFO(file->status.st_mode) || S_ISCHR(file->status.st_mode))
        return true;
    uint8_t start[START_SIZE];
    ssize_t len = pread(file->fd, start, sizeof start, 0);
    if (len < 0)
        return FAIL(error, "%s; choose another file", strerror(errno));
    if (!S_ISREG(file->status.st_mode) ||
        (len > 0 && !file->kind->recognises((bytes_t){start, (size_t)len})))
        return FAIL(error, "it exists and is no %s; choose another file, or remove it", kind);
    if (flock(file->fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return FAIL(error, "another trace is written there; choose another file");
    return true;
}

bool outfile_open(struct outfile *file, const struct outfile_kind *kind, const char *path,
                  struct vusim_error *error)
{
    mode_t mode = kind->is_private ? MODE_PRIVATE : MODE_PUBLIC;
    int fd = open(path, FLAGS | O_EXCL, mode);
    bool is_new = fd >= 0;
    if (!is_new && errno == EEXIST)
        fd = open(path, FLAGS, mode);
    if (fd < 0)
        return FAIL(error, "%s: %s; choose another place for the %s", path, strerror(errno),
                    kind->name);
    *file = (struct outfile){.kind = kind, .path = path, .fd = fd, .is_new = is_new};
    if ((fstat(fd, &file->status) == 0 || FAIL(error, "%s", strerror(errno))) &&
        may_replace(file, error)) {
        if (S_ISFIFO(file->status.st_mode))
            fcntl(fd, F_SETPIPE_SZ, PIPE_SIZE); /* else it only fills sooner */
        return true;
    }
    outfile_close(file);
    return FAIL_IN(error, "%s", path);
}

bool outfile_is(const struct outfile *file, const struct stat *other)
{
    return file->kind && !S_ISCHR(other->st_mode) && other->st_dev == file->status.st_dev &&
           other->st_ino == file->status.st_ino;
}

static bool begin(struct outfile *file)
{
    if (file->is_begun || file->is_new || !S_ISREG(file->status.st_mode))
        return true;
    return (!file->kind->is_private || fchmod(file->fd, MODE_PRIVATE) == 0) &&
           (file->status.st_size == 0 || ftruncate(file->fd, 0) == 0);
}

/* Returns `cause`: nothing better is left to do if this fails too. */
static int take_back(const struct outfile *file, size_t written, int cause)
{
    off_t end = written > 0 ? lseek(file->fd, 0, SEEK_CUR) : -1;
    while (end >= 0 && ftruncate(file->fd, end - (off_t)written) != 0 && errno == EINTR)
        ;
    return cause;
}

int outfile_write(struct outfile *file, bytes_t bytes)
{
    if (!begin(file))
        return errno;
    file->is_begun = true;
    for (size_t written = 0; written < bytes.len;) {
        ssize_t len = write(file->fd, bytes.data + written, bytes.len - written);
        if (len > 0)
            written += (size_t)len;
        else if (len == 0 || errno != EINTR)
            return take_back(file, written, len == 0 ? EIO : errno);
    }
    return 0;
}

void outfile_close(struct outfile *file)
{
    if (file->kind)
        close(file->fd);
    file->kind = NULL;
}

void outfile_cancel(struct outfile *file)
{
    if (file->kind && file->is_new)
        unlink(file->path);
    outfile_close(file);
}
