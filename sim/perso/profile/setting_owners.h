/* On an eUICC, a setting belongs to the chip or to an eSIM profile. Both have an ICCID, a
 * memory for files, and the keys of a security domain. */
#ifndef PERSO_PROFILE_SETTING_OWNERS_H
#define PERSO_PROFILE_SETTING_OWNERS_H

#include <strings.h>

#include "perso/profile/settings.h"

static inline bool setting_is_of_subscriber(enum setting setting)
{
    return (setting < SETTING_UICC && setting != SETTING_ICCID) ||
           (setting >= SETTING_OTA_MSL && setting <= SETTING_ISD_AID);
}

static inline bool setting_is_of_chip(enum setting setting)
{
    return !setting_is_of_subscriber(setting) && setting != SETTING_ICCID &&
           setting != SETTING_MEMORY && !(setting >= SETTING_SCP && setting <= SETTING_ISD_DEK);
}

static inline bool key_is_of_chip(const char *key)
{
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++)
        if (strcasecmp(key, setting_key(setting)) == 0)
            return setting_is_of_chip(setting);
    return false;
}

#endif
