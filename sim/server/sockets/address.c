#include "server/sockets/address.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <uv.h>

#include "apdu/error.h"

static struct address address_loopback(uint16_t port)
{
    return (struct address){.v4 = {.sin_family = AF_INET,
                                   .sin_port = htons(port),
                                   .sin_addr.s_addr = htonl(INADDR_LOOPBACK)}};
}

uint16_t address_port(const struct address *address)
{
    return ntohs(address->any.sa_family == AF_INET6 ? address->v6.sin6_port : address->v4.sin_port);
}

struct address address_with_port(struct address address, uint16_t port)
{
    if (address.any.sa_family == AF_INET6)
        address.v6.sin6_port = htons(port);
    else
        address.v4.sin_port = htons(port);
    return address;
}

bool address_advance(struct address *address, size_t count, struct vusim_error *error)
{
    size_t port = address_port(address) + count;
    *address = address_with_port(*address, (uint16_t)port);
    return port <= UINT16_MAX ||
           FAIL(error, "each card needs a port, up to %d; start at a lower one", UINT16_MAX);
}

/* A peer's socket inherits the options. */
int address_listen(const struct address *address)
{
    const int on = 1;
    const int off = 0;
    int fd = socket(address->any.sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (fd < 0 || (setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
                   setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on) == 0 &&
                   setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) == 0 &&
                   (address->any.sa_family != AF_INET6 ||
                    setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &off, sizeof off) == 0) &&
                   bind(fd, &address->any, sizeof *address) == 0 && listen(fd, SOMAXCONN) == 0))
        return fd;
    int cause = errno;
    close(fd);
    errno = cause;
    return -1;
}

const char *shortage_remedy(int cause)
{
    if (cause == EMFILE)
        return "raise the limit with 'ulimit -n'";
    return cause == ENFILE ? "raise the system's limit, fs.file-max" : NULL;
}

const char *listen_remedy(int cause)
{
    if (cause == EADDRINUSE)
        return "stop what uses the port, or choose another";
    return shortage_remedy(cause) ? shortage_remedy(cause) : "choose another address";
}

struct address_text address_format(const struct address *address)
{
    char host[INET6_ADDRSTRLEN] = "";
    struct address_text result;
    bool is_v6 = address->any.sa_family == AF_INET6;
    if (is_v6)
        uv_ip6_name(&address->v6, host, sizeof host);
    else
        uv_ip4_name(&address->v4, host, sizeof host);
    snprintf(result.text, sizeof result.text, is_v6 ? "[%s]:%u" : "%s:%u", host,
             address_port(address));
    return result;
}

/* Prefers IPv4, which is all that vpcd speaks. */
static bool resolve(const char *host, struct address *address, struct vusim_error *error)
{
    struct addrinfo *list;
    int failure = getaddrinfo(host, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &list);
    if (failure)
        return FAIL(error, "%s; check the host's name", gai_strerror(failure));
    const struct addrinfo *best = list;
    for (const struct addrinfo *other = list->ai_next; other; other = other->ai_next)
        if (best->ai_family != AF_INET && other->ai_family == AF_INET)
            best = other;
    bool fits = best->ai_addrlen <= sizeof *address;
    if (fits)
        memcpy(address, best->ai_addr, best->ai_addrlen);
    freeaddrinfo(list);
    return fits || FAIL(error, "the host has no IP address");
}

bool address_parse(const char *text, struct address *address, struct vusim_error *error)
{
    const char *colon = strrchr(text, ':');
    const char *digits = colon ? colon + 1 : text;
    unsigned long port = strtoul(digits, NULL, 10);
    if (digits[strspn(digits, "0123456789")] != '\0' || port == 0 || port > UINT16_MAX)
        return FAIL(error, "expected [HOST:]PORT, with a port from 1 to 65535");

    *address = address_loopback(0);
    if (colon && colon > text) {
        bool bracketed = text[0] == '[' && colon[-1] == ']';
        char *host = strndup(text + bracketed, (size_t)(colon - text) - (bracketed ? 2 : 0));
        bool resolved = host ? resolve(host, address, error) : FAIL_NO_MEMORY(error);
        free(host);
        if (!resolved)
            return false;
    }
    *address = address_with_port(*address, (uint16_t)port);
    return true;
}
