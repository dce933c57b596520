/*
 * This module works out the script that makes one card equal to another. It tries the script on a
 * copy of the card, so the card's own rules decide what can go over the air.
 */
#ifndef NETWORK_OTA_CHANGES_H
#define NETWORK_OTA_CHANGES_H

#include "network/ota_script.h"
#include "network/ota_security.h"

/*
 * Fills an empty script. Its commands go to `tar` if the card manages files under that, and else to
 * the TARs that reach their files. `wanted` is a changed copy of the card's memory. If the two do
 * not differ, the script stays empty. The script points to files of `card`, and needs clearing
 * after a failure too.
 */
bool ota_plan_changes(const vusim_card *card, const struct fs *wanted, struct ota_override tar,
                      struct ota_script *script, struct vusim_error *error);

#endif
