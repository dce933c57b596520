/*
 * This module gives applets their persistent objects. An added applet's objects are stored as
 * "applet.APPLET.NAME", so that it can touch neither the card's own nor another applet's.
 */
#ifndef RUNTIME_OBJECTS_H
#define RUNTIME_OBJECTS_H

#include "runtime/session.h"

/* These limits keep every stored name short enough for a profile to give. */
enum {
    APPLET_NAME_LENGTH_MAX = 16,
    APPLET_OBJECT_NAME_LENGTH_MAX = 24,
};

bool applet_name_is_valid(const char *name);

#endif
