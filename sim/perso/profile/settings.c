#include "perso/profile/settings.h"

#include <ctype.h>
#include <inttypes.h>
#include <strings.h>

#include "apdu/error.h"
#include "apdu/gp_keys.h"
#include "apdu/gp_registry.h"
#include "apdu/hex.h"
#include "auth/ota_packet.h"
#include "document/value.h"
#include "perso/profile/eid.h"
#include "perso/profile/group_keys.h"
#include "perso/profile/tar_list.h"

enum {
    PIN_LENGTH_MIN = 4,
    ROTATION_MAX = 127,
    TRIES_MAX = 15,
    DES_KEY_SIZE = 8,
    ISD_KEY_SIZE_MIN = 16,
};

struct kind;
typedef bool value_parser(const struct kind *kind, const char *text, struct vusim_buffer *out,
                          struct vusim_error *error);

struct kind {
    const char *key;
    value_parser *parse;
    uint64_t min, max; /* of the number, or of its length */
    enum {
        OPEN,
        SECRET
    } secrecy;
};

static void pad(struct vusim_buffer *out, size_t size)
{
    while (out->len < size)
        buffer_put(out, BYTES(0xFF));
}

static bool digits(const struct kind *kind, const char *text, struct vusim_buffer *out,
                   struct vusim_error *error)
{
    if (!check_digits(text, kind->min, kind->max, error))
        return false;
    buffer_put(out, bytes_of_text(text));
    return true;
}

static bool number(const struct kind *kind, const char *text, struct vusim_buffer *out,
                   struct vusim_error *error)
{
    uint64_t value;
    if (!parse_number(text, kind->min, kind->max, &value, error))
        return false;
    buffer_put_number(out, value, sizeof value);
    return true;
}

static bool whole_bytes(const struct kind *kind, const char *text, struct vusim_buffer *out,
                        struct vusim_error *error)
{
    return (number(kind, text, out, error) && bytes_to_number(buffer_bytes(out)) % 8 == 0) ||
           FAIL(error, "expected a multiple of 8 from %" PRIu64 " to %" PRIu64, kind->min,
                kind->max);
}

static bool power_of_two(const struct kind *kind, const char *text, struct vusim_buffer *out,
                         struct vusim_error *error)
{
    uint64_t value = number(kind, text, out, error) ? bytes_to_number(buffer_bytes(out)) : 0;
    return (value > 0 && (value & (value - 1)) == 0) ||
           FAIL(error, "expected a power of two from %" PRIu64 " to %" PRIu64, kind->min,
                kind->max);
}

static bool flag(const struct kind *kind, const char *text, struct vusim_buffer *out,
                 struct vusim_error *error)
{
    bool value;
    if (!parse_bool(text, &value, error))
        return false;
    buffer_put_number(out, value, 1);
    return true;
}

static bool hex(const struct kind *kind, const char *text, struct vusim_buffer *out,
                struct vusim_error *error)
{
    out->capacity = kind->max;
    return parse_hex(text, kind->min, out, error);
}

static bool phone_number(const struct kind *kind, const char *text, struct vusim_buffer *out,
                         struct vusim_error *error)
{
    bool international = text[0] == '+';
    if (!check_digits(text + international, international, DIALLING_DIGITS_MAX, error))
        return FAIL(error, "expected up to %d digits, with + first if international",
                    DIALLING_DIGITS_MAX);
    code_dialling_number(text + international, international,
                         buffer_extend(out, DIALLING_NUMBER_SIZE));
    return true;
}

static bool name(const struct kind *kind, const char *text, struct vusim_buffer *out,
                 struct vusim_error *error)
{
    out->capacity = kind->max;
    if (!code_text(text, out, error))
        return false;
    pad(out, kind->max);
    return true;
}

static bool algorithm(const struct kind *kind, const char *text, struct vusim_buffer *out,
                      struct vusim_error *error)
{
    for (; *text; text++)
        buffer_put(out, BYTES((uint8_t)tolower((unsigned char)*text)));
    return aka_algorithm_named(buffer_bytes(out)) ||
           FAIL(error, "expected milenage, tuak, xor, comp128v1, comp128v2, comp128v3 or xor2g");
}

