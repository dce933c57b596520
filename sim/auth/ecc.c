#include "auth/ecc.h"

#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>

enum {
    DER_SIGNATURE_SIZE_MAX = ECC_SIGNATURE_SIZE + 8,
    CURVE_NAME_SIZE = 64,
};

static const struct {
    int id;
    const char *name;
} curves[ECC_CURVE_COUNT] = {
    [ECC_P256] = {NID_X9_62_prime256v1, SN_X9_62_prime256v1},
    [ECC_BRAINPOOL_P256R1] = {NID_brainpoolP256r1, SN_brainpoolP256r1},
};

/* The program that has loaded libvusim must not find our errors in libcrypto's queue. */
static enum ecc_verdict invalid(void)
{
    ERR_clear_error();
    return ECC_INVALID;
}

static enum ecc_verdict invalid_or_failed(void)
{
    return libcrypto_lacked_memory() ? ECC_FAILED : invalid();
}

static bool put_number(const BIGNUM *number, uint8_t out[ECC_SECRET_SIZE])
{
    return BN_bn2binpad(number, out, ECC_SECRET_SIZE) == ECC_SECRET_SIZE;
}

EVP_PKEY *ecc_to_libcrypto(const struct ecc_public_key *key, const uint8_t *secret)
{
    if (key->curve >= ECC_CURVE_COUNT)
        return NULL;
    BIGNUM *number = secret ? BN_bin2bn(secret, ECC_SECRET_SIZE, NULL) : NULL;
    OSSL_PARAM_BLD *list = OSSL_PARAM_BLD_new();
    bool is_listed =
        list &&
        OSSL_PARAM_BLD_push_utf8_string(list, OSSL_PKEY_PARAM_GROUP_NAME, curves[key->curve].name,
                                        0) &&
        OSSL_PARAM_BLD_push_octet_string(list, OSSL_PKEY_PARAM_PUB_KEY, key->point,
                                         ECC_POINT_SIZE) &&
        (!secret || (number && OSSL_PARAM_BLD_push_BN(list, OSSL_PKEY_PARAM_PRIV_KEY, number)));
    OSSL_PARAM *parameters = is_listed ? OSSL_PARAM_BLD_to_param(list) : NULL;
    EVP_PKEY_CTX *context = parameters ? EVP_PKEY_CTX_new_from_name(NULL, "EC", NULL) : NULL;
    EVP_PKEY *result = NULL;
    if (context && EVP_PKEY_fromdata_init(context) > 0)
        EVP_PKEY_fromdata(context, &result, secret ? EVP_PKEY_KEYPAIR : EVP_PKEY_PUBLIC_KEY,
                          parameters);
    EVP_PKEY_CTX_free(context);
    OSSL_PARAM_free(parameters);
    OSSL_PARAM_BLD_free(list);
    BN_clear_free(number);
    return result;
}

static bool get_number(const EVP_PKEY *from, const char *name, uint8_t out[ECC_SECRET_SIZE])
{
    BIGNUM *number = NULL;
    bool done = EVP_PKEY_get_bn_param(from, name, &number) && put_number(number, out);
    BN_clear_free(number);
    return done;
}

enum ecc_verdict ecc_from_libcrypto(const EVP_PKEY *from, struct ecc_public_key *key,
                                    uint8_t *secret)
{
    char name[CURVE_NAME_SIZE];
    if (!EVP_PKEY_get_group_name(from, name, sizeof name, NULL))
        return invalid();
    key->curve = 0;
    while (strcmp(name, curves[key->curve].name) != 0)
        if (++key->curve == ECC_CURVE_COUNT)
            return invalid();
    key->point[0] = POINT_CONVERSION_UNCOMPRESSED;
    return get_number(from, OSSL_PKEY_PARAM_EC_PUB_X, key->point + 1) &&
                   get_number(from, OSSL_PKEY_PARAM_EC_PUB_Y, key->point + 1 + ECC_SECRET_SIZE) &&
                   (!secret || get_number(from, OSSL_PKEY_PARAM_PRIV_KEY, secret))
               ? ECC_OK
               : ECC_FAILED;
}

bool ecc_generate(enum ecc_curve curve, struct ecc_key *key)
{
    EVP_PKEY *made = EVP_PKEY_Q_keygen(NULL, NULL, "EC", curves[curve].name);
    bool done = made && ecc_from_libcrypto(made, &key->public_key, key->secret) == ECC_OK;
    EVP_PKEY_free(made);
    return done;
}

/* libcrypto has a signature in DER, and SGP.22 as two numbers of a fixed size. */

