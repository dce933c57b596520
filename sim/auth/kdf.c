#include "auth/kdf.h"

#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <openssl/sha.h>

enum {
    LENGTH_SIZE = 2,
    COUNTER_SIZE = 4,
    INPUT_SIZE_MAX = 1 + 4 * (UINT8_MAX + LENGTH_SIZE),
};

bool kdf_derive(bytes_t key, uint8_t fc, const bytes_t *parameters, size_t count,
                uint8_t derived[KDF_KEY_SIZE])
{
    uint8_t storage[INPUT_SIZE_MAX];
    struct vusim_buffer s = BUFFER_OF(storage);
    buffer_put(&s, BYTES(fc));
    for (size_t i = 0; i < count; i++) {
        buffer_put(&s, parameters[i]);
        buffer_put_number(&s, parameters[i].len, LENGTH_SIZE);
    }
    return !s.overflow && HMAC(EVP_sha256(), key.data, (int)key.len, s.data, s.len, derived, NULL);
}

/* libcrypto 3.0 has this function as X963KDF, but that crashes if its first allocation fails. */
bool kdf_x963(bytes_t secret, bytes_t shared_info, uint8_t *derived, size_t len)
{
    uint8_t counter[COUNTER_SIZE], block[SHA256_DIGEST_LENGTH];
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    bool done = context != NULL;
    for (size_t at = 0; done && at < len; at += sizeof block) {
        number_to_bytes(1 + at / sizeof block, counter, sizeof counter);
        done = EVP_DigestInit_ex(context, EVP_sha256(), NULL) &&
               EVP_DigestUpdate(context, secret.data, secret.len) &&
               EVP_DigestUpdate(context, counter, sizeof counter) &&
               EVP_DigestUpdate(context, shared_info.data, shared_info.len) &&
               EVP_DigestFinal_ex(context, block, NULL);
        if (done)
            memcpy(derived + at, block, len - at < sizeof block ? len - at : sizeof block);
    }
    explicit_bzero(block, sizeof block);
    EVP_MD_CTX_free(context);
    return done;
}
