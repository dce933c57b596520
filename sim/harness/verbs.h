/* What the control socket's requests do: docs/control.md. */
#ifndef VUSIM_VERBS_H
#define VUSIM_VERBS_H

#include "server/control.h"

#define CONTROL_VARIABLE "VUSIM_CONTROL"

/* What follows the verb on the command line of `vusim ctl` */
enum verb_operands {
    TAKES_NOTHING,
    TAKES_NAME,
    TAKES_KEY, /* or none */
    TAKES_CHANGES,
    TAKES_FAULT,   /* or "clear", or nothing */
    TAKES_COMMAND, /* likewise; a proactive one, whose name needs no key */
};

bool verb_find(const char *name, enum verb_operands *operands, struct vusim_error *error);

/* Its context is a `struct host`. */
request_handler verbs_handle;

#endif
