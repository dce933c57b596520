/* This module has the ciphers and checksums of secured packets (TS 102 225 §5.1.2 and §5.1.3). */
#ifndef AUTH_OTA_ALGORITHM_H
#define AUTH_OTA_ALGORITHM_H

#include "apdu/bytes.h"

enum {
    OTA_KEY_SIZE_MAX = 32,
    OTA_CHECKSUM_SIZE_MAX = 8,
    OTA_CMAC_SIZE = 16,
    OTA_CRC_32 = 0x5, /* The low half of a KID that names CRC-32 */
};

enum ota_family {
    OTA_ANY_FAMILY, /* It stands for DES wherever the key's size allows that, and else for AES. */
    OTA_DES,        /* Single or triple DES in CBC mode, as the key's size says */
    OTA_AES,
};

/* A cipher is an algorithm together with a key that suits it. It does not own the key's bytes. */
struct ota_cipher {
    const struct ota_algorithm *algorithm;
    bytes_t key;
};

/*
 * Sets up the cipher that `identifier` names, which is a KIc or the KID of a cryptographic
 * checksum. Returns NULL on success, or else a static text that says what is wrong.
 */
const char *ota_cipher_for(uint8_t identifier, bytes_t key, struct ota_cipher *cipher);
/* Returns the low half of a KIc or KID for a key of this size, or 0 if the family takes no such
 * key. */
uint8_t ota_algorithm_code(enum ota_family family, size_t key_size);
size_t ota_block_size(const struct ota_cipher *cipher);

/* These work in place, on whole blocks. Like ota_mac, they fail only if libcrypto does. */
bool ota_encipher(const struct ota_cipher *cipher, uint8_t *data, size_t len);
bool ota_decipher(const struct ota_cipher *cipher, uint8_t *data, size_t len);

bool ota_mac_has_size(const struct ota_cipher *cipher, size_t size);
/* Computes the cryptographic checksum at its full length. A shorter checksum is the start of it. */
bool ota_mac(const struct ota_cipher *cipher, bytes_t data, uint8_t mac[OTA_CHECKSUM_SIZE_MAX]);
/* Computes the whole CMAC of an AES cipher. */
bool ota_cmac(const struct ota_cipher *cipher, bytes_t data, uint8_t mac[OTA_CMAC_SIZE]);

/* Returns the size of the redundancy check that a KID names: 2 or 4, or 0 if it names no CRC. */
size_t ota_crc_size(uint8_t kid);
void ota_crc(bytes_t data, uint8_t *crc, size_t size);

#endif
