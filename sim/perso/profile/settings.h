/* A setting is a named value of a profile or of --set, such as `imsi`. These functions check each
 * value and keep it as the card codes it. */
#ifndef PERSO_PROFILE_SETTINGS_H
#define PERSO_PROFILE_SETTINGS_H

#include "apdu/atr.h"
#include "apdu/coding.h"
#include "apdu/tars.h"
#include "applets/rfm/rfm.h"
#include "auth/group_key.h"
#include "auth/sqn.h"
#include "document/document.h"

enum setting {
    SETTING_IMSI,
    SETTING_MNC_LENGTH,
    SETTING_ICCID,
    SETTING_MSISDN,
    SETTING_SPN,
    SETTING_ALGORITHM,
    SETTING_K,
    SETTING_OPC,
    SETTING_OP,
    SETTING_R1,
    SETTING_R2,
    SETTING_R3,
    SETTING_R4,
    SETTING_R5,
    SETTING_C1,
    SETTING_C2,
    SETTING_C3,
    SETTING_C4,
    SETTING_C5,
    SETTING_TOPC,
    SETTING_TOP,
    SETTING_RES_BITS,
    SETTING_MAC_BITS,
    SETTING_CK_BITS,
    SETTING_IK_BITS,
    SETTING_KECCAK_ITERATIONS,
    SETTING_SQN,
    SETTING_SQN_CHECK,
    SETTING_SQN_DELTA,
    SETTING_ALGORITHM_2G,
    SETTING_VGCS_KEYS,
    SETTING_VBS_KEYS,
    SETTING_VGCS_OP,
    SETTING_PIN1,
    SETTING_PIN1_ENABLED,
    SETTING_PIN1_TRIES,
    SETTING_PUK1,
    SETTING_PUK1_TRIES,
    SETTING_PIN2,
    SETTING_PIN2_ENABLED,
    SETTING_PIN2_TRIES,
    SETTING_PUK2,
    SETTING_PUK2_TRIES,
    SETTING_ADM1,
    SETTING_ADM1_TRIES,
    SETTING_UPIN,
    SETTING_UPIN_ENABLED,
    SETTING_UPIN_TRIES,
    SETTING_UPUK,
    SETTING_UPUK_TRIES,
    SETTING_UICC,
    SETTING_ATR,
    SETTING_PROTOCOL,
    SETTING_MEMORY,
    SETTING_QUIRK_SELECT_P2_00,
    SETTING_QUIRK_EF_PIN_STATUS,
    SETTING_OTA_MSL,
    SETTING_OTA_REFRESH,
    SETTING_OTA_TARS,
    SETTING_KIC1, /* Each of these four is the first of one for every key version. */
    SETTING_KID1 = SETTING_KIC1 + KEY_VERSION_COUNT,
    SETTING_KIK1 = SETTING_KID1 + KEY_VERSION_COUNT,
    SETTING_OTA_COUNTER1 = SETTING_KIK1 + KEY_VERSION_COUNT,
    SETTING_LAST_OTA_COUNTER = SETTING_OTA_COUNTER1 + KEY_VERSION_COUNT - 1,
    SETTING_ISD_AID,
    SETTING_SCP,
    SETTING_ISD_KEY_VERSION,
    SETTING_ISD_ENC,
    SETTING_ISD_MAC,
    SETTING_ISD_DEK,
    SETTING_EID,
    SETTING_EUICC_PKI,
    SETTING_DEFAULT_SMDP,
    SETTING_EUICC_MEMORY,
    SETTING_COUNT,
};

enum {
    SETTING_SIZE_MAX = 64,
    GROUP_KEYS_SIZE_MAX = GROUP_COUNT_MAX * sizeof(struct group_keys),
    SMDP_ADDRESS_SIZE_MAX = 255,
    SPN_SIZE = 16,
    MEMORY_MAX = 64 << 20,
};

/* Numbers are big-endian, and PINs, names and the like are as the card holds them. */
struct setting_value {
    unsigned layer; /* that set it last; 0 if none did */
    unsigned since; /* the first of the layers that set it to this same value */
    size_t len;
    uint8_t data[SETTING_SIZE_MAX + 1]; /* a text ends with a NUL */
};

struct settings {
    struct setting_value values[SETTING_COUNT];
    /* The values of four settings are too long for their `data`, and stand here. */
    uint8_t group_keys[2][GROUP_KEYS_SIZE_MAX];
    uint8_t tars[TARS_SIZE_MAX];
    uint8_t default_smdp[SMDP_ADDRESS_SIZE_MAX];
};

static inline bool setting_is_group_keys(enum setting setting)
{
    return setting == SETTING_VGCS_KEYS || setting == SETTING_VBS_KEYS;
}

bool settings_set(struct settings *settings, const char *key, const char *text, unsigned layer,
                  struct vusim_error *error);
bool setting_accepts(enum setting setting, const char *text);

const char *setting_key(enum setting setting);
bool setting_exists(const char *key);
bool setting_is_secret(const char *key);

_Static_assert(SETTING_COUNT <= sizeof(struct setting_flags), "each setting has a flag");
void setting_mark_replaced(struct setting_flags *replaced, enum setting setting);
/* Says whether a later layer gives this setting, so that the document's value need not be valid. */
bool document_is_replaced(const struct document *document, const char *key);

static inline unsigned setting_layer(const struct settings *settings, enum setting setting)
{
    return settings->values[setting].layer;
}

static inline bytes_t setting_bytes(const struct settings *settings, enum setting setting)
{
    const struct setting_value *value = &settings->values[setting];
    if (setting_is_group_keys(setting))
        return (bytes_t){settings->group_keys[setting - SETTING_VGCS_KEYS], value->len};
    if (setting == SETTING_DEFAULT_SMDP)
        return (bytes_t){settings->default_smdp, value->len};
    return (bytes_t){setting == SETTING_OTA_TARS ? settings->tars : value->data, value->len};
}

static inline uint64_t setting_number(const struct settings *settings, enum setting setting)
{
    return bytes_to_number(setting_bytes(settings, setting));
}

static inline const char *setting_text(const struct settings *settings, enum setting setting)
{
    return (const char *)settings->values[setting].data;
}

#endif
