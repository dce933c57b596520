/* The verb `euicc` installs, changes, enables and lists the eSIM profiles of a card. */
#ifndef HARNESS_EUICC_VERB_H
#define HARNESS_EUICC_VERB_H

#include "harness/checked_request.h"

bool do_euicc(const struct request *request, struct vusim_error *error);

#endif
