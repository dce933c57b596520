/* This file writes the settings of an eUICC that are each one object. */
#include "apdu/error.h"
#include "perso/build/build.h"
#include "runtime/isdp_memory.h"

static const struct {
    enum setting setting;
    const char *object;
} places[] = {
    {SETTING_DEFAULT_SMDP, OBJECT_DEFAULT_DP_ADDRESS},
    {SETTING_EUICC_MEMORY, OBJECT_EUICC_MEMORY},
};

bool build_euicc_settings(const struct profile *profile, struct fs *fs, struct vusim_error *error)
{
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        enum setting setting = places[i].setting;
        if (setting_layer(&profile->settings, setting) &&
            settings_prevail(profile, setting, setting, places[i].object) &&
            !fs_set_object(fs, places[i].object, setting_bytes(&profile->settings, setting)))
            return FAIL_NO_MEMORY(error);
    }
    return true;
}
