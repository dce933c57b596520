/* This applet is an eUICC's ISD-R, through which an LPA calls the ES10 functions (SGP.22 v2). */
#ifndef APPLETS_ISD_R_H
#define APPLETS_ISD_R_H

#include "privileged/euicc.h"

extern const struct security_domain isd_r;
/* A terminal can select the ECASD, as on a physical eUICC, but only the ISD-R uses its keys. */
extern const struct security_domain ecasd_domain;

#endif
