#include "auth/ota_algorithm.h"

#include <openssl/evp.h>

enum {
    ALGORITHM_BITS = 0x0F,
    DES_BLOCK = 8,
    AES_BLOCK = 16,
    SHORT_CMAC_SIZE = 4,
};

/* Those of single DES are from TS 23.048 §5.1.2. */
enum code {
    DES_CBC = 0x1,
    AES = 0x2,
    TWO_KEY_DES = 0x5,
    THREE_KEY_DES = 0x9,
    DES_ECB = 0xD,
    CRC_16 = 0x1,
};

/* A key is repeated until it fills the cipher's, which makes single and two-key DES of the third.
 */
static const struct ota_algorithm {
    enum code code;
    size_t key_size;
    const EVP_CIPHER *(*cipher)(void);
} algorithms[] = {
    {DES_CBC, 8, EVP_des_ede3_cbc},      {DES_ECB, 8, EVP_des_ede3_ecb},
    {TWO_KEY_DES, 16, EVP_des_ede3_cbc}, {THREE_KEY_DES, 24, EVP_des_ede3_cbc},
    {AES, 16, EVP_aes_128_cbc},          {AES, 24, EVP_aes_192_cbc},
    {AES, 32, EVP_aes_256_cbc},
};

const char *ota_cipher_for(uint8_t identifier, bytes_t key, struct ota_cipher *cipher)
{
    const char *fault = "names an implicit, proprietary or reserved algorithm";
    for (const struct ota_algorithm *row = algorithms; row < algorithms + COUNT_OF(algorithms);
         row++) {
        if (row->code != (identifier & ALGORITHM_BITS))
            continue;
        if (row->key_size == key.len) {
            *cipher = (struct ota_cipher){row, key};
            return NULL;
        }
        fault = key.len > 0 ? "names an algorithm that takes a key of another length"
                            : "names a key that the card does not have";
    }
    return fault;
}

uint8_t ota_algorithm_code(enum ota_family family, size_t key_size)
{
    for (size_t i = 0; i < COUNT_OF(algorithms); i++)
        if (algorithms[i].key_size == key_size &&
            (family == OTA_ANY_FAMILY || (family == OTA_AES) == (algorithms[i].code == AES)))
            return (uint8_t)algorithms[i].code;
    return 0;
}

size_t ota_block_size(const struct ota_cipher *cipher)
{
    return cipher->algorithm->code == AES ? AES_BLOCK : DES_BLOCK;
}

/* NULL on failure. The initial chaining value is zero. */
static EVP_CIPHER_CTX *start(const struct ota_cipher *cipher, bool enciphers)
{
    static const uint8_t zeros[AES_BLOCK];
    uint8_t key[OTA_KEY_SIZE_MAX];
    for (size_t i = 0; i < sizeof key; i++)
        key[i] = cipher->key.data[i % cipher->key.len];
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    bool ready =
        context &&
        EVP_CipherInit_ex(context, cipher->algorithm->cipher(), NULL, key, zeros, enciphers) &&
        EVP_CIPHER_CTX_set_padding(context, false);
    explicit_bzero(key, sizeof key);
    if (ready)
        return context;
    EVP_CIPHER_CTX_free(context);
    return NULL;
}

static bool advance(EVP_CIPHER_CTX *context, uint8_t *data, size_t len)
{
    int done;
    return context && EVP_CipherUpdate(context, data, &done, data, (int)len) && done == (int)len;
}

static bool transform(const struct ota_cipher *cipher, bool enciphers, uint8_t *data, size_t len)
{
    EVP_CIPHER_CTX *context = start(cipher, enciphers);
    bool done = advance(context, data, len);
    EVP_CIPHER_CTX_free(context);
    return done;
}

bool ota_encipher(const struct ota_cipher *cipher, uint8_t *data, size_t len)
{
    return transform(cipher, true, data, len);
}

bool ota_decipher(const struct ota_cipher *cipher, uint8_t *data, size_t len)
{
    return transform(cipher, false, data, len);
}

/* ECB chains nothing, and so makes no checksum. */
bool ota_mac_has_size(const struct ota_cipher *cipher, size_t size)
{
    enum code code = cipher->algorithm->code;
    return code != DES_ECB &&
           (size == OTA_CHECKSUM_SIZE_MAX || (code == AES && size == SHORT_CMAC_SIZE));
}

/* The last block of CBC, over data that is padded with 00 */
static bool cbc_mac(const struct ota_cipher *cipher, bytes_t data, uint8_t mac[DES_BLOCK])
{
    EVP_CIPHER_CTX *context = start(cipher, true);
    bool done = true;
    for (; done && data.len > 0; data = bytes_from(data, DES_BLOCK)) {
        memset(mac, 0, DES_BLOCK);
        memcpy(mac, data.data, bytes_slice(data, 0, DES_BLOCK).len);
        done = advance(context, mac, DES_BLOCK);
    }
    EVP_CIPHER_CTX_free(context);
    return done;
}

bool ota_cmac(const struct ota_cipher *cipher, bytes_t data, uint8_t mac[OTA_CMAC_SIZE])
{
    return EVP_Q_mac(NULL, "CMAC", NULL, EVP_CIPHER_get0_name(cipher->algorithm->cipher()), NULL,
                     cipher->key.data, cipher->key.len, data.data, data.len, mac, OTA_CMAC_SIZE,
                     NULL) != NULL;
}

bool ota_mac(const struct ota_cipher *cipher, bytes_t data, uint8_t mac[OTA_CHECKSUM_SIZE_MAX])
{
    if (cipher->algorithm->code != AES)
        return cbc_mac(cipher, data, mac);
    uint8_t whole[OTA_CMAC_SIZE];
    if (!ota_cmac(cipher, data, whole))
        return false;
    memcpy(mac, whole, OTA_CHECKSUM_SIZE_MAX);
    return true;
}

size_t ota_crc_size(uint8_t kid)
{
    unsigned code = kid & ALGORITHM_BITS;
    return code == CRC_16 ? sizeof(uint16_t) : code == OTA_CRC_32 ? sizeof(uint32_t) : 0;
}

/* §5.1.3.2. The lowest bit is the highest term, so the polynomials are reflected. */
void ota_crc(bytes_t data, uint8_t *crc, size_t size)
{
    bool is_short = size == sizeof(uint16_t);
    const uint32_t polynomial = is_short ? 0x8408 : 0xEDB88320;
    uint32_t remainder = is_short ? UINT16_MAX : UINT32_MAX;
    for (size_t i = 0; i < data.len; i++) {
        remainder ^= data.data[i];
        for (unsigned bit = 0; bit < 8; bit++)
            remainder = remainder >> 1 ^ (remainder & 1 ? polynomial : 0);
    }
    number_to_bytes(~remainder, crc, size);
}
