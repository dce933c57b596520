/* This module merges the registry's menu entries into one SET UP MENU (TS 102 241 §6.7.1.1). */
#ifndef RUNTIME_TOOLKIT_MAIN_MENU_H
#define RUNTIME_TOOLKIT_MAIN_MENU_H

#include "runtime/toolkit/toolkit_registry.h"

struct menu_item {
    uint8_t owner; /* The registrant's place, counted from 1; 0 for an item of the base */
    /* For an item of the base, the entry's number is the identifier that the base gave it. */
    struct menu_entry entry;
};

struct main_menu {
    struct cat_message base;
    bool has_entries; /* The registry adds at least one item. */
    size_t count;
    struct menu_item items[UINT8_MAX];
};

/* `base` is the SET UP MENU that the profile or an applet has sent by itself, and may be empty. */
void main_menu_merge(const struct registrants *list, bytes_t base, struct main_menu *menu);
/* This is main_menu_merge, but it keeps the entries that are hidden. */
void main_menu_arrange(const struct registrants *list, bytes_t base, struct main_menu *menu);
/* Writes the command. If the menu has to be cut to fit, a note says how. */
void main_menu_put(vusim_channel *channel, const struct main_menu *menu, struct vusim_buffer *out);

#endif
