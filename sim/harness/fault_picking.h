/* This module decides which of a card's faults a command suffers. */
#ifndef HARNESS_FAULT_PICKING_H
#define HARNESS_FAULT_PICKING_H

#include "perso/profile/fault.h"

/* Counts the command for each fault that it matches, and returns the first that is due, or NULL.
 * The session is as it was, except that its exchange then describes the command. */
const struct fault *faults_pick(struct faults *faults, struct session *session, bytes_t apdu);

#endif