/* An empty one leaves 2G to the card's algorithm. */
static bool algorithm_2g(const struct kind *kind, const char *text, struct vusim_buffer *out,
                         struct vusim_error *error)
{
    return !*text || algorithm(kind, text, out, error);
}

static bool subscriber_key(const struct kind *kind, const char *text, struct vusim_buffer *out,
                           struct vusim_error *error)
{
    return (hex(kind, text, out, error) && (out->len == kind->min || out->len == kind->max)) ||
           FAIL(error, "expected 32 hex digits, or 64 for tuak");
}

static bool groups(const struct kind *kind, const char *text, struct vusim_buffer *out,
                   struct vusim_error *error)
{
    out->capacity = kind->max;
    return group_keys_parse(text, out, error);
}

/* An empty one takes the OP away. */
static bool group_op(const struct kind *kind, const char *text, struct vusim_buffer *out,
                     struct vusim_error *error)
{
    return !*text || hex(kind, text, out, error);
}

static bool number_or_bytes(const struct kind *kind, const char *text, size_t size,
                            struct vusim_buffer *out, struct vusim_error *error)
{
    size_t len = strlen(text);
    bool is_decimal = strspn(text, DIGITS) == len;
    bool is_padded = len > 1 && text[0] == '0';
    if (len == 2 * size && (!is_decimal || is_padded) && hex_decode(bytes_of_text(text), out))
        return true;
    if (is_decimal && is_padded)
        return FAIL(error, "decimal or hex? Leave out the leading zeros, or put 0x first");
    out->len = 0;
    return number(kind, text, out, error);
}

/* Subscriber databases write an SQN as six bytes of hex. */
static bool sequence_number(const struct kind *kind, const char *text, struct vusim_buffer *out,
                            struct vusim_error *error)
{
    return number_or_bytes(kind, text, SQN_SIZE, out, error);
}

static bool pin(const struct kind *kind, const char *text, struct vusim_buffer *out,
                struct vusim_error *error)
{
    if (!digits(kind, text, out, error))
        return false;
    pad(out, VUSIM_PIN_SIZE);
    return true;
}

static bool adm(const struct kind *kind, const char *text, struct vusim_buffer *out,
                struct vusim_error *error)
{
    bytes_t bytes = bytes_of_text(text);
    bool is_ascii = bytes.len >= PIN_LENGTH_MIN && bytes.len <= VUSIM_PIN_SIZE;
    for (size_t i = 0; i < bytes.len; i++)
        is_ascii &= bytes.data[i] >= ' ' && bytes.data[i] <= '~';
    if (!is_ascii)
        return hex(kind, text, out, error) ||
               FAIL(error, "expected 4 to 8 ASCII characters, or 16 hex digits");
    buffer_put(out, bytes);
    pad(out, VUSIM_PIN_SIZE);
    return true;
}

static bool atr(const struct kind *kind, const char *text, struct vusim_buffer *out,
                struct vusim_error *error)
{
    unsigned protocols;
    return hex(kind, text, out, error) && atr_parse(buffer_bytes(out), &protocols, error);
}

static bool protocol(const struct kind *kind, const char *text, struct vusim_buffer *out,
                     struct vusim_error *error)
{
    static const char *const names[] = {"t0", "t1"};
    size_t number;
    if (!PARSE_CHOICE(text, names, &number, error))
        return false;
    buffer_put_number(out, number, 1);
    return true;
}

/* An empty one takes the key away. */
static bool ota_key(const struct kind *kind, const char *text, struct vusim_buffer *out,
                    struct vusim_error *error)
{
    return !*text || (hex(kind, text, out, error) && out->len % DES_KEY_SIZE == 0) ||
           FAIL(error, "expected 32, 48 or 64 hex digits, or 16 for single DES");
}

