/* This module finds the instances whose C module the card lacks. They keep their place in the
 * registry and their objects, and run again once the module is added. */
#ifndef RUNTIME_MISSING_MODULES_H
#define RUNTIME_MISSING_MODULES_H

#include "privileged/instances.h"

#define MISSING_MODULE_REMEDY "add it with --applet"

/* Returns whether the entry is such an instance. If so, `need` gets a sentence that says so. */
bool module_is_missing(const vusim_card *card, const struct registry_entry *entry,
                       struct vusim_error *need);

/* Leaves a note for each such instance that a SELECT of this AID, or start of one, would match. */
void missing_modules_note(vusim_channel *channel, bytes_t aid);

#endif
