#include "auth/ota_packet.h"

#include <openssl/crypto.h>

enum {
    LENGTH_SIZE = 2,

    /* Offsets in a command packet (table 2) */
    AT_HEADER_LENGTH = LENGTH_SIZE,
    AT_SPI,
    AT_KIC = AT_SPI + 2,
    AT_KID,
    AT_TAR,
    AT_COUNTER = AT_TAR + OTA_TAR_SIZE, /* where ciphering starts */
    AT_PADDING_COUNT = AT_COUNTER + OTA_COUNTER_SIZE,
    AT_CHECKSUM,

    /* A response packet (table 4): user data header, RPL, RHL and TAR; CNTR, PCNTR and status */
    RESPONSE_CLEAR_SIZE = 3 + LENGTH_SIZE + 1 + OTA_TAR_SIZE,
    RESPONSE_FIELDS_SIZE = OTA_COUNTER_SIZE + 2,
    AT_RESPONSE_LENGTH = 3,
    AT_RESPONSE_HEADER_LENGTH = AT_RESPONSE_LENGTH + LENGTH_SIZE,
    AT_RESPONSE_TAR,
    AT_RESPONSE_STATUS = RESPONSE_CLEAR_SIZE + OTA_COUNTER_SIZE + 1,
    AT_RESPONSE_CHECKSUM,
};

#define NO_SIGNATURES "names a digital signature, for which the standard has no algorithm"

static unsigned integrity_of(const struct ota_packet *packet)
{
    return packet->security & SPI_INTEGRITY;
}

bool ota_read_header(bytes_t start, struct ota_packet *packet)
{
    if (start.len < AT_COUNTER)
        return false;
    size_t header_end = AT_SPI + (size_t)start.data[AT_HEADER_LENGTH];
    *packet = (struct ota_packet){
        .size = LENGTH_SIZE + (size_t)bytes_to_number(bytes_slice(start, 0, LENGTH_SIZE)),
        .checksum_size = header_end - AT_CHECKSUM,
        .security = start.data[AT_SPI],
        .por = start.data[AT_SPI + 1],
        .kic = start.data[AT_KIC],
        .kid = start.data[AT_KID],
        .tar = (uint32_t)bytes_to_number(bytes_slice(start, AT_TAR, OTA_TAR_SIZE)),
    };
    return header_end >= AT_CHECKSUM && header_end <= packet->size &&
           (packet->checksum_size > 0) == (integrity_of(packet) != 0) &&
           (packet->por & POR_WHEN) != POR_WHEN;
}

bool ota_meets_level(const struct ota_packet *packet, uint8_t minimum)
{
    static const uint8_t fields[] = {SPI_INTEGRITY, SPI_CIPHERED, SPI_COUNTER};
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if ((packet->security & fields[i]) < (minimum & fields[i]))
            return false;
    return true;
}

static struct ota_verdict refusal(const char *subject, const char *fault)
{
    return (struct ota_verdict){fault ? OTA_SECURITY_ERROR : OTA_OK, subject, fault};
}

/* The two rules of §5.1.1 keep the card from ciphering or signing for a stranger. */
static const char *check_spi(const struct ota_packet *packet)
{
    unsigned wanted = (packet->por & POR_INTEGRITY) >> POR_INTEGRITY_SHIFT;
    bool is_protected = integrity_of(packet) == SPI_CHECKSUM && (packet->security & SPI_CIPHERED);
    if (integrity_of(packet) == SPI_SIGNATURE)
        return NO_SIGNATURES;
    if (!(packet->por & POR_WHEN))
        return NULL;
    if (wanted != 0 && wanted != integrity_of(packet))
        return "asks for a proof of receipt with another kind of checksum than the packet's";
    if ((packet->por & POR_CIPHERED) && !is_protected)
        return "asks for a ciphered proof of receipt, but the packet lacks ciphering or a checksum";
    return NULL;
}

