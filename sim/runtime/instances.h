/*
 * This module binds the instances in the card's registry to the C modules that run them.
 *
 * Each applet that can run has a place. The applets that were appended to the card have the places
 * from 0 on, and each is its own first instance unless its kind is VUSIM_APPLET_MODULE. The
 * registry's instances have the places from FIRST_INSTANCE_PLACE on, by their numbers.
 */
#ifndef RUNTIME_INSTANCES_H
#define RUNTIME_INSTANCES_H

#include "privileged/content.h"
#include "runtime/card.h"

struct binding {
    const struct vusim_applet *module; /* NULL if there is no instance, or no module for it */
    uint8_t aid[REGISTRY_AID_SIZE_MAX], aid_length;
};

struct instance {
    struct installed_applet installed; /* Its applet is the module of `bound`. */
    bool is_selectable;
    struct binding bound;
    struct binding settled; /* The binding for which the sessions hold state */
};

struct instances {
    struct instance items[INSTANCE_COUNT_MAX];
    uint32_t unsettled; /* A bit for each number that has been bound anew since the last settling */
    /* A bit for each applet that is locked or deleted, or whose AID an instance has taken */
    uint64_t hidden;
};

/* Gives the card its table if it has none. Call this before a registry is stored. */
bool instances_prepare(vusim_card *card);
/* Makes the table follow the registry and the card's applets. It leaves the sessions alone. */
void instances_bind(vusim_card *card);

/* Returns whether DELETE has removed an added plain applet, which is then only a module. */
static inline bool applet_is_deleted(const struct fs *memory, const struct vusim_applet *applet)
{
    return applet_is_added(applet) && applet->kind == VUSIM_APPLET_PLAIN &&
           aid_list_has(fs_object_value(memory, OBJECT_DELETED_APPLETS), applet->aid);
}

/* No applet has a place from this one on. */
static inline size_t card_place_limit(const vusim_card *card)
{
    return card->instances ? APPLET_PLACE_COUNT : card->applet_count;
}

/* Returns what is bound to a place, in any state; or NULL. */
const struct installed_applet *card_bound_at(const vusim_card *card, size_t place);
/* Returns the applet in a place if it may now be selected and told of events; or else NULL. */
const struct installed_applet *card_applet_at(const vusim_card *card, size_t place);

/* Returns the AID that selects an applet. That of an ADF's applet is only the start of one. */
bytes_t installed_aid(const vusim_card *card, const struct installed_applet *installed);
/* Finds an instance's entry. Returns false for an applet that is not in the registry. */
bool installed_entry(const vusim_card *card, const struct installed_applet *installed,
                     struct registry_entry *entry);

#endif
