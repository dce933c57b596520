#include "applets/gp/instance_check.h"

#include "apdu/error.h"
#include "apdu/install_parameters.h"
#include "apdu/tars.h"
#include "apdu/tlv.h"

/* TS 102 226 §8.2.1.3.2.2 */
enum {
    TAG_ADMINISTRATIVE_ACCESS = 0x82,
    TAG_TOOLKIT_DAP = 0xC3,
};

static bool check_aid(const struct instance_site *site, const struct registry_entry *instance,
                      struct vusim_error *error)
{
    bytes_t aid = instance->aid;
    struct registry_entry other;
    if (!is_aid(aid))
        return FAIL(error, "the application AID has %zu bytes, but an AID has 5 to 16", aid.len);
    const char *owner = NULL;
    if (registry_find(site->registry, aid, &other))
        owner = other.kind == REGISTRY_INSTANCE ? "another instance" : "a load file";
    else if (bytes_equal(aid, NATIVE_LOAD_FILE))
        owner = "a load file";
    else if (site->owner_of_aid && !bytes_equal(aid, instance->module))
        owner = site->owner_of_aid(site->context, aid);
    return !owner ||
           FAIL(error, "the application AID %s is already that of %s", AID_TEXT(aid), owner);
}

bool instance_check_privileges(bytes_t registry, const struct registry_entry *instance,
                               struct vusim_error *error)
{
    static const char one_domain[] = "the card cannot have another security domain";
    static const char no_function[] = "the applet interface has no function that needs it";
    static const char no_antenna[] = "the card has no contactless interface";
    /* Tables 11-7 to 11-9. The bits that they reserve are to be ignored (§11.1). */
    static const struct {
        uint32_t bit;
        const char *name, *reason;
    } refused[] = {
        {0x800000, "Security Domain", one_domain},
        {0x400000, "DAP Verification", one_domain},
        {0x200000, "Delegated Management", one_domain},
        {0x100000, "Card Lock", no_function},
        {0x080000, "Card Terminate", no_function},
        {0x020000, "CVM Management", no_function},
        {0x010000, "Mandated DAP Verification", one_domain},
        {0x008000, "Trusted Path", no_function},
        {0x004000, "Authorized Management", one_domain},
        {0x002000, "Token Verification", one_domain},
        {0x001000, "Global Delete", no_function},
        {0x000800, "Global Lock", no_function},
        {0x000400, "Global Registry", no_function},
        {0x000200, "Final Application", "the ISD keeps it, so that a locked card can be unlocked"},
        {0x000100, "Global Service", no_function},
        {0x000080, "Receipt Generation", one_domain},
        {0x000040, "Ciphered Load File Data Block", one_domain},
        {0x000020, "Contactless Activation", no_antenna},
        {0x000010, "Contactless Self-Activation", no_antenna},
        {0x000008, "Self-Removal", one_domain},
    };
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        if (instance->privileges & refused[i].bit)
            return FAIL(error, "an instance cannot have the privilege %s, because %s",
                        refused[i].name, refused[i].reason);
    if (!(instance->privileges & PRIVILEGE_CARD_RESET))
        return true;
    if ((instance->life_cycle & STATE_SELECTABLE) != STATE_SELECTABLE)
        return FAIL(error, "the privilege Card Reset needs an instance that is made selectable");
    struct registry_entry holder;
    return !registry_find_default(registry, &holder) || bytes_equal(holder.aid, instance->aid) ||
           FAIL(error, "the instance %s already has the privilege Card Reset",
                AID_TEXT(holder.aid));
}

static bool check_tags(bytes_t objects, bytes_t known, const char *name, struct vusim_error *error)
{
    for (struct tlv object; tlv_next(&objects, &object);)
        if (object.tag > UINT8_MAX || !memchr(known.data, (int)object.tag, known.len))
            return FAIL(error, "%s have the tag %02X, which the card does not support", name,
                        object.tag);
    return true;
}

