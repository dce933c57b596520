#include "auth/kdf.h"

#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <openssl/kdf.h>

enum {
    LENGTH_SIZE = 2,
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

bool kdf_x963(bytes_t secret, bytes_t shared_info, uint8_t *derived, size_t len)
{
    char digest[] = "SHA256";
    const OSSL_PARAM parameters[] = {
        OSSL_PARAM_construct_utf8_string(OSSL_KDF_PARAM_DIGEST, digest, 0),
        OSSL_PARAM_construct_octet_string(OSSL_KDF_PARAM_KEY, (void *)secret.data, secret.len),
        OSSL_PARAM_construct_octet_string(OSSL_KDF_PARAM_INFO, (void *)shared_info.data,
                                          shared_info.len),
        OSSL_PARAM_construct_end(),
    };
    EVP_KDF *kdf = EVP_KDF_fetch(NULL, OSSL_KDF_NAME_X963KDF, NULL);
    EVP_KDF_CTX *context = kdf ? EVP_KDF_CTX_new(kdf) : NULL;
    bool done = context && EVP_KDF_derive(context, derived, len, parameters) > 0;
    EVP_KDF_CTX_free(context);
    EVP_KDF_free(kdf);
    return done;
}
