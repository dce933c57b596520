/* This module puts a toolkit exchange into words, as docs/reference/toolkit.md describes. */
#ifndef TRACE_TOOLKIT_H
#define TRACE_TOOLKIT_H

#include "trace/event.h"

/* Returns NULL for any other event, and if memory is short. `secrets` are vusim_secrets. */
json_t *toolkit_json(const struct event *event, unsigned secrets);

#endif
