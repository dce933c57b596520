/* This module lists the applets that every card has. */
#ifndef APPLETS_BUILTIN_H
#define APPLETS_BUILTIN_H

#include <vusim/applet.h>

/* The list ends with NULL. */
extern const struct vusim_applet *const builtin_applets[];

#endif
