/* The names of the services in the service tables. */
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

/* NULL for a number that has none. */
const char *service_name(enum service_table table, unsigned number);
/* Takes a number, or a name in any letter case. */
bool service_parse(enum service_table table, const char *text, unsigned *number,
                   struct vusim_error *error);
/* In EF.SST, whether it is both allocated and activated. */
bool service_is_on(enum service_table table, bytes_t content, unsigned number);

#endif
