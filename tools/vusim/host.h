/* What `serve` and `run` share: the cards, their slots, AT ports and traces, and the control
 * socket. */
#ifndef VUSIM_HOST_H
#define VUSIM_HOST_H

#include <sys/resource.h>

#include "fleet.h"
#include "server/at_port.h"
#include "server/control.h"
#include "server/loop.h"
#include "server/slot.h"
#include "server/stop.h"
#include "tracing.h"

struct host {
    struct loop loop;
    struct fleet fleet;
    struct slot *slots;        /* one for each slot of the fleet */
    struct at_port **at_ports; /* the same, or NULL without --at */
    struct endpoint_address at_address;
    struct tracing tracing;
    struct control control;
    struct rlimit original_file_limit; /* for the programs that we start */
    bool has_run;
    void (*on_settled)(void *context); /* of any slot; optional; gets the loop's context */
};

/* Opens the loop, and catches `signals`, which end with 0. Set the loop's `on_wake` first. */
bool host_open(struct host *host, const int *signals, struct stop_hooks hooks,
               struct vusim_error *error);

/* These two return an exit status, having reported any failure. A stop signal makes them fail
 * without a word. */

/* Once the loop is open: makes the slots, for the caller to give them front ends. */
int host_plan(struct host *host, const struct arguments *arguments);
/* Opens the cards last, so that another failure makes no card file. `control` may be NULL. */
int host_start(struct host *host, const struct arguments *arguments, const char *control);

/* Between those two, and before the front ends are opened: makes sure that there are descriptors
 * for all that host_start opens, and `reader_count` more. */
bool host_allow_descriptors(struct host *host, const struct arguments *arguments,
                            size_t reader_count, struct vusim_error *error);

/* Until the loop is stopped */
void host_run(struct host *host);

/* Removes the sockets and links of the host that is `context`. It is safe in a signal handler. */
void host_abandon(void *context);

/* Once the front ends are closing. Closes the loop too. */
void host_close(struct host *host);

#endif
