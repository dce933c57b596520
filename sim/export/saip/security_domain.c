/* This file writes the card's ISD as the MNO-SD (§8.6), and its other TARs as PE-RFM (§8.8). */
#include <stdlib.h>

#include "apdu/install_parameters.h"
#include "applets/gp/get_data.h"
#include "applets/gp/isd.h"
#include "applets/ota/ota.h"
#include "applets/ota/target.h"
#include "auth/ota_packet.h"
#include "auth/scp.h"
#include "export/omissions.h"
#include "export/saip/writer.h"
#include "runtime/key_objects.h"
#include "runtime/remote.h"

/* The security domain's load file, its module and its privileges are those that TS.48 names. */
#define DOMAIN_LOAD_FILE 0xA0, 0x00, 0x00, 0x01, 0x51, 0x53, 0x50
#define DOMAIN_PRIVILEGES 0x82DC00
#define RFM_AID_START 0xA0, 0x00, 0x00, 0x05, 0x59, 0x10, 0x10, 0x00
#define DATA_PREFIX ISD_PREFIX ".data."

enum {
    STATE_PERSONALISED = 0x0F,
    TAG_PROTOCOL = 0x81, /* in a security domain's own install parameters */
    SCP80 = 0x80,
};

static bytes_t object_of(const struct writer *writer, const char *name)
{
    return fs_object_value(&writer->fs, name);
}

static uint8_t level_of(const struct writer *writer, const struct tar_entry *entry)
{
    return target_level(entry, object_of(writer, OBJECT_OTA_LEVEL));
}

static bytes_t table_of(const struct writer *writer)
{
    return tars_table(object_of(writer, OBJECT_TARS));
}

/* TS 102 226 §8.2.1.3.2.2.1, without timers, menu entries, channels and services */
static void put_domain_tars(struct writer *writer, struct vusim_buffer *out)
{
    uint8_t storage[TARS_SIZE_MAX];
    struct vusim_buffer tars = BUFFER_OF(storage);
    struct tar_entry entry;
    uint8_t level = 0;
    for (bytes_t rest = table_of(writer); tars_next(&rest, &entry);) {
        if (entry.application != TAR_FOR_ISD)
            continue;
        if (tars.len > 0 && level_of(writer, &entry) != level)
            omit(&writer->omissions,
                 "a security domain has one minimum security level, so the package gives all of "
                 "the ISD's TARs the strictest",
                 NULL);
        level = ota_stricter_level(level, level_of(writer, &entry));
        buffer_put_number(&tars, entry.tar, TAR_SIZE);
    }
    if (tars.len == 0)
        return;
    size_t uicc = tlv_begin(out, INSTALL_TAG_UICC);
    size_t toolkit = tlv_begin(out, INSTALL_TAG_UICC_TOOLKIT);
    buffer_put(out, BYTES(1, 0, 0, 0, 0));
    lv_put(out, BYTES(1, level));
    lv_put(out, buffer_bytes(&tars));
    buffer_put_number(out, 0, 1);
    tlv_end(out, toolkit);
    tlv_end(out, uicc);
}

static bool has_protocol(const struct gp_keys *keys, unsigned protocol)
{
    for (const struct gp_key *key = keys->items; key < keys->items + keys->count; key++)
        if (gp_keys_protocol(keys, key->version) == protocol &&
            (key->version > KEY_VERSION_COUNT || key->version == keys->preferred_version))
            return true;
    return false;
}

static void put_domain_instance(struct writer *writer, const struct gp_keys *keys)
{
    uint8_t storage[2 * UINT8_MAX];
    struct vusim_buffer parameters = BUFFER_OF(storage);
    size_t own = tlv_begin(&parameters, INSTALL_TAG_APPLICATION);
    tlv_put(&parameters, TAG_PROTOCOL, BYTES(SCP80, 0));
    for (unsigned protocol = SCP02; protocol <= SCP03; protocol++)
        if (has_protocol(keys, protocol))
            tlv_put(&parameters, TAG_PROTOCOL,
                    BYTES((uint8_t)protocol, scp_protocol(protocol)->option));
    tlv_end(&parameters, own);
    put_domain_tars(writer, &parameters);

    bytes_t aid = object_of(writer, OBJECT_ISD_AID);
    saip_put_instance(writer, 0xA1,
                      &(struct registry_entry){
                          .aid = aid.len > 0 ? aid : BYTES(ISD_DEFAULT_AID),
                          .life_cycle = STATE_PERSONALISED,
                          .privileges = DOMAIN_PRIVILEGES,
                          .load_file = BYTES(DOMAIN_LOAD_FILE),
                          .module = BYTES(DOMAIN_LOAD_FILE, 0x41),
                          .parameters = buffer_bytes(&parameters),
                      });
    carry(writer, OBJECT_ISD_AID);
}