static bool check_system(bytes_t system, struct vusim_error *error)
{
    bytes_t rest = system;
    for (struct tlv object; tlv_next(&rest, &object);) {
        bool is_amount =
            object.tag == INSTALL_TAG_VOLATILE_QUOTA || object.tag == INSTALL_TAG_QUOTA ||
            object.tag == INSTALL_TAG_VOLATILE_RESERVED || object.tag == INSTALL_TAG_RESERVED;
        if (is_amount && !is_memory_amount(object.value))
            return FAIL(error, "the amount of memory (%02X in EF) must have 2 or 4 bytes",
                        object.tag);
    }
    return check_tags(system,
                      BYTES(INSTALL_TAG_VOLATILE_QUOTA, INSTALL_TAG_QUOTA,
                            INSTALL_TAG_VOLATILE_RESERVED, INSTALL_TAG_RESERVED,
                            INSTALL_TAG_SIM_TOOLKIT),
                      "the system parameters (EF)", error);
}

static bool check_access_domain(bytes_t coded, struct vusim_error *error)
{
    return access_domain_read(coded, &(uint32_t){0}) ||
           FAIL(error, "an access domain must be 00, FF, or 02 and three bytes");
}

static bool check_access_list(bytes_t rest, struct vusim_error *error)
{
    for (bytes_t aid, domain, dap; rest.len > 0;) {
        if (!lv_next(&rest, &aid) || !lv_next(&rest, &domain) || !lv_next(&rest, &dap) ||
            (aid.len > 0 && !is_aid(aid)))
            return FAIL(error, "each item must be an AID or none, an access domain and a DAP, "
                               "each after its length");
        if (dap.len > 0)
            return FAIL(error, "an access domain has a DAP, but the card has no key to verify it");
        if (!check_access_domain(domain, error))
            return false;
    }
    return true;
}

static bool check_access(const struct install_parameters *parameters, struct vusim_error *error)
{
    bytes_t value;
    if (tlv_find(parameters->system, INSTALL_TAG_SIM_TOOLKIT, &value) &&
        !check_access_domain(parameters->sim_access_domain, error))
        return FAIL_IN(error, "the toolkit parameters (CA in EF)");
    for (unsigned tag = INSTALL_TAG_UICC_ACCESS; tag <= TAG_ADMINISTRATIVE_ACCESS; tag++)
        if (tlv_find(parameters->uicc, tag, &value) && !check_access_list(value, error))
            return FAIL_IN(error, "the access parameters (%02X in EA)", tag);
    return true;
}

static bool menu_has(bytes_t menu, uint8_t id)
{
    for (bytes_t place; bytes_take(&menu, MENU_PLACE_SIZE, &place);)
        if (place.data[1] == id)
            return true;
    return false;
}

static bool tars_have(bytes_t tars, bytes_t tar)
{
    for (bytes_t each; bytes_take(&tars, INSTALL_TAR_SIZE, &each);)
        if (bytes_equal(each, tar))
            return true;
    return false;
}

static bool next_instance(bytes_t *registry, struct registry_entry *instance,
                          struct install_parameters *parameters)
{
    while (registry_next(registry, instance))
        if (instance->kind == REGISTRY_INSTANCE &&
            install_parameters_read(instance->parameters, parameters, &(struct vusim_error){0}))
            return true;
    return false;
}

static bool find_menu_owner(bytes_t registry, uint8_t id, struct registry_entry *owner)
{
    for (struct install_parameters parameters; next_instance(&registry, owner, &parameters);)
        if (menu_has(parameters.toolkit.menu, id))
            return true;
    return false;
}

static bool check_menu(bytes_t registry, bytes_t menu, struct vusim_error *error)
{
    struct registry_entry owner;
    for (bytes_t place; bytes_take(&menu, MENU_PLACE_SIZE, &place);) {
        uint8_t id = place.data[1];
        if (id != 0 && menu_has(menu, id))
            return FAIL(error, "the toolkit parameters have the menu identifier %02X twice", id);
        if (id != 0 && find_menu_owner(registry, id, &owner))
            return FAIL(error, "the menu identifier %02X is already that of the instance %s", id,
                        AID_TEXT(owner.aid));
    }
    return true;
}

