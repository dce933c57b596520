/* What a toolkit exchange says, in words: docs/toolkit.md. */
#ifndef TRACE_TOOLKIT_H
#define TRACE_TOOLKIT_H

#include "trace/event.h"

/* NULL for any other event, and if memory is short. `secrets` are vusim_secrets. */
json_t *toolkit_json(const struct event *event, unsigned secrets);

#endif
