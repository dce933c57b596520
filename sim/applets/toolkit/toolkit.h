/* This applet has the commands of the card application toolkit (TS 102 221 §11.2). */
#ifndef APPLETS_TOOLKIT_H
#define APPLETS_TOOLKIT_H

#include <vusim/applet.h>

extern const struct vusim_applet toolkit_applet;

/*
 * This handles any of the four toolkit commands, in class 80 or A0. It always answers with the
 * status words of class 80.
 */
vusim_process toolkit_process;

#endif
