/* This module knows which of the services that a SAIP package can demand the card has. */
#ifndef APPLETS_ISD_R_SERVICES_H
#define APPLETS_ISD_R_SERVICES_H

#include "apdu/pe_status.h"

/* Returns the UICCCapability, in which 1 << N stands for bit N. */
uint32_t services_capability(void);

/*
 * Checks the version and the mandatory services, templates and libraries in a package's header.
 * Unless the result is PE_OK, `error` says what the card lacks. A malformed header is left for the
 * builder to refuse.
 */
enum pe_code services_check_header(vusim_channel *channel, bytes_t package,
                                   struct vusim_error *error);

#endif
