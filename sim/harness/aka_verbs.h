/* These are the verbs with which the network authenticates a card. docs/reference/network.md
 * describes them.
 */
#ifndef HARNESS_AKA_VERBS_H
#define HARNESS_AKA_VERBS_H

#include "harness/checked_request.h"

bool do_challenge(const struct request *request, struct vusim_error *error);
bool do_resync(const struct request *request, struct vusim_error *error);

#endif
