/*
 * This module has the elliptic-curve cryptography of SGP.22 §2.6.7: ECDSA with SHA-256, and ECDH.
 * Its keys are plain bytes, so session memory and objects can hold them.
 */
#ifndef AUTH_ECC_H
#define AUTH_ECC_H

#include <errno.h>
#include <openssl/types.h>

#include "apdu/bytes.h"

enum {
    ECC_SECRET_SIZE = 32,
    ECC_POINT_SIZE = 1 + 2 * ECC_SECRET_SIZE, /* 04, x and y */
    ECC_SIGNATURE_SIZE = 2 * ECC_SECRET_SIZE, /* r and s */
};

/* The values are stored in the card file. */
enum ecc_curve {
    ECC_P256,
    ECC_BRAINPOOL_P256R1,
    ECC_CURVE_COUNT,
};

struct ecc_public_key {
    uint8_t curve; /* An `enum ecc_curve` */
    uint8_t point[ECC_POINT_SIZE];
};

struct ecc_key {
    struct ecc_public_key public_key;
    uint8_t secret[ECC_SECRET_SIZE];
};

enum ecc_verdict {
    ECC_OK,
    ECC_INVALID, /* The signature is wrong, or the peer's point is not on the curve. */
    ECC_FAILED,  /* A call to libcrypto failed. */
};

/* libcrypto fails in the same way for bad input as for a lack of memory, and its queue of errors
 * often loses the cause. This tells the two apart, if errno was 0 before the call. */
static inline bool libcrypto_lacked_memory(void)
{
    return errno == ENOMEM;
}

bool ecc_generate(enum ecc_curve curve, struct ecc_key *key);

/* The message of these two is its `count` parts, joined. */
bool ecc_sign(const struct ecc_key *key, const bytes_t *parts, size_t count,
              uint8_t signature[ECC_SIGNATURE_SIZE]);
enum ecc_verdict ecc_verify(const struct ecc_public_key *key, const bytes_t *parts, size_t count,
                            bytes_t signature);

/* Gives the x of the shared point. `peer` must be an uncompressed point of the key's curve. */
enum ecc_verdict ecc_agree(const struct ecc_key *key, bytes_t peer,
                           uint8_t shared[ECC_SECRET_SIZE]);

/* Returns the key in libcrypto's form for the caller to free, or NULL. `secret` may be NULL. */
EVP_PKEY *ecc_to_libcrypto(const struct ecc_public_key *key, const uint8_t *secret);
/* Fills `secret` too unless that is NULL. A key that is on neither curve is ECC_INVALID. */
enum ecc_verdict ecc_from_libcrypto(const EVP_PKEY *from, struct ecc_public_key *key,
                                    uint8_t *secret);

#endif