static const char *find_checksum(struct ota_packet *packet, bytes_t key)
{
    if (integrity_of(packet) == SPI_REDUNDANCY_CHECK)
        return packet->checksum_size == ota_crc_size(packet->kid)
                   ? NULL
                   : "names no CRC of the length that the header has";
    const char *fault = ota_cipher_for(packet->kid, key, &packet->signing);
    if (fault)
        return fault;
    if (!ota_mac_has_size(&packet->signing, packet->checksum_size))
        return "names no checksum of the length that the header has";
    return NULL;
}

/* Annex A.2: one that is not in use may have 0. */
static bool has_two_versions(const struct ota_packet *packet)
{
    unsigned kic = ota_key_version(packet->kic);
    unsigned kid = ota_key_version(packet->kid);
    return kic != 0 && kid != 0 && kic != kid;
}

struct ota_verdict ota_take_keys(struct ota_packet *packet, bytes_t kic, bytes_t kid)
{
    if (integrity_of(packet) == SPI_SIGNATURE)
        return refusal("the SPI", NO_SIGNATURES);
    struct ota_verdict verdict = {.status = OTA_OK};
    if (packet->security & SPI_CIPHERED)
        verdict = refusal("the KIc", ota_cipher_for(packet->kic, kic, &packet->ciphering));
    if (verdict.status == OTA_OK && integrity_of(packet) != 0)
        verdict = refusal("the KID", find_checksum(packet, kid));
    return verdict;
}

static struct ota_verdict find_algorithms(struct ota_packet *packet, bytes_t kic, bytes_t kid)
{
    if (has_two_versions(packet))
        return refusal("the KID", "names another key version than the KIc");
    struct ota_verdict verdict = refusal("the SPI", check_spi(packet));
    return verdict.status == OTA_OK ? ota_take_keys(packet, kic, kid) : verdict;
}

static bool compute_checksum(const struct ota_packet *packet, bytes_t covered,
                             uint8_t checksum[OTA_CHECKSUM_SIZE_MAX])
{
    if (integrity_of(packet) == SPI_CHECKSUM)
        return ota_mac(&packet->signing, covered, checksum);
    ota_crc(covered, checksum, packet->checksum_size);
    return true;
}

/* Takes the checksum at `place` out of the packet's `size` bytes, as it covers all the others. */
static bool verify(const struct ota_packet *packet, uint8_t *bytes, size_t place)
{
    uint8_t given[OTA_CHECKSUM_SIZE_MAX];
    uint8_t computed[OTA_CHECKSUM_SIZE_MAX];
    size_t size = packet->checksum_size;
    memcpy(given, bytes + place, size);
    memmove(bytes + place, bytes + place + size, packet->size - place - size);
    return compute_checksum(packet, (bytes_t){bytes, packet->size - size}, computed) &&
           CRYPTO_memcmp(given, computed, size) == 0;
}

static bool decipher(const struct ota_packet *packet, uint8_t *bytes, size_t start)
{
    size_t len = packet->size - start;
    return len % ota_block_size(&packet->ciphering) == 0 &&
           ota_decipher(&packet->ciphering, bytes + start, len);
}

/* In both kinds of packet, the counter and the padding count are the first to be ciphered. */
static struct ota_verdict unwrap(struct ota_packet *packet, uint8_t *bytes, size_t at_counter,
                                 size_t at_checksum)
{
    if ((packet->security & SPI_CIPHERED) && !decipher(packet, bytes, at_counter))
        return (struct ota_verdict){OTA_CIPHERING_ERROR, "the ciphered part",
                                    "is no whole number of blocks"};
    /* The checksum comes before the padding, so that the status tells nothing of the plain text. */
    if (packet->checksum_size > 0 && !verify(packet, bytes, at_checksum))
        return (struct ota_verdict){OTA_CHECKSUM_FAILED, "the checksum", "is wrong"};

    packet->is_authentic = integrity_of(packet) == SPI_CHECKSUM;
    packet->counter = bytes_to_number((bytes_t){bytes + at_counter, OTA_COUNTER_SIZE});
    size_t padded_size = packet->size - at_checksum - packet->checksum_size;
    size_t padding = bytes[at_counter + OTA_COUNTER_SIZE];
    if (padding > padded_size)
        return (struct ota_verdict){OTA_CIPHERING_ERROR, "the padding", "is longer than the data"};
    packet->data = (bytes_t){bytes + at_checksum, padded_size - padding};
    return (struct ota_verdict){.status = OTA_OK};
}

