#include "server/sockets/local_socket.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "apdu/error.h"

static int open_for(const char *path, struct sockaddr_un *address, struct vusim_error *error)
{
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    if (!*path || strlen(path) >= sizeof address->sun_path) {
        error_set(error, "a socket's path has 1 to %zu bytes", sizeof address->sun_path - 1);
        return -1;
    }
    memcpy(address->sun_path, path, strlen(path));
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        error_set(error, "%s", strerror(errno));
    return fd;
}

int local_connect(const char *path, struct vusim_error *error)
{
    struct sockaddr_un address;
    int fd = open_for(path, &address, error);
    if (fd < 0 || connect(fd, (struct sockaddr *)&address, sizeof address) == 0)
        return fd;
    error_set(error, "%s", strerror(errno));
    close(fd);
    return -1;
}

/* A killed process leaves its socket behind. */
static bool clear_way(const struct sockaddr_un *address, struct vusim_error *error)
{
    struct stat file;
    if (lstat(address->sun_path, &file) != 0)
        return true;
    if (!S_ISSOCK(file.st_mode))
        return FAIL(error, "it exists and is not a socket; choose another path");
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    bool is_stale = probe >= 0 &&
                    connect(probe, (const struct sockaddr *)address, sizeof *address) != 0 &&
                    errno == ECONNREFUSED;
    if (probe >= 0)
        close(probe);
    return (is_stale && unlink(address->sun_path) == 0) ||
           FAIL(error, "another program has that socket; stop it, or choose another path");
}

/* The file gets the mode that the socket has, so nobody can connect before a chmod. */
static bool bind_privately(int fd, struct local_name *name, struct vusim_error *error)
{
    return (fchmod(fd, S_IRUSR | S_IWUSR) == 0 &&
            bind(fd, (struct sockaddr *)&name->address, sizeof name->address) == 0 &&
            lstat(name->address.sun_path, &name->file) == 0 && listen(fd, SOMAXCONN) == 0) ||
           FAIL(error, "%s; check the folder and its permissions", strerror(errno));
}

int local_listen(const char *path, struct local_name *name, struct vusim_error *error)
{
    int fd = open_for(path, &name->address, error);
    if (fd < 0 || (clear_way(&name->address, error) && bind_privately(fd, name, error)))
        return fd;
    close(fd);
    return -1;
}

void local_unlink(const struct local_name *name)
{
    struct stat now;
    if (S_ISSOCK(name->file.st_mode) && lstat(name->address.sun_path, &now) == 0 &&
        now.st_dev == name->file.st_dev && now.st_ino == name->file.st_ino)
        unlink(name->address.sun_path);
}
