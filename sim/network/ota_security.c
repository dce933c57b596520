#include "network/ota_security.h"

#include "apdu/error.h"
#include "apdu/gp_registry.h"
#include "privileged.h"

enum {
    VERSION_SHIFT = 4,
};

static uint64_t given_or(struct ota_override override, uint64_t usual)
{
    return override.is_given ? override.value : usual;
}

static bytes_t read_part(const struct fs *fs, enum key_part part, unsigned version)
{
    char name[KEY_OBJECT_NAME_SIZE];
    return fs_object_value(fs, rfm_key_object(part, version, name));
}

/* A KID matters more than a KIc, as a card demands a checksum by default. */
static unsigned worth_of(const struct fs *fs, unsigned version)
{
    return 2U * (read_part(fs, KEY_KID, version).len > 0) +
           (read_part(fs, KEY_KIC, version).len > 0);
}

static unsigned choose_version(const struct fs *fs, const struct ota_options *options)
{
    if (options->key_set.is_given)
        return (unsigned)options->key_set.value;
    if (options->kid.is_given || options->kic.is_given)
        return ota_key_version((uint8_t)given_or(options->kid, options->kic.value));
    unsigned best = 1;
    for (unsigned version = 2; version <= KEY_VERSION_COUNT; version++)
        if (worth_of(fs, version) > worth_of(fs, best))
            best = version;
    return best;
}

/* Uses all that the keys allow and all that the card demands, for the receipt too (§5.1.1). */
static uint16_t usual_spi(struct ota_demand demand, const struct ota_security *security)
{
    unsigned level = demand.level;
    bool is_keyless = security->kic.len == 0 && security->kid.len == 0;
    if (is_keyless && demand.is_of_instance && level <= SPI_REDUNDANCY_CHECK)
        return (uint16_t)(level << 8 | POR_ALWAYS);
    bool signs = is_keyless || security->kid.len > 0 || (level & SPI_INTEGRITY) >= SPI_CHECKSUM;
    bool ciphers = is_keyless || security->kic.len > 0 || (level & SPI_CIPHERED);
    unsigned integrity = signs ? SPI_CHECKSUM : SPI_REDUNDANCY_CHECK;
    unsigned counting =
        (level & SPI_COUNTER) == SPI_COUNTER_NEXT ? SPI_COUNTER_NEXT : SPI_COUNTER_HIGHER;
    unsigned first = integrity | (ciphers ? SPI_CIPHERED : 0) | counting;
    unsigned second =
        POR_ALWAYS | integrity << POR_INTEGRITY_SHIFT | (signs && ciphers ? POR_CIPHERED : 0);
    return (uint16_t)(first << 8 | second);
}

static bool check_keys(const struct ota_security *security, bool ciphers, bool signs,
                       struct vusim_error *error)
{
    const struct ota_packet *header = &security->header;
    bool lacks_kic = ciphers && security->kic.len == 0;
    bool lacks_kid = signs && security->kid.len == 0;
    if (lacks_kic && lacks_kid)
        return FAIL(error, "the card lacks the OTA keys; give it the settings kic%u and kid%u",
                    ota_key_version(header->kic), ota_key_version(header->kid));
    return !(lacks_kic || lacks_kid) ||
           FAIL(error,
                "the card lacks an OTA key that the SPI %02X%02X needs; give it the setting %s%u",
                header->security, header->por, lacks_kic ? "kic" : "kid",
                ota_key_version(lacks_kic ? header->kic : header->kid));
}

static bool name_algorithm(uint8_t *identifier, enum ota_family family, bytes_t key,
                           struct vusim_error *error)
{
    uint8_t code = ota_algorithm_code(family, key.len);
    *identifier |= code;
    return code != 0 || key.len == 0 ||
           FAIL(error, "algorithm: it takes no key of %zu bytes, which the card has", key.len);
}

static bool check_options(const struct ota_options *options, struct vusim_error *error)
{
    return !options->kic.is_given || !options->kid.is_given ||
           (!options->key_set.is_given && options->family == OTA_ANY_FAMILY) ||
           FAIL(error, "kic and kid already name the key set and the algorithm; give those once");
}

bool ota_choose_security(const struct fs *fs, const struct ota_options *options,
                         struct ota_demand demand, struct ota_security *security,
                         struct vusim_error *error)
{
    struct ota_packet *header = &security->header;
    unsigned version = choose_version(fs, options);
    *header = (struct ota_packet){
        .kic = (uint8_t)given_or(options->kic, version << VERSION_SHIFT),
        .kid = (uint8_t)given_or(options->kid, version << VERSION_SHIFT),
    };
    security->registry = fs_object_value(fs, OBJECT_REGISTRY);
    security->kic = read_part(fs, KEY_KIC, ota_key_version(header->kic));
    security->kid = read_part(fs, KEY_KID, ota_key_version(header->kid));
    uint64_t spi = given_or(options->spi, usual_spi(demand, security));
    header->security = (uint8_t)(spi >> 8);
    header->por = (uint8_t)spi;

    unsigned integrity = header->security & SPI_INTEGRITY;
    bool has_crc = integrity == SPI_REDUNDANCY_CHECK;
    if (has_crc && !options->kid.is_given)
        header->kid |= OTA_CRC_32;
    size_t size = has_crc ? ota_crc_size(header->kid) : integrity ? OTA_CHECKSUM_SIZE_MAX : 0;
    if (size == 0 && options->checksum_size.is_given)
        return FAIL(error, "checksum_size: the packet has no checksum");
    header->checksum_size = (size_t)given_or(options->checksum_size, size);

    /* TS 102 225 Annex A: the two versions are the same, unless one is 0. */
    unsigned counted = ota_key_version(header->kic | header->kid);
    uint64_t next = bytes_to_number(read_part(fs, KEY_COUNTER, counted)) + 1;
    header->counter = given_or(options->counter, header->security & SPI_COUNTER ? next : 0);

    return check_options(options, error) &&
           check_keys(security, header->security & SPI_CIPHERED, integrity == SPI_CHECKSUM,
                      error) &&
           (options->kic.is_given ||
            name_algorithm(&header->kic, options->family, security->kic, error)) &&
           (options->kid.is_given || has_crc ||
            name_algorithm(&header->kid, options->family, security->kid, error));
}
