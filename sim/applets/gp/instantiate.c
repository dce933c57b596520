/*
 * This file makes an instance of a C module, for INSTALL [for install] (Card Specification 2.3.1
 * §9.3.6).
 */
#include "apdu/install_parameters.h"
#include "apdu/tars.h"
#include "apdu/tlv.h"
#include "applets/gp/content.h"
#include "applets/gp/instance_check.h"

static vusim_sw check_load_file(vusim_channel *channel, const struct registry_entry *instance)
{
    struct registry_entry file;
    if (!registry_find(content_registry(channel), instance->load_file, &file) ||
        file.kind != REGISTRY_LOAD_FILE)
        return REFUSE(channel, SW_DATA_NOT_FOUND,
                      "no load file has the AID %s; that of the card's C modules is %s",
                      AID_TEXT(instance->load_file), AID_TEXT(NATIVE_LOAD_FILE));
    if (!aid_list_has(file.modules, instance->module))
        return REFUSE(channel, SW_DATA_NOT_FOUND, "the load file %s has no module with the AID %s",
                      AID_TEXT(file.aid), AID_TEXT(instance->module));
    return SW_OK;
}

static vusim_sw find_module(vusim_channel *channel, const struct registry_entry *instance,
                            const struct vusim_applet **module)
{
    bool is_native = bytes_equal(instance->load_file, NATIVE_LOAD_FILE);
    vusim_sw sw = is_native ? SW_OK : check_load_file(channel, instance);
    *module = vusim_module_of(vusim_card_of(channel), instance);
    if (sw != SW_OK || *module)
        return sw;
    if (is_native)
        return REFUSE(channel, SW_DATA_NOT_FOUND,
                      "no C module has the AID %s; add one with --applet",
                      AID_TEXT(instance->module));
    return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                  "vusim runs no bytecode, so it cannot install the applet %s; give --applet a C "
                  "module with that AID to stand in for it",
                  AID_TEXT(instance->module));
}

static const char *owner_of_aid(const void *channel, bytes_t aid)
{
    return content_owner_of(channel, aid);
}

static const char *owner_of_tar(const void *channel, bytes_t tar)
{
    bytes_t table = tars_table(vusim_card_object(vusim_card_of(channel), OBJECT_TARS));
    struct tar_entry entry;
    if (!tars_find(table, (uint32_t)bytes_to_number(tar), &entry))
        return NULL;
    return entry.application == TAR_FOR_ISD ? "remote applet management" : "remote file management";
}

/* A profile may leave C9 out, and may keep the menu identifiers that the card once chose. */
static vusim_sw check_command_only(vusim_channel *channel, bytes_t field)
{
    struct install_parameters parameters;
    struct vusim_error error;
    if (!install_parameters_read(field, &parameters, &error))
        return REFUSE(channel, SW_INCORRECT_DATA, "%s", error.message);
    if (field.len == 0)
        vusim_note(channel, "the install parameters are empty; a physical card may insist on C900");
    else if (!tlv_find(field, INSTALL_TAG_APPLICATION, &(bytes_t){0}))
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the install parameters lack the tag C9, which is mandatory even if empty");
    bytes_t menu = parameters.toolkit.menu;
    for (bytes_t place; bytes_take(&menu, MENU_PLACE_SIZE, &place);)
        if (place.data[1] >= MENU_FIRST_CARD_ID)
            return REFUSE(channel, SW_INCORRECT_DATA,
                          "the menu identifier %02X is above 7F; give 00 to let the card choose",
                          place.data[1]);
    return SW_OK;
}

/* The runtime holds the instance to its other quota, at each write. A quota of 0 is no limit. */
static vusim_sw check_memory(vusim_channel *channel, bytes_t parameters,
                             const struct vusim_applet *module)
{
    uint32_t quota = install_parameters_amount(parameters, INSTALL_TAG_VOLATILE_QUOTA);
    uint32_t reserved = install_parameters_amount(parameters, INSTALL_TAG_RESERVED);
    size_t needed = vusim_module_volatile_size(module);
    if (quota > 0 && needed > quota)
        return REFUSE(
            channel, SW_NOT_ENOUGH_MEMORY,
            "the volatile memory quota (C7 in EF) is %u bytes, but the %s module needs %zu", quota,
            module->name, needed);
    if (reserved > vusim_free_memory(channel))
        return REFUSE(channel, SW_NOT_ENOUGH_MEMORY,
                      "the reserved memory (D8 in EF) is %u bytes, but the card has %zu free",
                      reserved, vusim_free_memory(channel));
    return SW_OK;
}

static vusim_sw construct(vusim_channel *channel, struct registry_entry *instance,
                          const struct vusim_applet *module)
{
    if (!vusim_instance_number(vusim_card_of(channel), &instance->number))
        return REFUSE(channel, SW_NOT_ENOUGH_MEMORY, "the card takes at most %d instances",
                      INSTANCE_COUNT_MAX);
    instance->module_name = bytes_of_text(module->name);
    vusim_sw sw = vusim_registry_store(channel, instance);
    if (sw != SW_OK)
        return sw;
    sw = vusim_instance_install(channel, instance->number);
    if (sw != SW_OK)
        return REFUSE(channel, sw_is_valid(sw) && sw_is_error(sw) ? sw : SW_INCORRECT_DATA,
                      "the %s module's install function answered %04X, given the application "
                      "parameters (C9)",
                      module->name, sw);
    if (!bytes_equal(instance->load_file, NATIVE_LOAD_FILE))
        vusim_note(channel, "the C module %s stands in for the bytecode of the applet %s",
                   module->name, AID_TEXT(instance->module));
    return SW_OK;
}

vusim_sw instantiate(vusim_channel *channel, struct registry_entry instance)
{
    const struct vusim_applet *module;
    vusim_sw sw = find_module(channel, &instance, &module);
    if (sw == SW_OK)
        sw = check_command_only(channel, instance.parameters);
    if (sw != SW_OK)
        return sw;

    /* instance_check lets an instance take its module's AID, but only a plain applet gives way. */
    struct resident resident;
    if (vusim_resident_find(vusim_card_of(channel), instance.aid, &resident) &&
        resident.kind != RESIDENT_APPLET)
        return REFUSE(channel, SW_INCORRECT_DATA, "the application AID %s is already that of %s",
                      AID_TEXT(instance.aid), resident.name);

    uint8_t room[INSTALL_DATA_CAPACITY];
    struct vusim_buffer parameters = BUFFER_OF(room);
    buffer_put(&parameters, instance.parameters);
    instance.parameters = buffer_bytes(&parameters);
    struct instance_site site = {content_registry(channel), owner_of_aid, owner_of_tar, channel};
    struct vusim_error error;
    if (!instance_check(&site, &instance, &error) ||
        !instance_number_menu(site.registry, room, parameters.len, &error))
        return REFUSE(channel, SW_INCORRECT_DATA, "%s", error.message);
    sw = check_memory(channel, instance.parameters, module);
    return sw == SW_OK ? construct(channel, &instance, module) : sw;
}