static void put_counter(struct writer *writer, const struct gp_keys *keys, unsigned version)
{
    char name[KEY_OBJECT_NAME_SIZE];
    size_t size = OTA_COUNTER_SIZE;
    if (version <= KEY_VERSION_COUNT) {
        rfm_key_object(KEY_COUNTER, version, name);
    } else {
        domain_counter_object(ISD_PREFIX, version, name);
        size = scp_protocol(gp_keys_protocol(keys, version) == SCP02 ? SCP02 : SCP03)->counter_size;
    }
    if (object_of(writer, name).len > 0)
        tlv_put_number(&writer->out, 0x85, bytes_to_number(object_of(writer, name)), size);
    carry(writer, name);
}

static bool carry_key_object(void *writer, const char *name, bytes_t value)
{
    carry(writer, name);
    return true;
}

/* Card Specification 2.3.1 §11.1.9: for ciphering, for checksums, and else for sensitive data */
static uint8_t usage_of(const struct gp_key *key)
{
    return key->id == GP_KEY_ENC ? 0x38 : key->id == GP_KEY_MAC ? 0x34 : 0xC8;
}

static void put_keys(struct writer *writer, const struct gp_keys *keys)
{
    struct vusim_buffer *out = &writer->out;
    size_t list = tlv_begin(out, 0xA2);
    for (const struct gp_key *key = keys->items; key < keys->items + keys->count; key++) {
        size_t item = tlv_begin(out, DER_SEQUENCE);
        tlv_put(out, 0x95, BYTES(usage_of(key)));
        tlv_put(out, 0x82, BYTES(key->id));
        tlv_put(out, 0x83, BYTES(key->version));
        put_counter(writer, keys, key->version);
        size_t components = tlv_begin(out, DER_SEQUENCE);
        size_t component = tlv_begin(out, DER_SEQUENCE);
        tlv_put(out, 0x80, BYTES(key->type));
        tlv_put(out, 0x86, gp_key_bytes(key));
        tlv_end(out, component);
        tlv_end(out, components);
        tlv_end(out, item);
    }
    tlv_end(out, list);
    key_objects_write(keys, ISD_PREFIX, carry_key_object, writer);
}

/* Returns the tag under which GET DATA gives the object, or 0 if it is of another kind. */
static uint32_t tag_of(const struct object *object)
{
    char name[KEY_OBJECT_NAME_SIZE];
    if (object->value.len == 0 || strncmp(object->name, DATA_PREFIX, strlen(DATA_PREFIX)) != 0)
        return 0;
    const struct tlv datum = {(uint16_t)strtoul(object->name + strlen(DATA_PREFIX), NULL, 16),
                              blob_bytes(object->value)};
    return strcmp(object->name, domain_data_object(ISD_PREFIX, datum.tag, name)) == 0 &&
                   domain_data_check(datum, &(struct vusim_error){0})
               ? datum.tag
               : 0;
}

static bool has_data(const struct writer *writer)
{
    for (const struct object *object = writer->fs.objects; object; object = object->next)
        if (tag_of(object))
            return true;
    return false;
}

/* Each object goes into a data grouping of its own (Card Specification 2.3.1 §11.1.12). */
static void put_data(struct writer *writer)
{
    struct vusim_buffer *out = &writer->out;
    size_t list = tlv_begin(out, 0xA3);
    for (const struct object *object = writer->fs.objects; object; object = object->next) {
        uint8_t storage[2 * UINT8_MAX];
        struct vusim_buffer datum = BUFFER_OF(storage);
        if (!tag_of(object))
            continue;
        tlv_put(&datum, tag_of(object), blob_bytes(object->value));
        size_t item = tlv_begin(out, DER_OCTET_STRING);
        buffer_put_number(out, DGI_OF_OBJECTS, sizeof(uint16_t));
        if (datum.len >= DGI_LONG_LENGTH)
            buffer_put_number(out, DGI_LONG_LENGTH, 1);
        buffer_put_number(out, datum.len, datum.len >= DGI_LONG_LENGTH ? sizeof(uint16_t) : 1);
        buffer_put(out, buffer_bytes(&datum));
        tlv_end(out, item);
        carry(writer, object->name);
    }
    tlv_end(out, list);
}

