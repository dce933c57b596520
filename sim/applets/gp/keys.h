/* This module has the commands that change the keys of the running security domain. */
#ifndef APPLETS_GP_KEYS_H
#define APPLETS_GP_KEYS_H

#include "apdu/bytes.h"

enum {
    INS_PUT_KEY = 0xD8,
    TAG_KEY_IDENTIFIER = 0xD0,
    TAG_KEY_VERSION = 0xD2,
};

vusim_process domain_put_key;
/* Carries out a DELETE whose `data` starts with D0 or D2. The caller checks the command's security,
 * and writes the response. */
vusim_sw domain_delete_keys(vusim_channel *channel, bytes_t data);

#endif
