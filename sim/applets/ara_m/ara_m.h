/*
 * This applet is the Access Rule Application Master (ARA-M) of GlobalPlatform's Secure Element
 * Access Control.
 */
#ifndef APPLETS_ARA_M_H
#define APPLETS_ARA_M_H

#include <vusim/applet.h>

extern const struct vusim_applet ara_m_applet;

#endif
