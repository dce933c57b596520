#include "server/sockets/endpoint.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "apdu/bytes.h"
#include "apdu/error.h"
#include "apdu/utf8.h"

static const char *const schemes[] = {
    [ENDPOINT_TCP] = "tcp:", [ENDPOINT_UNIX] = "unix:", [ENDPOINT_PTY] = "pty:"};

static bool append(char path[PATH_MAX], const char *text, struct vusim_error *error)
{
    size_t len = strlen(path);
    if (!*text || len + strlen(text) >= PATH_MAX)
        return FAIL(error, "a path has 1 to %d bytes", PATH_MAX - 1);
    memcpy(path + len, text, strlen(text) + 1);
    return true;
}

bool endpoint_parse(const char *text, struct endpoint_address *address, struct vusim_error *error)
{
    for (enum endpoint_kind kind = 0; kind < COUNT_OF(schemes); kind++) {
        if (strncmp(text, schemes[kind], strlen(schemes[kind])) != 0)
            continue;
        *address = (struct endpoint_address){.kind = kind};
        text += strlen(schemes[kind]);
        return kind == ENDPOINT_TCP ? address_parse(text, &address->tcp, error)
                                    : append(address->path, text, error);
    }
    return FAIL(error, "expected tcp:[HOST:]PORT, unix:PATH or pty:LINK");
}

bool endpoint_renumber(struct endpoint_address *address, size_t number, struct vusim_error *error)
{
    if (address->kind == ENDPOINT_TCP)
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

bool endpoint_open(struct endpoint *endpoint, const struct endpoint_address *address,
                   struct vusim_error *error)
{
    enum endpoint_kind kind = address->kind;
    struct address_text port = address_format(&address->tcp);
    *endpoint = (struct endpoint){.kind = kind, .bell = -1};
    if (asprintf(&endpoint->name, "%s%s", schemes[kind],
                 kind == ENDPOINT_TCP ? port.text : address->path) < 0) {
        endpoint->name = NULL;
        return FAIL_NO_MEMORY(error);
    }
    utf8_make_readable(endpoint->name);

    if (kind == ENDPOINT_TCP)
        endpoint->bell = tcp_listen(&address->tcp, error);
    else if (kind == ENDPOINT_UNIX)
        endpoint->bell = local_listen(address->path, &endpoint->socket_name, error);
    else if (pty_open(&endpoint->pty, address->path, error))
        endpoint->bell = endpoint->pty.events;
    return endpoint->bell >= 0 || FAIL_IN(error, "cannot listen on %s", endpoint->name);
}

void endpoint_unlink(const struct endpoint *endpoint)
{
    local_unlink(&endpoint->socket_name);
    if (endpoint->bell >= 0 && endpoint->kind == ENDPOINT_PTY)
        pty_unlink(&endpoint->pty);
}

void endpoint_close(struct endpoint *endpoint)
{
    local_unlink(&endpoint->socket_name);
    if (endpoint->bell >= 0 && endpoint->kind == ENDPOINT_PTY)
        pty_close(&endpoint->pty);
    else if (endpoint->bell >= 0)
        close(endpoint->bell);
    free(endpoint->name);
}

int endpoint_admit(struct endpoint *endpoint)
{
    if (endpoint->kind != ENDPOINT_PTY)
        return accept4(endpoint->bell, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
    if (pty_has_new_client(&endpoint->pty))
        return endpoint->pty.master;
    errno = EAGAIN;
    return -1;
}

void endpoint_dismiss(const struct endpoint *endpoint, int fd)
{
    if (endpoint->kind != ENDPOINT_PTY)
        close(fd);
}
