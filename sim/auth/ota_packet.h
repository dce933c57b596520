/*
 * This module writes and opens command packets and response packets (TS 102 225 §5), in the form
 * that they have in short messages (TS 31.115 §4).
 */
#ifndef AUTH_OTA_PACKET_H
#define AUTH_OTA_PACKET_H

#include "apdu/sms.h"
#include "auth/ota_algorithm.h"

enum {
    OTA_TAR_SIZE = 3,
    OTA_COUNTER_SIZE = 5,
};

#define OTA_COUNTER_MAX UINT64_C(0xFFFFFFFFFF)
/* This is the user data header of a response packet that fits into one short message. */
#define OTA_RESPONSE_HEADER BYTES(2, SMS_RESPONSE_PACKET, 0)

/* These are the bits of the SPI's first octet (§5.1.1), and so of a minimum security level. */
enum {
    SPI_INTEGRITY = 0x03,
    SPI_REDUNDANCY_CHECK = 0x01,
    SPI_CHECKSUM = 0x02,
    SPI_SIGNATURE = 0x03,
    SPI_CIPHERED = 0x04,
    SPI_COUNTER = 0x18,
    SPI_COUNTER_HIGHER = 0x10,
    SPI_COUNTER_NEXT = 0x18,
};

/* These are the bits of the SPI's second octet, which asks for a proof of receipt (PoR). */
enum {
    POR_WHEN = 0x03,
    POR_ALWAYS = 0x01,
    POR_ON_ERROR = 0x02,
    POR_INTEGRITY = 0x0C,
    POR_CIPHERED = 0x10,
    POR_BY_SUBMIT = 0x20,
    POR_INTEGRITY_SHIFT = 2, /* This turns POR_INTEGRITY into the values of SPI_INTEGRITY. */
};

/* These are the response status codes of table 5. */
enum ota_status {
    OTA_OK = 0x00,
    OTA_CHECKSUM_FAILED = 0x01,
    OTA_COUNTER_LOW = 0x02,
    OTA_COUNTER_HIGH = 0x03,
    OTA_COUNTER_BLOCKED = 0x04,
    OTA_CIPHERING_ERROR = 0x05,
    OTA_SECURITY_ERROR = 0x06,
    OTA_NO_MEMORY = 0x07,
    OTA_MORE_TIME = 0x08,
    OTA_UNKNOWN_TAR = 0x09,
    OTA_LEVEL_TOO_LOW = 0x0A,
    OTA_SEE_SUBMIT = 0x0B,
};

/* A refusal's two texts make a sentence for the user, such as "the checksum" and "is wrong". */
struct ota_verdict {
    enum ota_status status;
    const char *subject, *fault;
};

struct ota_packet {
    /* ota_read_header fills these. */
    size_t size; /* The size of the whole packet */
    size_t checksum_size;
    uint8_t security, por; /* The two octets of the SPI */
    uint8_t kic, kid;
    uint32_t tar;

    /* ota_open fills these. */
    struct ota_cipher ciphering, signing;
    bool is_authentic; /* The packet has a cryptographic checksum, and that is right. */
    uint64_t counter;
    bytes_t data;
};

static inline unsigned ota_key_version(uint8_t kic_or_kid)
{
    return kic_or_kid >> 4;
}

/*
 * Reads the header from a packet's first bytes. Returns false if it is inconsistent (§4.1, rule 5).
 */
bool ota_read_header(bytes_t start, struct ota_packet *packet);

/*
 * Deciphers the packet's `size` bytes in place, and checks them. The packet then points into
 * `bytes` and into both keys, so those must outlive it.
 */
struct ota_verdict ota_open(struct ota_packet *packet, uint8_t *bytes, bytes_t kic, bytes_t kid);

/* Returns whether the packet meets a minimum security level (TS 102 226 §8.2.1.3.2.4.2). */
bool ota_meets_level(const struct ota_packet *packet, uint8_t minimum);
/* Returns the lowest level that meets both of these. */
uint8_t ota_stricter_level(uint8_t a, uint8_t b);

/* Returns how much data a response packet of up to `size` bytes can hold. */
size_t ota_response_room(const struct ota_packet *packet, size_t size);
/* Writes the response packet, from OTA_RESPONSE_HEADER on, into an empty buffer. */
bool ota_respond(const struct ota_packet *packet, enum ota_status status, bytes_t data,
                 struct vusim_buffer *out);

/* The rest is the sender's side. It takes any SPI that can be coded, even one that cards refuse. */

/*
 * Finds the algorithms that the packet's SPI, KIc, KID and `checksum_size` call for. The packet
 * then points into both keys.
 */
struct ota_verdict ota_take_keys(struct ota_packet *packet, bytes_t kic, bytes_t kid);

/* Writes the command packet, from its CPL on, into an empty buffer. It must have taken its keys. */
bool ota_seal(const struct ota_packet *packet, struct vusim_buffer *out);

struct ota_response {
    uint32_t tar;
    uint64_t counter;
    uint8_t status;
    bool is_authentic; /* The response has a cryptographic checksum, and that is right. */
    bytes_t data;
};

/*
 * Deciphers and checks the response to `command` in place. `bytes` starts with OTA_RESPONSE_HEADER,
 * and the response's data then points into it. A refusal may lack the security that was asked for.
 */
struct ota_verdict ota_open_response(const struct ota_packet *command, struct vusim_buffer *bytes,
                                     bytes_t kic, bytes_t kid, struct ota_response *response);

#endif