struct ota_verdict ota_open(struct ota_packet *packet, uint8_t *bytes, bytes_t kic, bytes_t kid)
{
    struct ota_verdict verdict = find_algorithms(packet, kic, kid);
    return verdict.status == OTA_OK ? unwrap(packet, bytes, AT_COUNTER, AT_CHECKSUM) : verdict;
}

uint8_t ota_stricter_level(uint8_t a, uint8_t b)
{
    static const uint8_t fields[] = {SPI_INTEGRITY, SPI_CIPHERED, SPI_COUNTER};
    uint8_t level = 0;
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        level |= ((a & fields[i]) > (b & fields[i]) ? a : b) & fields[i];
    return level;
}

static size_t response_block_size(const struct ota_packet *packet)
{
    bool is_ciphered = (packet->por & POR_CIPHERED) && packet->ciphering.algorithm;
    return is_ciphered ? ota_block_size(&packet->ciphering) : 1;
}

static size_t response_checksum_size(const struct ota_packet *packet)
{
    return packet->por & POR_INTEGRITY ? packet->checksum_size : 0;
}

size_t ota_response_room(const struct ota_packet *packet, size_t size)
{
    size_t block = response_block_size(packet);
    return (size - RESPONSE_CLEAR_SIZE) / block * block - RESPONSE_FIELDS_SIZE -
           response_checksum_size(packet);
}

/* Puts the checksum of all that is written in its place before the data. */
static bool sign(const struct ota_packet *packet, struct vusim_buffer *out, size_t place)
{
    size_t after = out->len - place;
    uint8_t checksum[OTA_CHECKSUM_SIZE_MAX];
    if (!compute_checksum(packet, buffer_bytes(out), checksum) ||
        !buffer_extend(out, packet->checksum_size))
        return false;
    memmove(out->data + place + packet->checksum_size, out->data + place, after);
    memcpy(out->data + place, checksum, packet->checksum_size);
    return true;
}

bool ota_respond(const struct ota_packet *packet, enum ota_status status, bytes_t data,
                 struct vusim_buffer *out)
{
    /* §4.1, rule 4: a sender that is not known gets no security, and a counter of zero. */
    const struct ota_packet stranger = {.tar = packet->tar};
    if (!packet->is_authentic && status != OTA_OK && status != OTA_SEE_SUBMIT)
        packet = &stranger;

    size_t block = response_block_size(packet);
    size_t fields_size = RESPONSE_FIELDS_SIZE + response_checksum_size(packet);
    size_t padding = (block - (fields_size + data.len) % block) % block;
    size_t header_size = OTA_TAR_SIZE + fields_size;
    buffer_put(out, OTA_RESPONSE_HEADER);
    buffer_put_number(out, 1 + header_size + data.len + padding, LENGTH_SIZE);
    buffer_put_number(out, header_size, 1);
    buffer_put_number(out, packet->tar, OTA_TAR_SIZE);
    buffer_put_number(out, packet->counter, OTA_COUNTER_SIZE);
    buffer_put(out, BYTES((uint8_t)padding, (uint8_t)status));
    buffer_put(out, data);
    buffer_put_number(out, 0, padding);

    return !out->overflow &&
           (response_checksum_size(packet) == 0 || sign(packet, out, AT_RESPONSE_CHECKSUM)) &&
           (block == 1 || ota_encipher(&packet->ciphering, out->data + RESPONSE_CLEAR_SIZE,
                                       out->len - RESPONSE_CLEAR_SIZE));
}

