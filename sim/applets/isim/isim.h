/* This applet is the ISIM application of TS 31.103. The UICC applet serves its files. */
#ifndef APPLETS_ISIM_H
#define APPLETS_ISIM_H

#include "applets/aka/aka.h"

extern const struct vusim_applet isim_applet;
extern const struct aka_application isim_application;

#endif
