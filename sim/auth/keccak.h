/*
 * This module is the permutation Keccak-f[1600] (FIPS 202 §3), which TUAK needs and libcrypto does
 * not export.
 */
#ifndef AUTH_KECCAK_H
#define AUTH_KECCAK_H

#include <stdint.h>

enum {
    KECCAK_STATE_SIZE = 200,
};

void keccak_permute(uint8_t state[KECCAK_STATE_SIZE]);

#endif
