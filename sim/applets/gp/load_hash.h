/*
 * This module computes the Load File Data Block Hash (Card Specification 2.3.1 §C.2) as the blocks
 * arrive. The size of the hash that INSTALL [for load] gave names the algorithm.
 */
#ifndef APPLETS_GP_LOAD_HASH_H
#define APPLETS_GP_LOAD_HASH_H

#include <openssl/sha.h>

#include "apdu/bytes.h"

/* A hash that is all zeros expects nothing. */
struct load_hash {
    uint8_t expected[SHA512_DIGEST_LENGTH], size;
    union {
        SHA_CTX sha1;
        SHA256_CTX sha256;
        SHA512_CTX sha512;
    };
};

/* Returns false if no algorithm has the size of `expected`, which may be empty. */
bool load_hash_begin(struct load_hash *hash, bytes_t expected);
void load_hash_add(struct load_hash *hash, bytes_t data);
bool load_hash_matches(struct load_hash *hash);

#endif
