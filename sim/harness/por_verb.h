/* The verb `por` opens a card's proof of receipt. docs/reference/ota.md describes it. */
#ifndef HARNESS_POR_VERB_H
#define HARNESS_POR_VERB_H

#include "harness/checked_request.h"

bool do_por(const struct request *request, struct vusim_error *error);

#endif
