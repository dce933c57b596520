/* This module raises the limit on open files, which a fleet soon reaches. */
#ifndef SERVER_DESCRIPTORS_H
#define SERVER_DESCRIPTORS_H

#include <sys/resource.h>
#include <vusim.h>

/* Makes sure that `count` more descriptors can be opened, or fails with the limit that they need.
 * It raises the soft limit, with room to spare if the hard limit allows, and leaves the limits as
 * they were in `original`. */
bool descriptors_allow(size_t count, struct rlimit *original, struct vusim_error *error);

#endif
