/* These tables map the settings of the card itself, such as its PINs, ATR and quirks, to its
 * objects. */
#ifndef PERSO_BUILD_PLATFORM_H
#define PERSO_BUILD_PLATFORM_H

#include "perso/profile/settings.h"
#include "runtime/pin.h"

#define NO_SETTING SETTING_COUNT

enum {
    PIN_KIND_COUNT = 7,
    QUIRK_COUNT = 2,
};

extern const struct pin_kind {
    enum setting value, tries, enabled; /* the last may be NO_SETTING */
    unsigned key;
    uint8_t tries_max;
} pin_kinds[PIN_KIND_COUNT];

extern const struct quirk_kind {
    enum setting setting;
    enum vusim_quirk quirk;
} quirks[QUIRK_COUNT];

bytes_t own_atr(bool speaks_t1);
bytes_t euicc_atr(bool speaks_t1);
/* Whether it offers T=1 and not T=0 */
bool atr_needs_t1(bytes_t atr);

#endif
