/* This file reads PE-SecurityDomain (§8.6). The first one, the MNO-SD, becomes the card's ISD. */
#include <stdio.h>

#include "apdu/error.h"
#include "apdu/install_parameters.h"
#include "applets/gp/get_data.h"
#include "applets/gp/isd.h"
#include "auth/ota_packet.h"
#include "perso/import/saip/management.h"
#include "runtime/key_objects.h"

enum {
    INSTANCE,
    KEY_LIST,
    PERSO_DATA,
    OPEN_DATA,
    CAT_TP
};
static const struct der_field domain_fields[] = {
    [INSTANCE] = {"instance", 0xA1, DER_REQUIRED, 0, SIZE_MAX},
    [KEY_LIST] = {"keyList", 0xA2, DER_OPTIONAL, 0, SIZE_MAX},
    [PERSO_DATA] = {"sdPersoData", 0xA3, DER_OPTIONAL, 0, SIZE_MAX},
    [OPEN_DATA] = {"openPersoData", 0xA4, DER_OPTIONAL, 0, SIZE_MAX},
    [CAT_TP] = {"catTpParameters", 0xA5, DER_OPTIONAL, 0, SIZE_MAX},
};

enum {
    KEY_ID,
    KEY_VERSION,
    KEY_COUNTER_VALUE,
    KEY_COMPONENTS
};
static const struct der_field key_fields[] = {
    [KEY_ID] = {"keyIdentifier", 0x82, DER_REQUIRED, 1, 1},
    [KEY_VERSION] = {"keyVersionNumber", 0x83, DER_REQUIRED, 1, 1},
    [KEY_COUNTER_VALUE] = {"keyCounterValue", 0x85, DER_OPTIONAL, 0, OTA_COUNTER_SIZE},
    [KEY_COMPONENTS] = {"keyComponents", DER_SEQUENCE, DER_REQUIRED, 0, SIZE_MAX},
};

enum {
    KEY_TYPE,
    KEY_DATA
};
static const struct der_field component_fields[] = {
    [KEY_TYPE] = {"keyType", 0x80, DER_REQUIRED, 0, SIZE_MAX},
    [KEY_DATA] = {"keyData", 0x86, DER_REQUIRED, 0, SIZE_MAX},
};

static const struct der_field key_item = {"KeyObject", DER_SEQUENCE, 0, 0, SIZE_MAX};
static const struct der_field component_item = {"keyComponents", DER_SEQUENCE, 0, 0, SIZE_MAX};
static const struct der_field data_item = {"sdPersoData", DER_OCTET_STRING, 0, 0, SIZE_MAX};

enum {
    LAST_DES_TYPE = 0x84, /* Older versions of table 11-16 have a type for each mode of DES. */
    DGI_SIZE = 2,
    SEQUENCE_COUNTER_SIZE = 3,
};

static bool make_key(struct package *package, const struct der_value *values, struct gp_key *key,
                     struct vusim_error *error)
{
    struct der_value parts[COUNT_OF(component_fields)];
    bytes_t rest = values[KEY_COMPONENTS].bytes, component;
    if (!der_take(&package->der, &rest, &component_item, &component, error) ||
        !DER_READ(&package->der, component, component_fields, parts, error))
        return false;
    uint64_t type = parts[KEY_TYPE].bytes.len == 1 ? der_number(parts[KEY_TYPE], 0) : 0;
    if (type >= GP_KEY_DES && type <= LAST_DES_TYPE)
        type = GP_KEY_DES;
    unsigned version = values[KEY_VERSION].bytes.data[0], id = values[KEY_ID].bytes.data[0];
    if (rest.len > 0 || (type != GP_KEY_DES && type != GP_KEY_AES))
        return FAIL(error, "the card takes only keys for DES and AES");
    if (!gp_version_is_valid(version) || id > GP_KEY_NUMBER_MAX)
        return FAIL(error, "its version or its identifier is out of range");
    if (gp_keys_find(&package->management.keys, version, id))
        return FAIL(error, "it is given twice");
    return (gp_key_size_suits((uint8_t)type, parts[KEY_DATA].bytes.len) &&
            gp_key_make(key, version, id, (uint8_t)type, parts[KEY_DATA].bytes)) ||
           FAIL(error, "its type has no keys of %zu bytes", parts[KEY_DATA].bytes.len);
}

