/* This applet is the issuer's security domain (GlobalPlatform Card Specification 2.3.1). */
#ifndef APPLETS_GP_ISD_H
#define APPLETS_GP_ISD_H

#include "privileged/instances.h"

/* Without this object, the domain has ISD_DEFAULT_AID. */
#define OBJECT_ISD_AID "isd.aid"
#define ISD_DEFAULT_AID 0xA0, 0x00, 0x00, 0x00, 0x03, 0x00, 0x00, 0x00

extern const struct security_domain isd;

#endif
