/* This module finds out what is amiss with the system's pcscd, when its vpcd does not answer. */
#ifndef VUSIM_SYSTEM_PCSCD_H
#define VUSIM_SYSTEM_PCSCD_H

/* Returns advice on what to install or start. It only looks at files, since a call to pcscd's
 * socket may start pcscd. */
const char *system_pcscd_remedy(void);

#endif
