#include "harness/ota_members.h"

#include "apdu/error.h"
#include "applets/ota/ota.h"
#include "document/value.h"
#include "network/ota_tars.h"
#include "perso/profile/settings.h"

static bool read_hex(const struct request *request, const char *name, size_t size,
                     struct ota_override *override, struct vusim_error *error)
{
    const char *text = json_string_value(request_member(request, name));
    uint8_t storage[sizeof override->value];
    struct vusim_buffer bytes = {.data = storage, .capacity = size};
    if (text && !parse_hex(text, size, &bytes, error))
        return FAIL_IN(error, "%s", name);
    *override = (struct ota_override){text != NULL, bytes_to_number(buffer_bytes(&bytes))};
    return true;
}

static bool read_number(const struct request *request, const char *name, uint64_t max,
                        struct ota_override *override, struct vusim_error *error)
{
    const json_t *value = request_member(request, name);
    char storage[SCALAR_TEXT_SIZE];
    const char *text;
    override->is_given = value != NULL;
    return !value ||
           (scalar_text(value, storage, &text, error) &&
            parse_number(text, 1, max, &override->value, error)) ||
           FAIL_IN(error, "%s", name);
}

/* A counter is written as for the setting ota_counter1. */
static bool read_counter(const json_t *value, struct ota_override *counter,
                         struct vusim_error *error)
{
    char storage[SCALAR_TEXT_SIZE];
    const char *text;
    struct settings settings = {0};
    if (!value)
        return true;
    if (!scalar_text(value, storage, &text, error) ||
        !settings_set(&settings, setting_key(SETTING_OTA_COUNTER1), text, 1, error))
        return FAIL_IN(error, "counter");
    *counter = (struct ota_override){true, setting_number(&settings, SETTING_OTA_COUNTER1)};
    return true;
}

static bool read_family(const char *text, enum ota_family *family, struct vusim_error *error)
{
    static const struct {
        const char *name;
        enum ota_family family;
    } families[] = {{"des", OTA_DES}, {"aes", OTA_AES}};
    size_t index;
    if (!text)
        return true;
    if (!PARSE_CHOICE(text, families, &index, error))
        return FAIL_IN(error, "algorithm");
    *family = families[index].family;
    return true;
}

bool ota_read_members(const struct request *request, struct ota_options *options,
                      struct vusim_error *error)
{
    *options = (struct ota_options){0};
    return read_hex(request, "tar", OTA_TAR_SIZE, &options->tar, error) &&
           read_hex(request, "spi", sizeof(uint16_t), &options->spi, error) &&
           read_hex(request, "kic", 1, &options->kic, error) &&
           read_hex(request, "kid", 1, &options->kid, error) &&
           read_number(request, "key_set", KEY_VERSION_COUNT, &options->key_set, error) &&
           read_number(request, "checksum_size", OTA_CHECKSUM_SIZE_MAX, &options->checksum_size,
                       error) &&
           read_counter(request_member(request, "counter"), &options->counter, error) &&
           read_family(json_string_value(request_member(request, "algorithm")), &options->family,
                       error);
}

void ota_demand_for(const vusim_card *card, struct ota_override tar, struct ota_demand *demand)
{
    struct target target = {0};
    bool is_known = tar.is_given && ota_target_of(card, (uint32_t)tar.value, &target);
    demand->is_of_instance = target.kind == TARGET_INSTANCE;
    if (!is_known && !demand->is_of_instance)
        target.level =
            target_level(&(struct tar_entry){0}, fs_object_value(&card->fs, OBJECT_OTA_LEVEL));
    demand->level = ota_stricter_level(demand->level, target.level);
}
