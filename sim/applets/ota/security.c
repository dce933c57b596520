#include "applets/ota/security.h"

#include "apdu/status.h"
#include "privileged.h"

static bytes_t read_part(const vusim_channel *channel, enum key_part part, unsigned version)
{
    char name[KEY_OBJECT_NAME_SIZE];
    return vusim_object_read(channel, rfm_key_object(part, version, name));
}

static bool has_version(const vusim_channel *channel, unsigned version)
{
    return read_part(channel, KEY_KIC, version).len > 0 ||
           read_part(channel, KEY_KID, version).len > 0;
}

static bool has_keys(const vusim_channel *channel)
{
    for (unsigned version = 1; version <= KEY_VERSION_COUNT; version++)
        if (has_version(channel, version))
            return true;
    return false;
}

static bool is_counted(const struct ota_packet *packet)
{
    return (packet->security & SPI_COUNTER) >= SPI_COUNTER_HIGHER;
}

/* TS 102 225 Annex A: the two versions are the same, unless one is 0. */
static unsigned counter_version(const struct ota_packet *packet)
{
    return ota_key_version(packet->kic | packet->kid);
}

/* §5.1.4 */
static struct ota_verdict judge_counter(const vusim_channel *channel,
                                        const struct ota_packet *packet)
{
    unsigned version = counter_version(packet);
    uint64_t last = bytes_to_number(read_part(channel, KEY_COUNTER, version));
    if (!has_version(channel, version))
        return (struct ota_verdict){OTA_SECURITY_ERROR, "the counter",
                                    "belongs to no key version of the card"};
    if (last >= OTA_COUNTER_MAX)
        return (struct ota_verdict){OTA_COUNTER_BLOCKED, "the card's counter", "is at its end"};
    if (packet->counter <= last)
        return (struct ota_verdict){OTA_COUNTER_LOW, "the counter", "is not above the card's"};
    if ((packet->security & SPI_COUNTER) == SPI_COUNTER_NEXT && packet->counter != last + 1)
        return (struct ota_verdict){OTA_COUNTER_HIGH, "the counter", "is not the card's next"};
    return (struct ota_verdict){.status = OTA_OK};
}

static bytes_t copy_key(const vusim_channel *channel, enum key_part part, uint8_t identifier,
                        struct vusim_buffer *copy)
{
    buffer_put(copy, read_part(channel, part, ota_key_version(identifier)));
    return buffer_bytes(copy);
}

static const char *level_fault(const struct target *target)
{
    if (target->kind == TARGET_INSTANCE)
        return "is below the minimum security level in the instance's install parameters";
    if (target->entry.has_level)
        return "is below the TAR's level in ota_tars";
    return target->kind == TARGET_APPLETS
               ? "is below ota_msl, or lacks the checksum that applet management needs"
               : "is below ota_msl";
}

/* Even a packet that is refused is opened, as its sender gets a secured answer if it is known
 * (TS 102 225 §4.1). */
struct ota_verdict security_judge(const vusim_channel *channel, struct ota_packet *packet,
                                  uint8_t *bytes, struct key_copies *keys, struct target *target)
{
    const char *absence = target_find(channel, packet->tar, target);
    /* An instance's own level says whether its packets need keys. */
    if (target->kind != TARGET_INSTANCE && !has_keys(channel))
        return (struct ota_verdict){OTA_SECURITY_ERROR, "the card",
                                    "has no keys; set kic1 and kid1"};
    struct ota_verdict verdict =
        ota_open(packet, bytes, copy_key(channel, KEY_KIC, packet->kic, &BUFFER_OF(keys->kic)),
                 copy_key(channel, KEY_KID, packet->kid, &BUFFER_OF(keys->kid)));
    if (absence)
        return (struct ota_verdict){OTA_UNKNOWN_TAR, "the TAR", absence};
    if (!ota_meets_level(packet, target->level))
        return (struct ota_verdict){OTA_LEVEL_TOO_LOW, "the SPI", level_fault(target)};
    return verdict.status == OTA_OK && is_counted(packet) ? judge_counter(channel, packet)
                                                          : verdict;
}

vusim_sw security_count(vusim_channel *channel, const struct ota_packet *packet)
{
    if (!is_counted(packet))
        return SW_OK;
    char name[KEY_OBJECT_NAME_SIZE];
    uint8_t counter[OTA_COUNTER_SIZE];
    number_to_bytes(packet->counter, counter, sizeof counter);
    return vusim_object_write(channel, rfm_key_object(KEY_COUNTER, counter_version(packet), name),
                              BYTES_OF(counter));
}
