/* An address is an IPv4 or IPv6 host with a port. These functions read, print and listen on one. */
#ifndef SERVER_SOCKETS_ADDRESS_H
#define SERVER_SOCKETS_ADDRESS_H

#include <netinet/in.h>
#include <sys/socket.h>
#include <vusim.h>

struct address {
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    };
};

struct address_text {
    char text[INET6_ADDRSTRLEN + sizeof "[]:65535"];
};

/* Reads "[HOST:]PORT", with an IPv6 host in brackets. Without a host it is loopback. */
bool address_parse(const char *text, struct address *address, struct vusim_error *error);

uint16_t address_port(const struct address *address);
struct address address_with_port(struct address address, uint16_t port);
/* Adds `count` to the port, for a card of a fleet. */
bool address_advance(struct address *address, size_t count, struct vusim_error *error);
struct address_text address_format(const struct address *address);

/* Returns a listening socket that does not block, or -1 with errno set. */
int address_listen(const struct address *address);

/* Returns advice for an errno that means a lack of descriptors, and NULL for any other. */
const char *shortage_remedy(int cause);
/* Returns advice for the errno of a port that cannot be listened on. */
const char *listen_remedy(int cause);

#endif
