/* How the settings of remote file management, and each file's `ota`, map to a card. */
#ifndef PERSO_BUILD_OTA_H
#define PERSO_BUILD_OTA_H

#include "perso/profile/entry.h"

static inline enum setting ota_setting(enum key_part part, unsigned version)
{
    return (enum setting)(SETTING_KIC1 + (unsigned)part * KEY_VERSION_COUNT + version - 1);
}

/* Part of build_platform */
bool ota_store_settings(const struct profile *profile, struct fs *fs);
/* Part of build_contents: says in the service tables what the keys of this layer have changed. */
void ota_switch_services(const struct profile *profile, unsigned layer);
/* Part of build_files */
bool ota_store_advice(const struct profile *profile, struct fs *fs);

/* The value of an adopted file's key `ota`; NULL unless it differs from the catalogue's. */
const char *unusual_advice(const struct entry *entry);

#endif