static bool add_key(struct package *package, const struct der_value *values,
                    struct vusim_error *error)
{
    struct saip_management *management = &package->management;
    uint8_t version = values[KEY_VERSION].bytes.data[0];
    uint64_t counter = der_number(values[KEY_COUNTER_VALUE], 0);
    if (version > KEY_VERSION_COUNT && counter >> 8 * SEQUENCE_COUNTER_SIZE)
        return FAIL(error, "keyCounterValue: a sequence counter has at most 3 bytes");
    struct gp_key key;
    bool added = make_key(package, values, &key, error) &&
                 (gp_keys_put(&management->keys, &key) ||
                  FAIL(error, "the card takes at most %d keys", GP_KEY_COUNT_MAX));
    explicit_bzero(&key, sizeof key);
    if (added && counter > management->counters[version])
        management->counters[version] = counter;
    return added;
}

static void read_keys(struct package *package, bytes_t list)
{
    struct vusim_error reason;
    for (bytes_t item; list.len > 0;) {
        struct der_value values[COUNT_OF(key_fields)];
        if (!der_take(&package->der, &list, &key_item, &item, &reason) ||
            !DER_READ(&package->der, item, key_fields, values, &reason)) {
            saip_note_loss(package, "the rest of the security domain's keyList", &reason);
            return;
        }
        char what[WHAT_SIZE];
        snprintf(what, sizeof what, "the key %02X of the version %02X",
                 values[KEY_ID].bytes.data[0], values[KEY_VERSION].bytes.data[0]);
        if (!add_key(package, values, &reason))
            saip_note_loss(package, what, &reason);
    }
}

static bool store_datum(struct package *package, struct tlv object, struct vusim_error *error)
{
    char name[KEY_OBJECT_NAME_SIZE];
    struct vusim_error reason;
    if (domain_data_check(object, &reason))
        return saip_set_object(package, domain_data_object(ISD_PREFIX, object.tag, name),
                               object.value, error);
    saip_note_loss(package, "an object of the security domain's sdPersoData", &reason);
    return true;
}

/* Card Specification 2.3.1 §11.1.12 */
static bool take_grouping(bytes_t *rest, struct tlv *grouping)
{
    bytes_t id, length;
    if (!bytes_take(rest, DGI_SIZE, &id) || !bytes_take(rest, 1, &length) ||
        (length.data[0] == DGI_LONG_LENGTH && !bytes_take(rest, DGI_SIZE, &length)))
        return false;
    grouping->tag = (uint32_t)bytes_to_number(id);
    return bytes_take(rest, (size_t)bytes_to_number(length), &grouping->value);
}

/* Sets `is_whole` to false at the first thing that is malformed. */
static bool read_groupings(struct package *package, bytes_t rest, bool *is_whole,
                           struct vusim_error *error)
{
    for (struct tlv grouping, object; *is_whole && rest.len > 0;) {
        if (!(*is_whole = take_grouping(&rest, &grouping)))
            break;
        if (grouping.tag != DGI_OF_OBJECTS) {
            if (!store_datum(package, grouping, error))
                return false;
            continue;
        }
        while (tlv_next(&grouping.value, &object))
            if (!store_datum(package, object, error))
                return false;
        *is_whole = grouping.value.len == 0;
    }
    return true;
}

static bool read_perso_data(struct package *package, bytes_t list, struct vusim_error *error)
{
    struct vusim_error reason;
    bool is_whole = true;
    for (bytes_t item; is_whole && list.len > 0;) {
        is_whole = der_take(&package->der, &list, &data_item, &item, &reason);
        if (is_whole && !read_groupings(package, item, &is_whole, error))
            return false;
    }
    error_set(&reason, "expected whole data groupings (DGI)");
    if (!is_whole)
        saip_note_loss(package, "the rest of the security domain's sdPersoData", &reason);
    return true;
}

