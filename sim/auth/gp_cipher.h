/*
 * This module has what GlobalPlatform does with a single DES or AES key (Card Specification 2.3.1
 * annex B). Its functions work in place on whole blocks, and fail only if libcrypto does.
 */
#ifndef AUTH_GP_CIPHER_H
#define AUTH_GP_CIPHER_H

#include "apdu/gp_keys.h"

enum {
    GP_DES_BLOCK = 8,
    GP_AES_BLOCK = 16,
    GP_CHECK_VALUE_SIZE = 3,
};

static inline size_t gp_block_size(const struct gp_key *key)
{
    return key->type == GP_KEY_AES ? GP_AES_BLOCK : GP_DES_BLOCK;
}

/* These two use CBC mode. `icv` has one block, or is NULL for zeros. */
bool gp_encipher(const struct gp_key *key, const uint8_t *icv, uint8_t *data, size_t len);
bool gp_decipher(const struct gp_key *key, const uint8_t *icv, uint8_t *data, size_t len);

/* Deciphers a key that PUT KEY brings: in ECB mode under a DES key, and in CBC mode under AES. */
bool gp_decipher_key(const struct gp_key *dek, uint8_t *data, size_t len);
/* The key's check value is the start of `block`. */
bool gp_check_value(const struct gp_key *key, uint8_t block[GP_AES_BLOCK]);

/* These two authenticate the concatenation of `parts`. The first takes an AES key. The second takes
 * a double DES key, pads the data, and is the "single DES plus final triple DES" of §B.1.2.2. */
bool gp_cmac(const struct gp_key *key, const bytes_t *parts, size_t count,
             uint8_t mac[GP_AES_BLOCK]);
bool gp_retail_mac(const struct gp_key *key, const uint8_t icv[GP_DES_BLOCK], const bytes_t *parts,
                   size_t count, uint8_t mac[GP_DES_BLOCK]);

/* The padding is 80 and then zeros, up to a whole block. gp_unpad fails if `data` lacks it. */
void gp_pad(struct vusim_buffer *data, size_t block_size);
bool gp_unpad(struct vusim_buffer *data, size_t block_size);

#endif
