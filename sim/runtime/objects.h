/*
 * This module gives applets their persistent objects. An added applet's objects are stored as
 * "applet.APPLET.NAME", and an instance's as "instance.N.NAME". So neither can touch the card's own
 * or another's.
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
bool applet_object_name_is_valid(const char *name);

/* Empties the objects of an instance, within the open transaction. Fails if memory is short. */
bool objects_erase_instance(vusim_card *card, unsigned number);
/* Does the same for an applet that was added. */
bool objects_erase_applet(vusim_card *card, const struct vusim_applet *added);

/* Reads an object of any applet, as vusim_object_read does for the running one. */
bytes_t applet_object(const vusim_card *card, const struct installed_applet *owner,
                      const char *name);

#endif
