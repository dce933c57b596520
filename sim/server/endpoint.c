#include "server/endpoint.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "apdu/bytes.h"
#include "apdu/error.h"
#include "apdu/utf8.h"

static const char *const schemes[] = {
    [DOOR_TCP] = "tcp:", [DOOR_UNIX] = "unix:", [DOOR_PTY] = "pty:"};

static bool append(char path[PATH_MAX], const char *text, struct vusim_error *error)
{
    size_t len = strlen(path);
    if (!*text || len + strlen(text) >= PATH_MAX)
        return FAIL(error, "a path has 1 to %d bytes", PATH_MAX - 1);
    memcpy(path + len, text, strlen(text) + 1);
    return true;
}

bool door_parse(const char *text, struct door_address *address, struct vusim_error *error)
{
    for (enum door_kind kind = 0; kind < COUNT_OF(schemes); kind++) {
        if (strncmp(text, schemes[kind], strlen(schemes[kind])) != 0)
            continue;
        *address = (struct door_address){.kind = kind};
        text += strlen(schemes[kind]);
        return kind == DOOR_TCP ? address_parse(text, &address->tcp, error)
                                : append(address->path, text, error);
    }
    return FAIL(error, "expected tcp:[HOST:]PORT, unix:PATH or pty:LINK");
}

bool door_renumber(struct door_address *address, size_t number, struct vusim_error *error)
{
    if (address->kind == DOOR_TCP)
        return address_advance(&address->tcp, number, error);
    char digits[sizeof "18446744073709551615"];
    snprintf(digits, sizeof digits, "%zu", number);
    return append(address->path, digits, error);
}

static int tcp_listen(const struct address *address, struct vusim_error *error)
{
    int fd = address_listen(address);
    if (fd < 0)
        error_set(error, "%s; %s", strerror(errno), listen_remedy(errno));
    return fd;
}

bool door_open(struct door *door, const struct door_address *address, struct vusim_error *error)
{
    enum door_kind kind = address->kind;
    struct address_text port = address_format(&address->tcp);
    *door = (struct door){.kind = kind, .bell = -1};
    if (asprintf(&door->name, "%s%s", schemes[kind], kind == DOOR_TCP ? port.text : address->path) <
        0) {
        door->name = NULL;
        return FAIL_NO_MEMORY(error);
    }
    utf8_make_readable(door->name);

    if (kind == DOOR_TCP)
        door->bell = tcp_listen(&address->tcp, error);
    else if (kind == DOOR_UNIX)
        door->bell = local_listen(address->path, &door->socket_name, error);
    else if (pty_open(&door->pty, address->path, error))
        door->bell = door->pty.events;
    return door->bell >= 0 || FAIL_IN(error, "cannot listen on %s", door->name);
}

void door_unlink(const struct door *door)
{
    local_unlink(&door->socket_name);
    if (door->bell >= 0 && door->kind == DOOR_PTY)
        pty_unlink(&door->pty);
}

void door_close(struct door *door)
{
    local_unlink(&door->socket_name);
    if (door->bell >= 0 && door->kind == DOOR_PTY)
        pty_close(&door->pty);
    else if (door->bell >= 0)
        close(door->bell);
    free(door->name);
}

int door_admit(struct door *door)
{
    if (door->kind != DOOR_PTY)
        return accept4(door->bell, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
    if (pty_has_new_client(&door->pty))
        return door->pty.master;
    errno = EAGAIN;
    return -1;
}

void door_dismiss(const struct door *door, int fd)
{
    if (door->kind != DOOR_PTY)
        close(fd);
}
