/*
 * This module reads the certificates of CIs, EUMs and eUICCs from a user's folder, with their
 * private keys. It knows each by its content, so the names of the files do not matter.
 */
#ifndef PERSO_BUILD_PKI_FOLDER_H
#define PERSO_BUILD_PKI_FOLDER_H

#include <vusim.h>

#include "auth/credential.h"

enum {
    PKI_COUNT_MAX = 64, /* The limit for certificates, and that for keys */
    PKI_NAME_SIZE = 128,
};

struct pki_certificate {
    char file[PKI_NAME_SIZE]; /* Its path within the folder, for messages */
    struct certificate says;
    struct credential credential;
    bool has_key;
};

struct pki_folder {
    struct pki_certificate certificates[PKI_COUNT_MAX];
    size_t count;
    struct ecc_key keys[PKI_COUNT_MAX];
    size_t key_count;
    char unsupported[PKI_NAME_SIZE]; /* A CI that was left out for its curve, or else empty */
};

/* Fills a zeroed `folder`. It checks no signature. */
bool pki_folder_read(const char *path, struct pki_folder *folder, struct vusim_error *error);

#endif
