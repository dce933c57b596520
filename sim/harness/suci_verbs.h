/* These are the verbs with which the home network makes a key for the SUCI, and uses it.
 * docs/reference/network.md describes them. */
#ifndef HARNESS_SUCI_VERBS_H
#define HARNESS_SUCI_VERBS_H

#include "harness/checked_request.h"

bool do_suci_key(const struct request *request, struct vusim_error *error);
bool do_deconceal(const struct request *request, struct vusim_error *error);

#endif
