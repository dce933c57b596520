/*
 * This module stores what each applet has registered with the toolkit (TS 102 241 §6.3). An
 * applet's registration is one of its own objects, so it is undone, copied and deleted with the
 * others.
 */
#ifndef RUNTIME_TOOLKIT_TOOLKIT_REGISTRY_H
#define RUNTIME_TOOLKIT_TOOLKIT_REGISTRY_H

#include "apdu/install_parameters.h"
#include "runtime/session.h"

/* A registrant is an applet or an instance that has registered something. */
struct registrant {
    uint8_t place;
    bool is_selectable;
    struct toolkit_parameters parameters;
    /* These are toolkit objects: an event list, a duration, and for each menu entry an item whose
     * value starts with the entry's number. They are valid until the card's next write. */
    bytes_t objects;
};

struct registrants {
    size_t count;
    struct registrant items[ADDED_APPLET_COUNT_MAX + INSTANCE_COUNT_MAX];
};

/* Lists the added applets and then the instances, each from the oldest to the newest. */
void registrants_list(const vusim_card *card, struct registrants *list);

struct menu_entry {
    uint8_t number; /* The applet's own number for the entry */
    uint8_t identifier;
    uint8_t position; /* It counts from 1, and 0 is the end of the menu. */
    bytes_t text;     /* An alpha field, which is empty while the entry is hidden */
};

/* Takes the next of a registrant's menu entries from `rest`, which starts as its `objects`. */
bool registrant_next_entry(const struct registrant *registrant, bytes_t *rest,
                           struct menu_entry *entry);
bytes_t registrant_events(const struct registrant *registrant);

/* Gives the running applet's limits, or refuses with a note if it may not use the registry. */
vusim_sw toolkit_limits(vusim_channel *channel, struct toolkit_parameters *limits);

/* Makes each session compare the registry with what its terminal has, at its next command. */
void toolkit_registry_changed(vusim_card *card);

enum {
    APPLET_LABEL_SIZE = 80,
};

/* Names an applet for a note, as "the wallet applet" or "the instance F001020304 of wallet". */
const char *applet_label(const vusim_card *card, size_t place, char label[APPLET_LABEL_SIZE]);

#endif
