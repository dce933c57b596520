#ifndef APPLETS_BUILTIN_H
#define APPLETS_BUILTIN_H

#include <vusim/applet.h>

/* This is the list of the applets that every card has. It ends with NULL. */
extern const struct vusim_applet *const builtin_applets[];

#endif
