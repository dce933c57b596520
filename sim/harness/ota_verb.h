/* The verb `ota` makes secured packets for a card. docs/reference/ota.md describes it. */
#ifndef HARNESS_OTA_VERB_H
#define HARNESS_OTA_VERB_H

#include "harness/checked_request.h"

bool do_ota(const struct request *request, struct vusim_error *error);

#endif
