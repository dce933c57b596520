/*
 * This file writes the registry's instances as PE-Application (§8.7). What SAIP has no place for
 * goes into the element that perso/import/saip/management.h describes.
 */
#include <stdio.h>

#include "apdu/install_parameters.h"
#include "export/omissions.h"
#include "export/saip/writer.h"
#include "runtime/key_objects.h"

/* DER has the objects within a field in the order of the ASN.1 module, but INSTALL in any. */
static void put_ordered(struct vusim_buffer *out, bytes_t parameters, uint32_t tag, bytes_t order)
{
    bytes_t objects, value;
    if (!tlv_find(parameters, tag, &objects))
        return;
    size_t begun = tlv_begin(out, tag);
    for (size_t i = 0; i < order.len; i++)
        if (tlv_find(objects, order.data[i], &value))
            tlv_put(out, order.data[i], value);
    tlv_end(out, begun);
}

void saip_put_instance(struct writer *writer, uint32_t tag, const struct registry_entry *instance)
{
    struct vusim_buffer *out = &writer->out;
    bytes_t own;
    size_t begun = tlv_begin(out, tag);
    tlv_put(out, 0x4F, instance->load_file);
    tlv_put(out, 0x4F, instance->module);
    tlv_put(out, 0x4F, instance->aid);
    tlv_put_number(out, 0x82, instance->privileges, PRIVILEGES_SIZE);
    if (instance->life_cycle != STATE_SELECTABLE)
        tlv_put(out, 0x83, BYTES(instance->life_cycle));
    tlv_put(out, INSTALL_TAG_APPLICATION,
            tlv_find(instance->parameters, INSTALL_TAG_APPLICATION, &own) ? own : NO_BYTES);
    put_ordered(out, instance->parameters, INSTALL_TAG_SYSTEM,
                BYTES(INSTALL_TAG_VOLATILE_QUOTA, INSTALL_TAG_QUOTA, INSTALL_TAG_VOLATILE_RESERVED,
                      INSTALL_TAG_RESERVED, INSTALL_TAG_SIM_TOOLKIT));
    put_ordered(out, instance->parameters, INSTALL_TAG_UICC,
                BYTES(INSTALL_TAG_UICC_TOOLKIT, 0x81, 0x82));
    tlv_end(out, begun);
}

static void put_own_object(struct writer *writer, const char *name)
{
    bytes_t value = fs_object_value(&writer->fs, name);
    if (value.len == 0)
        return;
    tlv_put(&writer->out, OWN_OBJECT_NAME, bytes_of_text(name));
    tlv_put(&writer->out, OWN_OBJECT_VALUE, value);
    carry(writer, name);
}

/* The objects say which key set the settings describe, and with what protocol. */
void saip_put_own_objects(struct writer *writer)
{
    static const char *const names[] = {OBJECT_REGISTRY, OBJECT_ISD_PROTOCOL,
                                        OBJECT_ISD_KEY_VERSION};
    bool has_any = false;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        has_any |= fs_object_value(&writer->fs, names[i]).len > 0;
    if (!writer->shows_secrets || !has_any)
        return;
    size_t element = saip_begin_optional_element(writer, ELEMENT_NON_STANDARD);
    tlv_put(&writer->out, 0x81, BYTES(OID_OF_VUSIM_OBJECTS));
    size_t content = tlv_begin(&writer->out, 0x82);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        put_own_object(writer, names[i]);
    for (const struct object *object = writer->fs.objects; object; object = object->next)
        if (strncmp(object->name, INSTANCE_OBJECT_PREFIX, strlen(INSTANCE_OBJECT_PREFIX)) == 0 &&
            is_valid_name(object->name))
            put_own_object(writer, object->name);
    tlv_end(&writer->out, content);
    tlv_end(&writer->out, element);
}

/* An eUICC that lacks the load file can pass over the element, as it is not mandated. */
static void put_application(struct writer *writer, const struct registry_entry *instance)
{
    size_t element = saip_begin_optional_element(writer, ELEMENT_APPLICATION);
    size_t list = tlv_begin(&writer->out, 0xA2);
    saip_put_instance(writer, DER_SEQUENCE, instance);
    tlv_end(&writer->out, list);
    tlv_end(&writer->out, element);
}

/* An instance's parameters may hold keys. */
void saip_put_applications(struct writer *writer)
{
    struct registry_entry entry;
    bytes_t rest = writer->shows_secrets ? fs_object_value(&writer->fs, OBJECT_REGISTRY) : NO_BYTES;
    while (registry_next(&rest, &entry)) {
        const char *sentence = "an eUICC has neither the C modules nor the data of these "
                               "instances, so they work only in vusim";
        if (entry.kind == REGISTRY_LOAD_FILE)
            sentence = "the card keeps no bytecode, so only vusim reads these load files from the "
                       "package";
        else if (entry.module.len == 0)
            sentence = "the package leaves out these instances, as it must name each one's module "
                       "by its AID";
        else
            put_application(writer, &entry);
        omit(&writer->omissions, sentence, AID_TEXT(entry.aid));
    }
}
