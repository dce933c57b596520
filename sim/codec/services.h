/* This module names the services of EF.UST, EF.EST, EF.IST and EF.SST. */
#ifndef CODEC_SERVICES_H
#define CODEC_SERVICES_H

#include "apdu/bytes.h"

enum service_table {
    SERVICES_UST,
    SERVICES_EST,
    SERVICES_IST,
    SERVICES_SST,
};

enum {
    SERVICE_MAX = 2048,
};

/* Returns the name of a service, or NULL if its number has none. */
const char *service_name(enum service_table table, unsigned number);
/* Parses a service's number, or its name in any letter case. */
bool service_parse(enum service_table table, const char *text, unsigned *number,
                   struct vusim_error *error);
/*
 * Returns whether the table's `content` has the service on. In EF.SST, the service must be both
 * allocated and activated.
 */
bool service_is_on(enum service_table table, bytes_t content, unsigned number);

#endif