/* Returns the DF in which the entry's scripts start, or NULL if the package has none. */
static const vusim_file *start_of(const struct writer *writer, const struct tar_entry *entry)
{
    const vusim_file *start = remote_start_of(&writer->fs, entry);
    return start && *state_of(writer, start) == FILE_WRITTEN ? start : NULL;
}

static void put_access_domain(struct vusim_buffer *out, uint32_t tag, uint32_t domain)
{
    size_t begun = tlv_begin(out, tag);
    access_domain_put(out, domain);
    tlv_end(out, begun);
}

static void put_rfm(struct writer *writer, const struct tar_entry *entry, const vusim_file *start,
                    uint8_t number)
{
    struct vusim_buffer *out = &writer->out;
    bool has_adf = file_is_adf(start);
    const uint32_t *of_mf = &entry->domains[has_adf ? TAR_DOMAIN_MF : TAR_DOMAIN_OWN];
    size_t element = saip_begin_element(writer, ELEMENT_RFM);
    tlv_put(out, 0x4F, BYTES(RFM_AID_START, number));
    size_t list = tlv_begin(out, 0xA0);
    tlv_put_number(out, DER_OCTET_STRING, entry->tar, TAR_SIZE);
    tlv_end(out, list);
    tlv_put(out, 0x81, BYTES(level_of(writer, entry)));
    put_access_domain(out, DER_OCTET_STRING, of_mf[0]);
    put_access_domain(out, DER_OCTET_STRING, of_mf[1]);
    if (has_adf) {
        size_t access = tlv_begin(out, DER_SEQUENCE);
        tlv_put(out, 0x80, start->fcp->info.aid);
        put_access_domain(out, 0x81, entry->domains[TAR_DOMAIN_OWN]);
        put_access_domain(out, 0x82, entry->domains[TAR_DOMAIN_OWN_ADMIN]);
        tlv_end(out, access);
    }
    tlv_end(out, element);
}

static void put_file_management(struct writer *writer)
{
    uint8_t count = 0;
    struct tar_entry entry;
    for (bytes_t rest = table_of(writer); tars_next(&rest, &entry);) {
        if (entry.application == TAR_FOR_ISD)
            continue;
        uint8_t tar[TAR_SIZE];
        number_to_bytes(entry.tar, tar, sizeof tar);
        if (start_of(writer, &entry))
            put_rfm(writer, &entry, start_of(writer, &entry), ++count);
        else if (object_of(writer, OBJECT_TARS).len > 0)
            omit(&writer->omissions,
                 "the package leaves out these TARs, as it lacks their applications",
                 AID_TEXT(BYTES_OF(tar)));
    }
    carry(writer, OBJECT_TARS);
    carry(writer, OBJECT_OTA_LEVEL);
}

static bool is_in_use(const struct writer *writer, const struct gp_keys *keys)
{
    static const char *const names[] = {OBJECT_TARS, OBJECT_OTA_LEVEL, OBJECT_ISD_AID,
                                        OBJECT_REGISTRY};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (object_of(writer, names[i]).len > 0)
            return true;
    return keys->count > 0 || has_data(writer);
}

void saip_put_security_domain(struct writer *writer)
{
    struct gp_keys keys;
    bool is_sound = key_objects_read(&writer->fs, ISD_PREFIX, &keys);
    if (is_in_use(writer, &keys)) {
        size_t element = saip_begin_element(writer, ELEMENT_SECURITY_DOMAIN);
        put_domain_instance(writer, &keys);
        if (writer->shows_secrets && is_sound && keys.count > 0)
            put_keys(writer, &keys);
        if (has_data(writer))
            put_data(writer);
        tlv_end(&writer->out, element);
        put_file_management(writer);
    }
    explicit_bzero(&keys, sizeof keys);
}
