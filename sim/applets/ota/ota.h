/*
 * This applet receives secured packets by SMS-PP (TS 102 225 and TS 31.115), and passes each to the
 * application that has its TAR. The header declares what is needed to personalise it.
 */
#ifndef APPLETS_OTA_H
#define APPLETS_OTA_H

#include "apdu/tars.h"
#include "privileged.h"

extern const struct vusim_applet ota_applet;

#define OBJECT_OTA_LEVEL "ota.msl"

enum {
    OTA_DEFAULT_LEVEL = 0x02, /* A packet needs a cryptographic checksum. */
};

#endif
