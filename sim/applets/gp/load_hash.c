/* A hash lasts for many commands in session memory, which is copied and saved as plain bytes. Only
 * libcrypto's older interface has contexts without pointers. */
#define OPENSSL_SUPPRESS_DEPRECATED
#include "applets/gp/load_hash.h"

bool load_hash_begin(struct load_hash *hash, bytes_t expected)
{
    *hash = (struct load_hash){.size = (uint8_t)expected.len};
    buffer_put(&BUFFER_OF(hash->expected), expected);
    switch (expected.len) {
    case SHA_DIGEST_LENGTH:
        return SHA1_Init(&hash->sha1);
    case SHA256_DIGEST_LENGTH:
        return SHA256_Init(&hash->sha256);
    case SHA384_DIGEST_LENGTH:
        return SHA384_Init(&hash->sha512);
    case SHA512_DIGEST_LENGTH:
        return SHA512_Init(&hash->sha512);
    default:
        return expected.len == 0;
    }
}

/* SHA-384 differs from SHA-512 only in how its context begins. */
void load_hash_add(struct load_hash *hash, bytes_t data)
{
    if (hash->size == SHA_DIGEST_LENGTH)
        SHA1_Update(&hash->sha1, data.data, data.len);
    else if (hash->size == SHA256_DIGEST_LENGTH)
        SHA256_Update(&hash->sha256, data.data, data.len);
    else if (hash->size > 0)
        SHA512_Update(&hash->sha512, data.data, data.len);
}

bool load_hash_matches(struct load_hash *hash)
{
    uint8_t actual[SHA512_DIGEST_LENGTH] = {0};
    if (hash->size == SHA_DIGEST_LENGTH)
        SHA1_Final(actual, &hash->sha1);
    else if (hash->size == SHA256_DIGEST_LENGTH)
        SHA256_Final(actual, &hash->sha256);
    else if (hash->size > 0)
        SHA512_Final(actual, &hash->sha512);
    return memcmp(actual, hash->expected, sizeof actual) == 0;
}