bool ota_seal(const struct ota_packet *packet, struct vusim_buffer *out)
{
    size_t block = packet->security & SPI_CIPHERED ? ota_block_size(&packet->ciphering) : 1;
    size_t header_end = AT_CHECKSUM + packet->checksum_size;
    size_t padding = (block - (header_end - AT_COUNTER + packet->data.len) % block) % block;
    size_t length = header_end + packet->data.len + padding - LENGTH_SIZE;
    buffer_put_number(out, length, LENGTH_SIZE);
    buffer_put_number(out, header_end - AT_SPI, 1);
    buffer_put(out, BYTES(packet->security, packet->por, packet->kic, packet->kid));
    buffer_put_number(out, packet->tar, OTA_TAR_SIZE);
    buffer_put_number(out, packet->counter, OTA_COUNTER_SIZE);
    buffer_put_number(out, padding, 1);
    buffer_put(out, packet->data);
    buffer_put_number(out, 0, padding);

    return length <= UINT16_MAX && !out->overflow &&
           (packet->checksum_size == 0 || sign(packet, out, AT_CHECKSUM)) &&
           (block == 1 ||
            ota_encipher(&packet->ciphering, out->data + AT_COUNTER, out->len - AT_COUNTER));
}

/* §4.1, rule 4. Such a response has no data, and so is shorter than any block of a cipher. */
static bool is_unsecured_refusal(bytes_t response)
{
    return response.len == AT_RESPONSE_CHECKSUM && response.data[AT_RESPONSE_STATUS] != OTA_OK &&
           response.data[AT_RESPONSE_STATUS] != OTA_SEE_SUBMIT;
}

/* Describes the response's security as if it were a command packet's. */
static struct ota_packet response_security(const struct ota_packet *command, bytes_t response)
{
    struct ota_packet packet = {.size = response.len, .kic = command->kic, .kid = command->kid};
    if (is_unsecured_refusal(response))
        return packet;
    packet.security = (uint8_t)((command->por & POR_INTEGRITY) >> POR_INTEGRITY_SHIFT |
                                (command->por & POR_CIPHERED ? SPI_CIPHERED : 0));
    packet.checksum_size = response_checksum_size(command);
    return packet;
}

struct ota_verdict ota_open_response(const struct ota_packet *command, struct vusim_buffer *bytes,
                                     bytes_t kic, bytes_t kid, struct ota_response *response)
{
    bytes_t whole = buffer_bytes(bytes);
    if (whole.len < AT_RESPONSE_CHECKSUM)
        return refusal("the length", "is less than that of a header");
    if (bytes_to_number(bytes_slice(whole, AT_RESPONSE_LENGTH, LENGTH_SIZE)) !=
        whole.len - AT_RESPONSE_HEADER_LENGTH)
        return refusal("the length", "is not the one that its RPL states");
    struct ota_packet packet = response_security(command, whole);
    size_t header_end = AT_RESPONSE_TAR + (size_t)whole.data[AT_RESPONSE_HEADER_LENGTH];
    if (header_end != AT_RESPONSE_CHECKSUM + packet.checksum_size || header_end > whole.len)
        return refusal("the header's length", "does not suit the checksum that the SPI asks for");

    struct ota_verdict verdict = ota_take_keys(&packet, kic, kid);
    if (verdict.status == OTA_OK)
        verdict = unwrap(&packet, bytes->data, RESPONSE_CLEAR_SIZE, AT_RESPONSE_CHECKSUM);
    *response = (struct ota_response){
        .tar = (uint32_t)bytes_to_number(bytes_slice(whole, AT_RESPONSE_TAR, OTA_TAR_SIZE)),
        .counter = packet.counter,
        .status = whole.data[AT_RESPONSE_STATUS],
        .is_authentic = packet.is_authentic,
        .data = packet.data,
    };
    return verdict;
}
