/*
 * This applet sends the proactive commands that a profile defines: some after TERMINAL PROFILE, and
 * those of a menu.
 */
#ifndef APPLETS_TOOLKIT_MENU_H
#define APPLETS_TOOLKIT_MENU_H

#include <vusim/applet.h>

/* This object is BER-TLV: at most one menu, then the commands that follow each TERMINAL PROFILE. */
#define OBJECT_TOOLKIT "toolkit"

enum {
    /* A menu holds the command that shows it, and then a menu or an action for each item. */
    TAG_MENU = 0xA1,
    /* An action holds commands, each of which is sent after the response to the one before. */
    TAG_ACTION = 0xA0,
    MENU_DEPTH_MAX = 4,
};

extern const struct vusim_applet menu_applet;

#endif
