/* This module finds out what is amiss with the system's pcscd, when its vpcd does not answer. */
#ifndef SERVER_PCSCD_SYSTEM_H
#define SERVER_PCSCD_SYSTEM_H

/* Returns advice on what to install or start. It only looks at files, since a call to pcscd's
 * socket may start pcscd. */
const char *system_pcscd_remedy(void);

#endif
