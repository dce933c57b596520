#include "auth/ecies.h"

#include <openssl/ec.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>

#include "auth/kdf.h"

enum {
    SHARED_SIZE = 32,
};

/* C.3.4, in the order in which the KDF gives them */
struct keys {
    uint8_t encryption[16], counter[16], mac[32];
};

/* Each of these two gives the shared secret, and in `own_key` the public key of `private_key`. */

static bool agree_x25519(bytes_t peer_key, const uint8_t *private_key, uint8_t shared[SHARED_SIZE],
                         uint8_t own_key[ECIES_PUBLIC_KEY_SIZE_MAX])
{
    size_t size = SHARED_SIZE;
    size_t own_size = ECIES_PUBLIC_KEY_SIZE_MAX;
    EVP_PKEY *ours =
        EVP_PKEY_new_raw_private_key(EVP_PKEY_X25519, NULL, private_key, ECIES_PRIVATE_KEY_SIZE);
    EVP_PKEY *theirs =
        EVP_PKEY_new_raw_public_key(EVP_PKEY_X25519, NULL, peer_key.data, peer_key.len);
    EVP_PKEY_CTX *context = ours && theirs ? EVP_PKEY_CTX_new(ours, NULL) : NULL;
    bool done = context && EVP_PKEY_derive_init(context) > 0 &&
                EVP_PKEY_derive_set_peer(context, theirs) > 0 &&
                EVP_PKEY_derive(context, shared, &size) > 0 &&
                EVP_PKEY_get_raw_public_key(ours, own_key, &own_size);
    EVP_PKEY_CTX_free(context);
    EVP_PKEY_free(theirs);
    EVP_PKEY_free(ours);
    return done;
}

/* Fails for the point at infinity. */
static bool compress(const EC_GROUP *curve, const EC_POINT *point,
                     uint8_t out[ECIES_PUBLIC_KEY_SIZE_MAX])
{
    return EC_POINT_point2oct(curve, point, POINT_CONVERSION_COMPRESSED, out,
                              ECIES_PUBLIC_KEY_SIZE_MAX, NULL) == ECIES_PUBLIC_KEY_SIZE_MAX;
}

static bool agree_p256(bytes_t peer_key, const uint8_t *private_key, uint8_t shared[SHARED_SIZE],
                       uint8_t own_key[ECIES_PUBLIC_KEY_SIZE_MAX])
{
    uint8_t sign_and_x[ECIES_PUBLIC_KEY_SIZE_MAX] = {0};
    BIGNUM *ours = BN_bin2bn(private_key, ECIES_PRIVATE_KEY_SIZE, NULL);
    EC_GROUP *curve = EC_GROUP_new_by_curve_name(NID_X9_62_prime256v1);
    EC_POINT *theirs = curve ? EC_POINT_new(curve) : NULL;
    EC_POINT *product = curve ? EC_POINT_new(curve) : NULL;
    bool done = ours && theirs && product &&
                EC_POINT_oct2point(curve, theirs, peer_key.data, peer_key.len, NULL) &&
                EC_POINT_mul(curve, product, NULL, theirs, ours, NULL) &&
                compress(curve, product, sign_and_x) &&
                EC_POINT_mul(curve, product, ours, NULL, NULL, NULL) &&
                compress(curve, product, own_key);
    memcpy(shared, sign_and_x + 1, SHARED_SIZE);
    EC_POINT_clear_free(product);
    EC_POINT_free(theirs);
    EC_GROUP_free(curve);
    BN_clear_free(ours);
    return done;
}

static bool agree(enum ecies_profile profile, bytes_t peer_key, const uint8_t *private_key,
                  uint8_t shared[SHARED_SIZE], uint8_t own_key[ECIES_PUBLIC_KEY_SIZE_MAX])
{
    return profile == ECIES_PROFILE_A ? agree_x25519(peer_key, private_key, shared, own_key)
                                      : agree_p256(peer_key, private_key, shared, own_key);
}

/* The KDF of ANSI X9.63, with the ephemeral public key as its shared information */
static bool derive(const uint8_t shared[SHARED_SIZE], const struct ecies_output *out,
                   struct keys *keys)
{
    return kdf_x963((bytes_t){shared, SHARED_SIZE},
                    (bytes_t){out->public_key, out->public_key_size}, (uint8_t *)keys,
                    sizeof *keys);
}

/* Counter mode decrypts as it encrypts. */
static bool run_cipher(const struct keys *keys, bytes_t in, uint8_t *out)
{
    int len;
    EVP_CIPHER_CTX *aes = EVP_CIPHER_CTX_new();
    bool done = aes &&
                EVP_EncryptInit_ex(aes, EVP_aes_128_ctr(), NULL, keys->encryption, keys->counter) &&
                EVP_EncryptUpdate(aes, out, &len, in.data, (int)in.len);
    EVP_CIPHER_CTX_free(aes);
    return done;
}

static bool sign(const struct keys *keys, size_t len, struct ecies_output *out)
{
    uint8_t mac[EVP_MAX_MD_SIZE];
    if (!HMAC(EVP_sha256(), keys->mac, sizeof keys->mac, out->ciphertext, len, mac, NULL))
        return false;
    memcpy(out->mac, mac, ECIES_MAC_SIZE);
    return true;
}

/* C.3.2 */
bool ecies_encrypt(enum ecies_profile profile, bytes_t home_key,
                   const uint8_t ephemeral[ECIES_PRIVATE_KEY_SIZE], bytes_t plaintext,
                   struct ecies_output *out)
{
    uint8_t shared[SHARED_SIZE];
    struct keys keys;
    out->public_key_size = ecies_public_key_size(profile);
    return plaintext.len <= ECIES_TEXT_SIZE_MAX &&
           agree(profile, home_key, ephemeral, shared, out->public_key) &&
           derive(shared, out, &keys) && run_cipher(&keys, plaintext, out->ciphertext) &&
           sign(&keys, plaintext.len, out);
}

/* C.3.3 */
enum ecies_verdict ecies_decrypt(enum ecies_profile profile,
                                 const uint8_t home_key[ECIES_PRIVATE_KEY_SIZE], bytes_t output,
                                 struct vusim_buffer *plaintext)
{
    struct ecies_output parts = {.public_key_size = ecies_public_key_size(profile)};
    size_t overhead = parts.public_key_size + ECIES_MAC_SIZE;
    if (output.len <= overhead || output.len - overhead > ECIES_TEXT_SIZE_MAX)
        return ECIES_WRONG_LENGTH;
    bytes_t ephemeral = {output.data, parts.public_key_size};
    bytes_t ciphertext = {output.data + ephemeral.len, output.len - overhead};
    memcpy(parts.public_key, ephemeral.data, ephemeral.len);
    memcpy(parts.ciphertext, ciphertext.data, ciphertext.len);

    uint8_t shared[SHARED_SIZE];
    uint8_t own_key[ECIES_PUBLIC_KEY_SIZE_MAX];
    struct keys keys;
    if (!agree(profile, ephemeral, home_key, shared, own_key))
        return ECIES_WRONG_POINT;
    if (!derive(shared, &parts, &keys) || !sign(&keys, ciphertext.len, &parts))
        return ECIES_FAILED;
    if (CRYPTO_memcmp(parts.mac, ciphertext.data + ciphertext.len, ECIES_MAC_SIZE) != 0)
        return ECIES_WRONG_MAC;
    uint8_t *text = buffer_extend(plaintext, ciphertext.len);
    return text && run_cipher(&keys, ciphertext, text) ? ECIES_DECRYPTED : ECIES_FAILED;
}
