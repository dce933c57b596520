/* This module changes the card's registry, and lets the sessions follow it. */
#ifndef RUNTIME_INSTALLATION_H
#define RUNTIME_INSTALLATION_H

#include "runtime/session.h"

/*
 * Binds the instances, and then makes each session forget those that are gone or have become
 * others. Call it between commands, whenever the registry or the card's applets may have changed.
 */
void instances_settle(vusim_card *card);

/* Returns whether any channel of any of the card's sessions has the applet in a place selected. */
bool place_is_selected(const vusim_card *card, size_t place);

#endif
