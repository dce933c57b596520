#include "applets/ota/target.h"

#include "applets/gp/isd.h"
#include "applets/ota/ota.h"
#include "auth/ota_packet.h"
#include "privileged/content.h"
#include "privileged/remote.h"

/* TS 102 226 §8.0 demands a checksum for applet management, which only its own level can waive. */
uint8_t target_level(const struct tar_entry *entry, bytes_t object)
{
    if (entry->has_level)
        return entry->level;
    uint8_t level = object.len > 0 ? object.data[0] : OTA_DEFAULT_LEVEL;
    return entry->application == TAR_FOR_ISD ? ota_stricter_level(level, SPI_CHECKSUM) : level;
}

static const char *find_instance(const vusim_card *card, uint32_t tar, struct target *target)
{
    struct registry_entry instance;
    if (!tars_find_instance(vusim_registry(card), tar, &instance, &target->level))
        return "is unknown";
    target->kind = TARGET_INSTANCE;
    target->instance_number = instance.number;
    if (!state_is_selectable(instance.life_cycle))
        return "belongs to an instance that is locked, or not yet selectable";
    return vusim_module_of(card, &instance) ? NULL : "belongs to an instance that no C module runs";
}

static const char *find_any(const vusim_channel *channel, uint32_t tar, struct target *target)
{
    const vusim_card *card = vusim_card_of(channel);
    *target = (struct target){0};
    if (!tars_find(tars_table(vusim_card_object(card, OBJECT_TARS)), tar, &target->entry))
        return find_instance(card, tar, target);
    target->kind = target->entry.application == TAR_FOR_ISD ? TARGET_APPLETS : TARGET_FILES;
    target->level = target_level(&target->entry, vusim_card_object(card, OBJECT_OTA_LEVEL));
    target->start = vusim_remote_start(channel, &target->entry);
    bool is_there = target->kind == TARGET_APPLETS ? vusim_remote_reaches(channel, &isd)
                                                   : target->start != NULL;
    return is_there ? NULL : "is unknown, as the card lacks its application";
}

/* Card Specification 2.3.1 §5.1.1.4 */
const char *target_find(const vusim_channel *channel, uint32_t tar, struct target *target)
{
    const char *absence = find_any(channel, tar, target);
    if (!absence && target->kind != TARGET_APPLETS &&
        vusim_card_state(vusim_card_of(channel)) >= CARD_LOCKED)
        return "is not the ISD's, and the card is locked";
    return absence;
}