static bool signature_from_der(bytes_t der, uint8_t signature[ECC_SIGNATURE_SIZE])
{
    ECDSA_SIG *pair = d2i_ECDSA_SIG(NULL, &der.data, (long)der.len);
    bool done = pair && put_number(ECDSA_SIG_get0_r(pair), signature) &&
                put_number(ECDSA_SIG_get0_s(pair), signature + ECC_SECRET_SIZE);
    ECDSA_SIG_free(pair);
    return done;
}

/* Returns the length, which is not positive after a failure. */
static int signature_to_der(const uint8_t *signature, uint8_t der[DER_SIGNATURE_SIZE_MAX])
{
    ECDSA_SIG *pair = ECDSA_SIG_new();
    BIGNUM *r = BN_bin2bn(signature, ECC_SECRET_SIZE, NULL);
    BIGNUM *s = BN_bin2bn(signature + ECC_SECRET_SIZE, ECC_SECRET_SIZE, NULL);
    int len = 0;
    if (pair && r && s && ECDSA_SIG_set0(pair, r, s)) {
        len = i2d_ECDSA_SIG(pair, &der);
    } else {
        BN_free(r);
        BN_free(s);
    }
    ECDSA_SIG_free(pair);
    return len;
}

bool ecc_sign(const struct ecc_key *key, const bytes_t *parts, size_t count,
              uint8_t signature[ECC_SIGNATURE_SIZE])
{
    uint8_t der[DER_SIGNATURE_SIZE_MAX];
    size_t len = sizeof der;
    EVP_PKEY *signer = ecc_to_libcrypto(&key->public_key, key->secret);
    EVP_MD_CTX *context = signer ? EVP_MD_CTX_new() : NULL;
    bool done = context && EVP_DigestSignInit(context, NULL, EVP_sha256(), NULL, signer) > 0;
    for (size_t i = 0; done && i < count; i++)
        done = EVP_DigestSignUpdate(context, parts[i].data, parts[i].len) > 0;
    done = done && EVP_DigestSignFinal(context, der, &len) > 0 &&
           signature_from_der((bytes_t){der, len}, signature);
    EVP_MD_CTX_free(context);
    EVP_PKEY_free(signer);
    return done;
}

enum ecc_verdict ecc_verify(const struct ecc_public_key *key, const bytes_t *parts, size_t count,
                            bytes_t signature)
{
    if (signature.len != ECC_SIGNATURE_SIZE)
        return ECC_INVALID;
    uint8_t der[DER_SIGNATURE_SIZE_MAX];
    errno = 0;
    int len = signature_to_der(signature.data, der);
    EVP_PKEY *signer = len > 0 ? ecc_to_libcrypto(key, NULL) : NULL;
    EVP_MD_CTX *context = signer ? EVP_MD_CTX_new() : NULL;
    bool is_ready = context && EVP_DigestVerifyInit(context, NULL, EVP_sha256(), NULL, signer) > 0;
    for (size_t i = 0; is_ready && i < count; i++)
        is_ready = EVP_DigestVerifyUpdate(context, parts[i].data, parts[i].len) > 0;
    enum ecc_verdict verdict = ECC_FAILED;
    if (is_ready)
        verdict =
            EVP_DigestVerifyFinal(context, der, (size_t)len) == 1 ? ECC_OK : invalid_or_failed();
    EVP_MD_CTX_free(context);
    EVP_PKEY_free(signer);
    return verdict;
}

/* Both curves have the cofactor 1, so any point of the curve is sound, and oct2point checks that.
 */
enum ecc_verdict ecc_agree(const struct ecc_key *key, bytes_t peer, uint8_t shared[ECC_SECRET_SIZE])
{
    if (peer.len != ECC_POINT_SIZE || peer.data[0] != POINT_CONVERSION_UNCOMPRESSED)
        return ECC_INVALID;
    BIGNUM *ours = BN_bin2bn(key->secret, ECC_SECRET_SIZE, NULL);
    BIGNUM *x = BN_new();
    EC_GROUP *curve = EC_GROUP_new_by_curve_name(curves[key->public_key.curve].id);
    EC_POINT *theirs = curve ? EC_POINT_new(curve) : NULL;
    EC_POINT *product = curve ? EC_POINT_new(curve) : NULL;
    enum ecc_verdict verdict = ECC_FAILED;
    if (ours && x && theirs && product) {
        errno = 0;
        if (!EC_POINT_oct2point(curve, theirs, peer.data, peer.len, NULL))
            verdict = invalid_or_failed();
        else if (EC_POINT_mul(curve, product, NULL, theirs, ours, NULL) &&
                 EC_POINT_get_affine_coordinates(curve, product, x, NULL, NULL) &&
                 put_number(x, shared))
            verdict = ECC_OK;
    }
    EC_POINT_clear_free(product);
    EC_POINT_free(theirs);
    EC_GROUP_free(curve);
    BN_clear_free(x);
    BN_clear_free(ours);
    return verdict;
}
