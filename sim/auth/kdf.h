/* This module has two key derivation functions: that of TS 33.220 Annex B.2, which GBA, EPS and 5G
 * use, and that of ANSI X9.63, which follows ECDH. */
#ifndef AUTH_KDF_H
#define AUTH_KDF_H

#include "apdu/bytes.h"

enum {
    KDF_KEY_SIZE = 32,
};

/* Computes HMAC-SHA-256(key, FC || P0 || L0 || P1 || L1 ...) for up to four parameters of up to 255
 * bytes each. */
bool kdf_derive(bytes_t key, uint8_t fc, const bytes_t *parameters, size_t count,
                uint8_t derived[KDF_KEY_SIZE]);

/* Fills `derived` by X9.63 with SHA-256. */
bool kdf_x963(bytes_t secret, bytes_t shared_info, uint8_t *derived, size_t len);

#endif