static bool security_level(const struct kind *kind, const char *text, struct vusim_buffer *out,
                           struct vusim_error *error)
{
    return (hex(kind, text, out, error) && is_security_level(out->data[0])) ||
           FAIL(error, "expected the first byte of an SPI in hex, such as 02, 06 or 16");
}

static bool tars(const struct kind *kind, const char *text, struct vusim_buffer *out,
                 struct vusim_error *error)
{
    _Static_assert((int)TARS_SIZE_MAX <= (int)GROUP_KEYS_SIZE_MAX, "a parser has room for a table");
    out->capacity = kind->max;
    return tar_list_parse(text, out, error);
}

/* A packet has it as five bytes of hex. */
static bool ota_counter(const struct kind *kind, const char *text, struct vusim_buffer *out,
                        struct vusim_error *error)
{
    return number_or_bytes(kind, text, OTA_COUNTER_SIZE, out, error);
}

static bool scp(const struct kind *kind, const char *text, struct vusim_buffer *out,
                struct vusim_error *error)
{
    const char *digit = text + (text[0] == '0'); /* JSON and YAML may have dropped the zero. */
    if (strcmp(digit, "2") != 0 && strcmp(digit, "3") != 0)
        return FAIL(error, "expected 02 or 03");
    buffer_put(out, BYTES(*digit == '2' ? SCP02 : SCP03));
    return true;
}

static bool key_version(const struct kind *kind, const char *text, struct vusim_buffer *out,
                        struct vusim_error *error)
{
    return (number(kind, text, out, error) &&
            gp_version_is_valid((unsigned)bytes_to_number(buffer_bytes(out)))) ||
           FAIL(error, "expected a number from 1 to 127, or 255; put 0x before one in hex");
}

/* An empty one takes the key away. */
static bool isd_key(const struct kind *kind, const char *text, struct vusim_buffer *out,
                    struct vusim_error *error)
{
    return ota_key(kind, text, out, error) ||
           FAIL(error, "expected 32 hex digits, or for SCP03 also 48 or 64");
}

static bool eid(const struct kind *kind, const char *text, struct vusim_buffer *out,
                struct vusim_error *error)
{
    size_t len = strlen(text);
    if (!check_not_scientific(text, error))
        return false;
    if (strspn(text, DIGITS) != len || (len != kind->min && len != kind->max))
        return FAIL(error, "expected 32 digits, or 30 without the check digits");
    char whole[EID_DIGITS + 1];
    memcpy(whole, text, len + 1);
    if (len == kind->min)
        eid_complete(whole);
    return hex_decode(bytes_of_text(whole), out);
}

static bool address(const struct kind *kind, const char *text, struct vusim_buffer *out,
                    struct vusim_error *error)
{
    size_t len = 0;
    while (isgraph((unsigned char)text[len]))
        len++;
    if (text[len] || len > kind->max)
        return FAIL(error, "expected a host name of up to %" PRIu64 " characters", kind->max);
    _Static_assert((int)SMDP_ADDRESS_SIZE_MAX <= (int)GROUP_KEYS_SIZE_MAX, "a parser has room");
    out->capacity = kind->max;
    buffer_put(out, bytes_of_text(text));
    return true;
}

/* A path may be longer than a value, so the build takes it from where it was given. */
static bool folder(const struct kind *kind, const char *text, struct vusim_buffer *out,
                   struct vusim_error *error)
{
    return true;
}

