/* This module encrypts a SUPI with the ECIES profiles of TS 33.501 Annex C.3. */
#ifndef AUTH_ECIES_H
#define AUTH_ECIES_H

#include "apdu/bytes.h"

enum {
    ECIES_PRIVATE_KEY_SIZE = 32,
    ECIES_PUBLIC_KEY_SIZE_MAX = 33,
    ECIES_TEXT_SIZE_MAX = 255,
    ECIES_MAC_SIZE = 8,
};

/* The values are the protection scheme identifiers of Annex C.1. */
enum ecies_profile {
    ECIES_PROFILE_A = 1, /* Curve25519 */
    ECIES_PROFILE_B = 2, /* secp256r1 */
};

struct ecies_output {
    uint8_t public_key[ECIES_PUBLIC_KEY_SIZE_MAX]; /* The ephemeral public key */
    size_t public_key_size;
    uint8_t ciphertext[ECIES_TEXT_SIZE_MAX]; /* It is as long as the plaintext. */
    uint8_t mac[ECIES_MAC_SIZE];
};

/*
 * Encrypts `plaintext` for the home network. `ephemeral` must be fresh random bytes. Returns false
 * if `home_key` is not a public key of the profile's curve, if the plaintext is too long, or if
 * libcrypto fails.
 */
bool ecies_encrypt(enum ecies_profile profile, bytes_t home_key,
                   const uint8_t ephemeral[ECIES_PRIVATE_KEY_SIZE], bytes_t plaintext,
                   struct ecies_output *out);

#endif
