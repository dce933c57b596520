/*
 * This header declares what a security domain needs to manage the card's content: the modules, the
 * registry, and the instances in it. None of it is exported.
 */
#ifndef PRIVILEGED_INSTANCES_H
#define PRIVILEGED_INSTANCES_H

#include "apdu/gp_registry.h"
#include "privileged.h"

/*
 * A security domain is a built-in plain applet whose AID depends on the card. Its `applet.aid` is
 * empty. An ADF, an added applet or an instance with the same AID goes before it.
 */
struct security_domain {
    struct vusim_applet applet;
    bytes_t (*aid)(const vusim_card *card); /* It is empty if the card has no such domain. */
    const char *prefix; /* The names of its keys' objects start with this and a dot. */
    /* Ends what the earlier commands have begun, at INITIALIZE UPDATE or a failed write; or NULL */
    void (*forget)(vusim_channel *channel);
    bool is_of_chip; /* It belongs to an eUICC itself, and so outlasts a switch of profiles. */
};

/* Returns whether the running applet is a domain that `is_of_chip`. */
bool vusim_runs_for_chip(const vusim_channel *channel);
/* Returns whether the card is an eUICC, and keeps this AID for the ISD-R, the ECASD or an ISD-P. */
bool vusim_chip_keeps_aid(const vusim_card *card, bytes_t aid);

/* Reads one of the card's own objects, whichever applet is running. */
bytes_t vusim_card_object(const vusim_card *card, const char *name);
const vusim_card *vusim_card_of(const vusim_channel *channel);

/* Lists the C modules of which INSTALL can make an instance. Returns NULL past the last. */
const struct vusim_applet *vusim_module_at(const vusim_card *card, size_t index);
/* Returns the C module that runs an instance, or NULL if the card lacks it. */
const struct vusim_applet *vusim_module_of(const vusim_card *card,
                                           const struct registry_entry *instance);
/* Returns the transient memory that an instance needs for one logical channel. */
size_t vusim_module_volatile_size(const struct vusim_applet *module);

/* The bytes are valid until the registry's next change. */
bytes_t vusim_registry(const vusim_card *card);
/* Stores the entry in the place of the one with its AID, or else as the newest. */
vusim_sw vusim_registry_store(vusim_channel *channel, const struct registry_entry *entry);
/* Removes the entry with this AID. An instance's objects go with it. */
vusim_sw vusim_registry_remove(vusim_channel *channel, bytes_t aid);

/* Finds the number for a new instance. Returns false if the card has as many as it can take. */
bool vusim_instance_number(const vusim_card *card, uint8_t *number);
/* Runs the `install` of an instance that is in the registry, and whose module the card has. */
vusim_sw vusim_instance_install(vusim_channel *channel, unsigned number);
/* Returns whether any channel of any of the card's sessions has the instance selected. */
bool vusim_instance_is_selected(const vusim_channel *channel, unsigned number);

#endif