#define KEY_VERSION(n)                                                                             \
    [SETTING_KIC1 +                                                                                \
        (n)-1] = {"kic" #n, ota_key, DES_KEY_SIZE, OTA_KEY_SIZE_MAX, SECRET},                      \
        [SETTING_KID1 + (n)-1] = {"kid" #n, ota_key, DES_KEY_SIZE, OTA_KEY_SIZE_MAX, SECRET},      \
        [SETTING_KIK1 + (n)-1] = {"kik" #n, ota_key, DES_KEY_SIZE, OTA_KEY_SIZE_MAX, SECRET},      \
        [SETTING_OTA_COUNTER1 + (n)-1] = {"ota_counter" #n, ota_counter, 0, OTA_COUNTER_MAX, OPEN}

static const struct kind kinds[SETTING_COUNT] = {
    [SETTING_IMSI] = {"imsi", digits, 6, 15, OPEN},
    [SETTING_MNC_LENGTH] = {"mnc_length", number, 2, 3, OPEN},
    [SETTING_ICCID] = {"iccid", digits, 10, 20, OPEN},
    [SETTING_MSISDN] = {"msisdn", phone_number, 0, 0, OPEN},
    [SETTING_SPN] = {"spn", name, 0, SPN_SIZE, OPEN},
    [SETTING_ALGORITHM] = {"algorithm", algorithm, 0, 0, OPEN},
    [SETTING_K] = {"k", subscriber_key, AKA_SIZE, AKA_SIZE_MAX, SECRET},
    [SETTING_OPC] = {"opc", hex, AKA_SIZE, AKA_SIZE, SECRET},
    [SETTING_OP] = {"op", hex, AKA_SIZE, AKA_SIZE, SECRET},
    [SETTING_R1] = {"r1", number, 0, ROTATION_MAX, SECRET},
    [SETTING_R2] = {"r2", number, 0, ROTATION_MAX, SECRET},
    [SETTING_R3] = {"r3", number, 0, ROTATION_MAX, SECRET},
    [SETTING_R4] = {"r4", number, 0, ROTATION_MAX, SECRET},
    [SETTING_R5] = {"r5", number, 0, ROTATION_MAX, SECRET},
    [SETTING_C1] = {"c1", hex, AKA_SIZE, AKA_SIZE, SECRET},
    [SETTING_C2] = {"c2", hex, AKA_SIZE, AKA_SIZE, SECRET},
    [SETTING_C3] = {"c3", hex, AKA_SIZE, AKA_SIZE, SECRET},
    [SETTING_C4] = {"c4", hex, AKA_SIZE, AKA_SIZE, SECRET},
    [SETTING_C5] = {"c5", hex, AKA_SIZE, AKA_SIZE, SECRET},
    [SETTING_TOPC] = {"topc", hex, AKA_SIZE_MAX, AKA_SIZE_MAX, SECRET},
    [SETTING_TOP] = {"top", hex, AKA_SIZE_MAX, AKA_SIZE_MAX, SECRET},
    [SETTING_RES_BITS] = {"res_bits", whole_bytes, 32, 256, OPEN},
    [SETTING_MAC_BITS] = {"mac_bits", power_of_two, 64, 256, OPEN},
    [SETTING_CK_BITS] = {"ck_bits", power_of_two, 128, 256, OPEN},
    [SETTING_IK_BITS] = {"ik_bits", power_of_two, 128, 256, OPEN},
    [SETTING_KECCAK_ITERATIONS] = {"keccak_iterations", number, 1, UINT8_MAX, OPEN},
    [SETTING_SQN] = {"sqn", sequence_number, 0, SQN_MAX, OPEN},
    [SETTING_SQN_CHECK] = {"sqn_check", flag, 0, 0, OPEN},
    [SETTING_SQN_DELTA] = {"sqn_delta", sequence_number, 0, SQN_MAX, OPEN},
    [SETTING_ALGORITHM_2G] = {"algorithm_2g", algorithm_2g, 0, 0, OPEN},
    [SETTING_VGCS_KEYS] = {"vgcs_keys", groups, 0, GROUP_KEYS_SIZE_MAX, SECRET},
    [SETTING_VBS_KEYS] = {"vbs_keys", groups, 0, GROUP_KEYS_SIZE_MAX, SECRET},
    [SETTING_VGCS_OP] = {"vgcs_op", group_op, AKA_SIZE, AKA_SIZE, SECRET},
    [SETTING_PIN1] = {"pin1", pin, PIN_LENGTH_MIN, VUSIM_PIN_SIZE, SECRET},
    [SETTING_PIN1_ENABLED] = {"pin1_enabled", flag, 0, 0, OPEN},
    [SETTING_PIN1_TRIES] = {"pin1_tries", number, 0, TRIES_MAX, OPEN},
    [SETTING_PUK1] = {"puk1", pin, VUSIM_PIN_SIZE, VUSIM_PIN_SIZE, SECRET},
    [SETTING_PUK1_TRIES] = {"puk1_tries", number, 0, TRIES_MAX, OPEN},
    [SETTING_PIN2] = {"pin2", pin, PIN_LENGTH_MIN, VUSIM_PIN_SIZE, SECRET},
    [SETTING_PIN2_ENABLED] = {"pin2_enabled", flag, 0, 0, OPEN},
    [SETTING_PIN2_TRIES] = {"pin2_tries", number, 0, TRIES_MAX, OPEN},
    [SETTING_PUK2] = {"puk2", pin, VUSIM_PIN_SIZE, VUSIM_PIN_SIZE, SECRET},
    [SETTING_PUK2_TRIES] = {"puk2_tries", number, 0, TRIES_MAX, OPEN},
    [SETTING_ADM1] = {"adm1", adm, VUSIM_PIN_SIZE, VUSIM_PIN_SIZE, SECRET},
    [SETTING_ADM1_TRIES] = {"adm1_tries", number, 0, TRIES_MAX, OPEN},
    [SETTING_UPIN] = {"upin", pin, PIN_LENGTH_MIN, VUSIM_PIN_SIZE, SECRET},
    [SETTING_UPIN_ENABLED] = {"upin_enabled", flag, 0, 0, OPEN},
    [SETTING_UPIN_TRIES] = {"upin_tries", number, 0, TRIES_MAX, OPEN},
    [SETTING_UPUK] = {"upuk", pin, VUSIM_PIN_SIZE, VUSIM_PIN_SIZE, SECRET},
    [SETTING_UPUK_TRIES] = {"upuk_tries", number, 0, TRIES_MAX, OPEN},
    [SETTING_UICC] = {"uicc", flag, 0, 0, OPEN},
    [SETTING_ATR] = {"atr", atr, 2, ATR_SIZE_MAX, OPEN},
    [SETTING_PROTOCOL] = {"protocol", protocol, 0, 0, OPEN},
    [SETTING_MEMORY] = {"memory", number, 1, MEMORY_MAX, OPEN},
    [SETTING_QUIRK_SELECT_P2_00] = {"quirk_select_p2_00", flag, 0, 0, OPEN},
    [SETTING_QUIRK_EF_PIN_STATUS] = {"quirk_ef_pin_status", flag, 0, 0, OPEN},
    [SETTING_OTA_MSL] = {"ota_msl", security_level, 1, 1, OPEN},
    [SETTING_OTA_REFRESH] = {"ota_refresh", flag, 0, 0, OPEN},
    [SETTING_OTA_TARS] = {"ota_tars", tars, 0, TARS_SIZE_MAX, OPEN},
    KEY_VERSION(1),
    KEY_VERSION(2),
    KEY_VERSION(3),
    KEY_VERSION(4),
    KEY_VERSION(5),
    KEY_VERSION(6),
    KEY_VERSION(7),
    KEY_VERSION(8),
    KEY_VERSION(9),
    KEY_VERSION(10),
    KEY_VERSION(11),
    KEY_VERSION(12),
    KEY_VERSION(13),
    KEY_VERSION(14),
    KEY_VERSION(15),
    [SETTING_ISD_AID] = {"isd_aid", hex, REGISTRY_AID_SIZE_MIN, REGISTRY_AID_SIZE_MAX, OPEN},
    [SETTING_SCP] = {"scp", scp, 0, 0, OPEN},
    [SETTING_ISD_KEY_VERSION] = {"isd_key_version", key_version, 1, GP_INITIAL_VERSION, OPEN},
    [SETTING_ISD_ENC] = {"isd_enc", isd_key, ISD_KEY_SIZE_MIN, GP_KEY_SIZE_MAX, SECRET},
    [SETTING_ISD_MAC] = {"isd_mac", isd_key, ISD_KEY_SIZE_MIN, GP_KEY_SIZE_MAX, SECRET},
    [SETTING_ISD_DEK] = {"isd_dek", isd_key, ISD_KEY_SIZE_MIN, GP_KEY_SIZE_MAX, SECRET},
    [SETTING_EID] = {"eid", eid, EID_DIGITS - EID_CHECK_DIGITS, EID_DIGITS, OPEN},
    [SETTING_EUICC_PKI] = {"euicc_pki", folder, 0, 0, OPEN},
    [SETTING_DEFAULT_SMDP] = {"default_smdp", address, 0, SMDP_ADDRESS_SIZE_MAX, OPEN},
    [SETTING_EUICC_MEMORY] = {"euicc_memory", number, 1, UINT32_MAX, OPEN},
};

const char *setting_key(enum setting setting)
{
    return kinds[setting].key;
}

/* This is where setting_bytes reads the value. */
static uint8_t *place_of(struct settings *settings, enum setting setting)
{
    if (setting_is_group_keys(setting))
        return settings->group_keys[setting - SETTING_VGCS_KEYS];
    if (setting == SETTING_DEFAULT_SMDP)
        return settings->default_smdp;
    return setting == SETTING_OTA_TARS ? settings->tars : settings->values[setting].data;
}

static const struct kind *kind_named(const char *key)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (strcasecmp(key, kinds[i].key) == 0)
            return &kinds[i];
    return NULL;
}

static bool fail_unknown(const char *key, struct vusim_error *error)
{
    struct suggestion suggestion = {.typed = key};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        suggestion_consider(&suggestion, kinds[i].key);
    if (suggestion.best)
        return FAIL(error, "unknown; did you mean %s? 'vusim settings' lists the settings",
                    suggestion.best);
    return FAIL(error, "unknown; 'vusim settings' lists the settings");
}

bool settings_set(struct settings *settings, const char *key, const char *text, unsigned layer,
                  struct vusim_error *error)
{
    const struct kind *kind = kind_named(key);
    if (!kind)
        return fail_unknown(key, error);
    size_t i = (size_t)(kind - kinds);
    struct setting_value value = {.layer = layer};
    uint8_t storage[GROUP_KEYS_SIZE_MAX];
    struct vusim_buffer out = {.data = storage, .capacity = SETTING_SIZE_MAX};
    if (!kind->parse(kind, text, &out, error))
        return false;
    if (settings->values[i].layer == layer)
        return FAIL(error, "it is given twice");
    value.len = out.len;
    bool is_same = settings->values[i].layer &&
                   bytes_equal(setting_bytes(settings, (enum setting)i), buffer_bytes(&out));
    value.since = is_same ? settings->values[i].since : layer;
    settings->values[i] = value;
    memcpy(place_of(settings, (enum setting)i), storage, out.len);
    return true;
}

bool setting_accepts(enum setting setting, const char *text)
{
    uint8_t storage[GROUP_KEYS_SIZE_MAX];
    struct vusim_buffer out = {.data = storage, .capacity = SETTING_SIZE_MAX};
    bool accepts = kinds[setting].parse(&kinds[setting], text, &out, &(struct vusim_error){0});
    explicit_bzero(storage, out.capacity);
    return accepts;
}

bool setting_exists(const char *key)
{
    return kind_named(key) != NULL;
}

bool setting_is_secret(const char *key)
{
    const struct kind *kind = kind_named(key);
    return kind && kind->secrecy == SECRET;
}

/* An operator key takes the place of its other form too. */
void setting_mark_replaced(struct setting_flags *replaced, enum setting setting)
{
    bool *has = replaced->has;
    has[setting] = true;
    has[SETTING_OP] = has[SETTING_OPC] = has[SETTING_OP] || has[SETTING_OPC];
    has[SETTING_TOP] = has[SETTING_TOPC] = has[SETTING_TOP] || has[SETTING_TOPC];
}

bool document_is_replaced(const struct document *document, const char *key)
{
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++)
        if (document->replaced.has[setting] && strcasecmp(key, setting_key(setting)) == 0)
            return true;
    return false;
}
