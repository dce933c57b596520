#include "auth/gp_cipher.h"

#include <openssl/crypto.h>

#include "auth/ota_algorithm.h"

enum {
    PADDING_START = 0x80,
};

static bool cipher_of(const struct gp_key *key, struct ota_cipher *cipher)
{
    uint8_t code = ota_algorithm_code(key->type == GP_KEY_AES ? OTA_AES : OTA_DES, key->len);
    return ota_cipher_for(code, gp_key_bytes(key), cipher) == NULL;
}

static void chain(const struct gp_key *key, const uint8_t *icv, uint8_t *block)
{
    for (size_t i = 0; icv && i < gp_block_size(key); i++)
        block[i] ^= icv[i];
}

bool gp_encipher(const struct gp_key *key, const uint8_t *icv, uint8_t *data, size_t len)
{
    struct ota_cipher cipher;
    if (len == 0)
        return true;
    chain(key, icv, data);
    return cipher_of(key, &cipher) && ota_encipher(&cipher, data, len);
}

bool gp_decipher(const struct gp_key *key, const uint8_t *icv, uint8_t *data, size_t len)
{
    struct ota_cipher cipher;
    if (len == 0)
        return true;
    if (!cipher_of(key, &cipher) || !ota_decipher(&cipher, data, len))
        return false;
    chain(key, icv, data);
    return true;
}

bool gp_decipher_key(const struct gp_key *dek, uint8_t *data, size_t len)
{
    size_t step = dek->type == GP_KEY_AES ? len : GP_DES_BLOCK;
    for (size_t at = 0; at < len; at += step)
        if (!gp_decipher(dek, NULL, data + at, step))
            return false;
    return true;
}

bool gp_check_value(const struct gp_key *key, uint8_t block[GP_AES_BLOCK])
{
    memset(block, key->type == GP_KEY_AES ? 0x01 : 0x00, GP_AES_BLOCK);
    return gp_encipher(key, NULL, block, gp_block_size(key));
}

/* The result has room for padding. Free it with OPENSSL_clear_free, even if this fails. */
static bool join(const bytes_t *parts, size_t count, struct vusim_buffer *whole)
{
    *whole = (struct vusim_buffer){.capacity = GP_AES_BLOCK};
    for (size_t i = 0; i < count; i++)
        whole->capacity += parts[i].len;
    if (!(whole->data = OPENSSL_zalloc(whole->capacity)))
        return false;
    for (size_t i = 0; i < count; i++)
        buffer_put(whole, parts[i]);
    return true;
}

bool gp_cmac(const struct gp_key *key, const bytes_t *parts, size_t count,
             uint8_t mac[GP_AES_BLOCK])
{
    struct vusim_buffer whole;
    struct ota_cipher cipher;
    bool done = join(parts, count, &whole) && cipher_of(key, &cipher) &&
                ota_cmac(&cipher, buffer_bytes(&whole), mac);
    OPENSSL_clear_free(whole.data, whole.capacity);
    return done;
}

bool gp_retail_mac(const struct gp_key *key, const uint8_t icv[GP_DES_BLOCK], const bytes_t *parts,
                   size_t count, uint8_t mac[GP_DES_BLOCK])
{
    struct vusim_buffer whole;
    if (!join(parts, count, &whole))
        return false;
    gp_pad(&whole, GP_DES_BLOCK);
    struct gp_key single = *key;
    single.len = GP_DES_BLOCK;
    size_t head = whole.len - GP_DES_BLOCK;
    uint8_t *last = whole.data + head;
    bool done = gp_encipher(&single, icv, whole.data, head) &&
                gp_encipher(key, head > 0 ? last - GP_DES_BLOCK : icv, last, GP_DES_BLOCK);
    buffer_put(&(struct vusim_buffer){.data = mac, .capacity = GP_DES_BLOCK},
               (bytes_t){last, GP_DES_BLOCK});
    explicit_bzero(&single, sizeof single);
    OPENSSL_clear_free(whole.data, whole.capacity);
    return done;
}

void gp_pad(struct vusim_buffer *data, size_t block_size)
{
    buffer_put(data, BYTES(PADDING_START));
    while (!data->overflow && data->len % block_size != 0)
        buffer_put(data, BYTES(0));
}

bool gp_unpad(struct vusim_buffer *data, size_t block_size)
{
    size_t len = data->len;
    while (len > 0 && data->data[len - 1] == 0)
        len--;
    if (len == 0 || data->data[len - 1] != PADDING_START || data->len - len >= block_size)
        return false;
    data->len = len - 1;
    return true;
}
