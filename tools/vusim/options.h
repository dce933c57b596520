/* These functions turn a subcommand's arguments into the plain options that sim/server takes. The
 * options point into the arguments. */
#ifndef VUSIM_OPTIONS_H
#define VUSIM_OPTIONS_H

#include "cli.h"
#include "server/host.h"

struct card_options card_options_of(const struct arguments *arguments);

/* These two return an exit status, and have printed the mistake if it is not STATUS_OK. */
int read_trace_options(const struct arguments *arguments, struct trace_options *options);
int read_host_options(const struct arguments *arguments, struct host_options *options);

#endif
