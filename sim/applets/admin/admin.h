/* This applet has the administrative commands of TS 102 222. */
#ifndef APPLETS_ADMIN_H
#define APPLETS_ADMIN_H

#include "privileged.h"

extern const struct vusim_applet admin_applet;

#define OBJECT_DELETED_FILES "deleted_files"

/* These two make a file that is deleted and created again the same file: it keeps its name, its
 * secrecy and its advice on changes over the air. Call the first before `file` is deleted, and the
 * second once it has been created. */
vusim_sw recreation_remember(vusim_channel *channel, const vusim_file *file);
vusim_sw recreation_restore(vusim_channel *channel, vusim_file *file);

#endif