static bool check_tar(const struct instance_site *site, bytes_t tar, struct vusim_error *error)
{
    const char *owner = site->owner_of_tar ? site->owner_of_tar(site->context, tar) : NULL;
    if (owner)
        return FAIL(error, "the TAR %s is already that of %s", AID_TEXT(tar), owner);
    struct registry_entry other;
    struct install_parameters parameters;
    for (bytes_t rest = site->registry; next_instance(&rest, &other, &parameters);)
        if (tars_have(install_parameters_tars(&parameters, other.aid), tar))
            return FAIL(error, "the TAR %s is already that of the instance %s", AID_TEXT(tar),
                        AID_TEXT(other.aid));
    return true;
}

static bool check_tars(const struct instance_site *site,
                       const struct install_parameters *parameters, bytes_t aid,
                       struct vusim_error *error)
{
    bytes_t tars = install_parameters_tars(parameters, aid);
    for (bytes_t tar; bytes_take(&tars, INSTALL_TAR_SIZE, &tar);) {
        if (tars_have(tars, tar))
            return FAIL(error, "the toolkit parameters have the TAR %s twice", AID_TEXT(tar));
        if (!check_tar(site, tar, error))
            return parameters->toolkit.tars.len == 0 &&
                   FAIL_IN(error, "the toolkit parameters list no TAR, so bytes 13 to 15 of the "
                                  "AID are the TAR");
    }
    return true;
}

static bool check_parameters(const struct instance_site *site,
                             const struct registry_entry *instance, struct vusim_error *error)
{
    struct install_parameters parameters;
    if (!install_parameters_read(instance->parameters, &parameters, error))
        return false;
    if (tlv_find(parameters.uicc, TAG_TOOLKIT_DAP, &(bytes_t){0}))
        return FAIL(error, "the toolkit parameters have a DAP (C3 in EA), but the card has no key "
                           "to verify it");
    return check_tags(instance->parameters,
                      BYTES(INSTALL_TAG_APPLICATION, INSTALL_TAG_SYSTEM, INSTALL_TAG_UICC),
                      "the install parameters", error) &&
           check_system(parameters.system, error) &&
           check_tags(
               parameters.uicc,
               BYTES(INSTALL_TAG_UICC_TOOLKIT, INSTALL_TAG_UICC_ACCESS, TAG_ADMINISTRATIVE_ACCESS),
               "the UICC system parameters (EA)", error) &&
           check_access(&parameters, error) &&
           check_menu(site->registry, parameters.toolkit.menu, error) &&
           check_tars(site, &parameters, instance->aid, error);
}

bool instance_check(const struct instance_site *site, const struct registry_entry *instance,
                    struct vusim_error *error)
{
    return check_aid(site, instance, error) &&
           instance_check_privileges(site->registry, instance, error) &&
           check_parameters(site, instance, error);
}

bool instance_number_menu(bytes_t registry, uint8_t *parameters, size_t len,
                          struct vusim_error *error)
{
    struct install_parameters read;
    if (!install_parameters_read((bytes_t){parameters, len}, &read, error))
        return false;
    bytes_t menu = read.toolkit.menu;
    unsigned id = MENU_FIRST_CARD_ID;
    for (size_t i = 1; i < menu.len; i += MENU_PLACE_SIZE) {
        if (menu.data[i] != 0)
            continue;
        while (id <= UINT8_MAX &&
               (menu_has(menu, (uint8_t)id) ||
                find_menu_owner(registry, (uint8_t)id, &(struct registry_entry){0})))
            id++;
        if (id > UINT8_MAX)
            return FAIL(error, "the card has no menu identifier left from 80 to FF");
        parameters[menu.data + i - parameters] = (uint8_t)id;
    }
    return true;
}