/* TS 102 226 §8.0 demands a checksum, which a package cannot waive. */
static bool add_tars(struct package *package, const struct registry_entry *domain,
                     struct vusim_error *error)
{
    struct install_parameters parameters;
    if (!install_parameters_read(domain->parameters, &parameters, error))
        return false;
    bytes_t tars = install_parameters_tars(&parameters, domain->aid);
    uint8_t level = ota_stricter_level(parameters.toolkit.minimum_spi, SPI_CHECKSUM);
    bool is_too_low = (parameters.toolkit.minimum_spi & SPI_INTEGRITY) < SPI_CHECKSUM;
    if (!saip_add_tars(package, tars,
                       (struct tar_entry){.application = TAR_FOR_ISD, .level = level}, error))
        return false;
    if (is_too_low && tars.len > 0)
        import_note(package->import,
                    "the security domain's minimum security level has no cryptographic checksum, "
                    "but the card demands one; the setting ota_tars can lower that");
    return true;
}

bool saip_read_security_domain(struct package *package, bytes_t element, struct vusim_error *error)
{
    struct der_value values[COUNT_OF(domain_fields)];
    struct saip_instance instance;
    struct vusim_error reason;
    if (!DER_READ(&package->der, element, domain_fields, values, error) ||
        !saip_read_instance(package, values[INSTANCE].bytes, &instance, error))
        return false;
    if (package->management.domain_aid.len > 0)
        return FAIL(error, "the card has one security domain, and %s would be a second",
                    AID_TEXT(instance.entry.aid));
    package->management.domain_aid = instance.entry.aid;
    package->management.states_tars = true;
    if (!add_tars(package, &instance.entry, &reason))
        saip_note_loss(package, "the security domain's remote applet management", &reason);
    read_keys(package, values[KEY_LIST].bytes);

    error_set(&reason, "the card has no use for it");
    if (values[OPEN_DATA].present)
        saip_note_loss(package, "the security domain's openPersoData", &reason);
    if (values[CAT_TP].present)
        saip_note_loss(package, "the security domain's catTpParameters", &reason);
    if (instance.has_process_data)
        saip_note_loss(package, "the security domain's processData", &reason);
    return read_perso_data(package, values[PERSO_DATA].bytes, error);
}

static bool put_key_object(void *package, const char *name, bytes_t value)
{
    return saip_set_object(package, name, value, &(struct vusim_error){0});
}

static bool write_counter(struct package *package, unsigned version, struct vusim_error *error)
{
    char name[KEY_OBJECT_NAME_SIZE];
    uint8_t value[OTA_COUNTER_SIZE];
    bool is_ota = version <= KEY_VERSION_COUNT;
    size_t size = is_ota ? OTA_COUNTER_SIZE : SEQUENCE_COUNTER_SIZE;
    number_to_bytes(package->management.counters[version], value, size);
    return saip_set_object(package,
                           is_ota ? rfm_key_object(KEY_COUNTER, version, name)
                                  : domain_counter_object(ISD_PREFIX, version, name),
                           (bytes_t){value, size}, error);
}

bool saip_write_keys(struct package *package, struct vusim_error *error)
{
    struct saip_management *management = &package->management;
    bytes_t aid = management->domain_aid;
    if (aid.len == 0)
        return true;
    for (unsigned version = 1; version <= UINT8_MAX; version++)
        if (management->counters[version] > 0 && !write_counter(package, version, error))
            return false;
    bool is_scp03 = bytes_equal(saip_own_object(package, OBJECT_ISD_PROTOCOL), BYTES(SCP03));
    management->keys.protocol = is_scp03 ? SCP03 : SCP02;
    management->keys.preferred_version =
        (uint8_t)bytes_to_number(saip_own_object(package, OBJECT_ISD_KEY_VERSION));
    return (key_objects_write(&management->keys, ISD_PREFIX, put_key_object, package) ||
            FAIL_NO_MEMORY(error)) &&
           (bytes_equal(aid, BYTES(ISD_DEFAULT_AID)) ||
            saip_set_object(package, OBJECT_ISD_AID, aid, error));
}
