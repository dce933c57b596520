/* This module loads the shared objects of --applet, and lets each add its applets to a card. */
#ifndef SERVER_PLUGIN_H
#define SERVER_PLUGIN_H

#include <vusim.h>

/* Adds the applets of each file to the card. `paths` ends with NULL. */
bool plugins_add(vusim_card *card, const char *const *paths, struct vusim_error *error);

#endif
