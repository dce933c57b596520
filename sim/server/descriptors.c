#include "server/descriptors.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "apdu/error.h"

enum {
    ROOM_TO_SPARE = 128, /* for as many clients as the control socket takes, and for applets */
};

/* The limit is on a descriptor's number. Those that are open, inherited ones too, take numbers. */
static rlim_t limit_for(size_t count)
{
    int fd = 0;
    for (; count > 0; fd++)
        count -= fcntl(fd, F_GETFD) < 0;
    return (rlim_t)fd;
}

/* The usual soft limit of 1,024 is there for programs that use select, which vusim does not. */
bool descriptors_allow(size_t count, struct rlimit *original, struct vusim_error *error)
{
    if (getrlimit(RLIMIT_NOFILE, original) != 0)
        return FAIL(error, "cannot read the limit on open files: %s", strerror(errno));
    struct rlimit limit = *original;
    rlim_t needed = limit_for(count);
    rlim_t wanted = needed + ROOM_TO_SPARE;
    if (limit.rlim_cur >= wanted)
        return true;
    limit.rlim_cur = wanted < limit.rlim_max ? wanted : limit.rlim_max;
    if (setrlimit(RLIMIT_NOFILE, &limit) != 0)
        limit = *original;
    return limit.rlim_cur >= needed ||
           FAIL(error,
                "this needs %ju open files, and the limit is %ju; raise it with 'ulimit -n %ju'",
                (uintmax_t)needed, (uintmax_t)limit.rlim_cur, (uintmax_t)needed);
}
