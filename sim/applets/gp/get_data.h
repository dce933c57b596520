/* This module has the data objects that GET DATA reads from the running security domain. */
#ifndef APPLETS_GP_GET_DATA_H
#define APPLETS_GP_GET_DATA_H

#include "apdu/gp_keys.h"
#include "apdu/tlv.h"

enum {
    /* The longest answer is the list of applications, of which this holds 200. */
    GET_DATA_RESPONSE_SIZE = 4096,
};

/* It serves the classes 00 and 80, with or without a secure channel. */
vusim_process domain_get_data;
/* It serves the odd instruction code CB, with which ISO 7816-4 reads the list of applications. */
vusim_process domain_list_applications;
/* Fails if the domain cannot store the data object. */
bool domain_data_check(struct tlv datum, struct vusim_error *error);
/* Stores a data object that STORE DATA has brought, or refuses it with a note. */
vusim_sw domain_store_data(vusim_channel *channel, uint32_t tag, bytes_t value);

#endif
