/*
 * This module decides whether a card can take an instance (Card Specification 2.3.1 §9.3.6 and
 * TS 102 226 §8.2.1.3.2). It needs no channel, so INSTALL and profiles share it.
 */
#ifndef APPLETS_GP_INSTANCE_CHECK_H
#define APPLETS_GP_INSTANCE_CHECK_H

#include "apdu/gp_registry.h"

/* This describes the card that is to take the instance. */
struct instance_site {
    bytes_t registry; /* It does not have the instance yet. */
    /*
     * These name what has an AID or a TAR outside the registry, as in "ADF.USIM", or return NULL.
     * Either function may itself be NULL.
     */
    const char *(*owner_of_aid)(const void *context, bytes_t aid);
    const char *(*owner_of_tar)(const void *context, bytes_t tar);
    const void *context;
};

/*
 * Checks the instance's AID, privileges and install parameters. An instance with the AID of its own
 * module is not checked against `owner_of_aid`, as it takes that applet's place. The error names
 * the field that is at fault, and INSTALL answers it with 6A80.
 */
bool instance_check(const struct instance_site *site, const struct registry_entry *instance,
                    struct vusim_error *error);
/* This is the part of instance_check that a change of privileges needs. */
bool instance_check_privileges(bytes_t registry, const struct registry_entry *instance,
                               struct vusim_error *error);

/*
 * Replaces each menu identifier 00 in checked install parameters with the first free one from 128
 * on. The registry keeps the result, so that the identifier stays when other instances go.
 */
bool instance_number_menu(bytes_t registry, uint8_t *parameters, size_t len,
                          struct vusim_error *error);

#endif
