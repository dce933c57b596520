/* These functions put the settings of remote file management, and each file's key `ota`, on a card.
 */
#ifndef PERSO_BUILD_OTA_H
#define PERSO_BUILD_OTA_H

#include "applets/ota/ota.h"
#include "perso/profile/entry.h"
#include "perso/profile/subset.h"

static inline enum setting ota_setting(enum key_part part, unsigned version)
{
    return (enum setting)(SETTING_KIC1 + (unsigned)part * KEY_VERSION_COUNT + version - 1);
}

/* build_platform calls this to write the keys, the counters, the security level and the TARs. */
bool ota_store_settings(const struct profile *profile, struct fs *fs);

/* build_contents calls this to say in the service tables what the keys of a layer have changed. */
void ota_switch_services(const struct profile *profile, unsigned layer);
/* Adds the files that ota_switch_services writes. */
void ota_add_files(struct subset *set);

/* build_files calls this to write the list of each file's advice on updates over the air. */
bool ota_store_advice(const struct profile *profile, struct fs *fs);
/* Says whether that list has the MF, and then only files that need advice, in their order. */
bool ota_advice_is_as_built(const struct fs *fs);

/* Returns the value of the key `ota` for a card's file, or NULL if it is the catalogue's. */
const char *unusual_advice(const struct entry *entry);

#endif
