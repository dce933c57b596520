/* This file reads PE-RFM (§8.8), and makes the card's table of TARs. */
#include "apdu/aid.h"
#include "apdu/error.h"
#include "apdu/install_parameters.h"
#include "applets/ota/ota.h"
#include "applets/ota/target.h"
#include "applets/rfm/paths.h"
#include "perso/import/saip/hierarchy.h"
#include "perso/import/saip/management.h"

static const struct der_field header_field = {"rfm-header", 0xA0, 0, 0, SIZE_MAX};
static const struct der_field list_field = {"tarList", 0xA0, 0, 0, SIZE_MAX};
static const struct der_field tar_item = {"tarList", DER_OCTET_STRING, 0, TAR_SIZE, TAR_SIZE};
static const struct der_field level_field = {"minimumSecurityLevel", 0x81, 0, 1, 1};
static const struct der_field adf_field = {"adfRFMAccess", DER_SEQUENCE, 0, 0, SIZE_MAX};
static const struct der_field aid_field = {"adfAID", 0x80, 0, REGISTRY_AID_SIZE_MIN,
                                           REGISTRY_AID_SIZE_MAX};
static const struct der_field domain_fields[TAR_DOMAIN_COUNT] = {
    [TAR_DOMAIN_OWN] = {"adfAccessDomain", 0x81, 0, 0, SIZE_MAX},
    [TAR_DOMAIN_OWN_ADMIN] = {"adfAdminAccessDomain", 0x82, 0, 0, SIZE_MAX},
    [TAR_DOMAIN_MF] = {"uiccAccessDomain", DER_OCTET_STRING, 0, 0, SIZE_MAX},
    [TAR_DOMAIN_MF_ADMIN] = {"uiccAdminAccessDomain", DER_OCTET_STRING, 0, 0, SIZE_MAX},
};

bool saip_add_tars(struct package *package, bytes_t tars, struct tar_entry model,
                   struct vusim_error *error)
{
    struct tar_list list = package->management.tars;
    if (!is_security_level(model.level))
        return FAIL(error, "no packet that the card takes meets its minimum security level, %02X",
                    model.level);
    model.has_level = true;
    for (bytes_t tar; bytes_take(&tars, TAR_SIZE, &tar);) {
        model.tar = (uint32_t)bytes_to_number(tar);
        if (!tar_list_add(&list, &model, error))
            return false;
    }
    package->management.tars = list;
    return true;
}

/* Without a list, the TAR is the one in the instance's AID. */
static bool take_tars(struct package *package, bytes_t *rest, bytes_t aid,
                      struct vusim_buffer *tars, struct vusim_error *error)
{
    bytes_t list = NO_BYTES;
    if (bytes_start_with(*rest, BYTES((uint8_t)list_field.tag)) &&
        !der_take(&package->der, rest, &list_field, &list, error))
        return false;
    if (list.len == 0)
        buffer_put(tars,
                   install_parameters_tars(&(struct install_parameters){.has_toolkit = true}, aid));
    for (bytes_t tar; list.len > 0; buffer_put(tars, tar))
        if (!der_take(&package->der, &list, &tar_item, &tar, error))
            return false;
    return (tars->len > 0 && !tars->overflow) ||
           FAIL(error, "expected 1 to %d TARs, in tarList or in the instanceAID", TAR_COUNT_MAX);
}

static bool take_domain(struct package *package, bytes_t *rest, enum tar_domain which,
                        struct tar_entry *entry, struct vusim_error *error)
{
    bytes_t coded;
    return der_take(&package->der, rest, &domain_fields[which], &coded, error) &&
           (access_domain_read(coded, &entry->domains[which]) ||
            FAIL(error, "%s: expected 00, FF, or 02 and three more bytes",
                 domain_fields[which].name));
}

static bool read_access(struct package *package, bytes_t rest, struct tar_entry *entry,
                        struct vusim_error *error)
{
    if (!take_domain(package, &rest, TAR_DOMAIN_MF, entry, error) ||
        !take_domain(package, &rest, TAR_DOMAIN_MF_ADMIN, entry, error))
        return false;
    if (!bytes_start_with(rest, BYTES(DER_SEQUENCE))) {
        entry->application = TAR_FOR_MF;
        entry->domains[TAR_DOMAIN_OWN] = entry->domains[TAR_DOMAIN_MF];
        entry->domains[TAR_DOMAIN_OWN_ADMIN] = entry->domains[TAR_DOMAIN_MF_ADMIN];
        return true;
    }
    bytes_t access;
    entry->application = TAR_FOR_AID;
    return der_take(&package->der, &rest, &adf_field, &access, error) &&
           der_take(&package->der, &access, &aid_field, &entry->aid, error) &&
           take_domain(package, &access, TAR_DOMAIN_OWN, entry, error) &&
           take_domain(package, &access, TAR_DOMAIN_OWN_ADMIN, entry, error);
}

bool saip_read_rfm(struct package *package, bytes_t element, struct vusim_error *error)
{
    uint8_t storage[TAR_COUNT_MAX * TAR_SIZE];
    struct vusim_buffer tars = BUFFER_OF(storage);
    struct tar_entry entry = {0};
    bytes_t header, aid, domain, level;
    if (!der_take(&package->der, &element, &header_field, &header, error) ||
        !saip_take_aid(package, &element, "instanceAID", &aid, error))
        return false;
    /* The card must not fall back on its default TARs, which may be more open than this one. */
    package->management.states_tars = true;
    if (!saip_take_aid(package, &element, NULL, &domain, error) ||
        !take_tars(package, &element, aid, &tars, error) ||
        !der_take(&package->der, &element, &level_field, &level, error) ||
        !read_access(package, element, &entry, error))
        return false;
    if (domain.len > 0 && !bytes_equal(domain, package->management.domain_aid))
        return FAIL(error, "it belongs to the security domain %s, which the card lacks",
                    AID_TEXT(domain));
    entry.level = level.data[0];
    return saip_add_tars(package, buffer_bytes(&tars), entry, error);
}

/* Returns the AID of the package's only USIM or ISIM, which is empty if it has none or several. */
static bytes_t only_aid(const struct package *package, enum tar_application application)
{
    bytes_t family = BYTES(AID_OF_3GPP, application == TAR_FOR_USIM ? 0x02 : 0x04);
    bytes_t found = NO_BYTES;
    size_t count = 0;
    for (const struct saip_file *file = package->mf; file; file = file->next) {
        if (aid_is_of_family(file->fcp.info.aid, family)) {
            found = file->fcp.info.aid;
            count++;
        }
    }
    return count == 1 ? found : NO_BYTES;
}

static bool has_application(const struct package *package, enum tar_application application)
{
    if (application == TAR_FOR_SIM)
        return package->mf && saip_child(package, package->mf, RFM_DF_GSM);
    return application < TAR_FOR_USIM || only_aid(package, application).len > 0;
}

/* TS 101 220 Annex D */
static bool is_in_range_of_sim(uint32_t tar)
{
    return (tar >= 0xB00010 && tar <= 0xB0001F) || (tar >= 0xB00130 && tar <= 0xB0013F);
}

/* Names the application as a profile would. */
static void name_application(const struct package *package, struct tar_entry *entry)
{
    if (entry->application == TAR_FOR_MF && is_in_range_of_sim(entry->tar) &&
        has_application(package, TAR_FOR_SIM))
        entry->application = TAR_FOR_SIM;
    for (enum tar_application named = TAR_FOR_USIM; named <= TAR_FOR_ISIM; named++) {
        if (entry->aid.len > 0 && bytes_equal(entry->aid, only_aid(package, named))) {
            entry->application = named;
            entry->aid = NO_BYTES;
        }
    }
}

static size_t count_at_level(const struct tar_list *list, uint8_t level)
{
    size_t count = 0;
    for (size_t i = 0; i < list->count; i++) {
        struct tar_entry plain = {.application = list->entries[i].application};
        count += target_level(&plain, BYTES(level)) == list->entries[i].level;
    }
    return count;
}

/* The commonest level becomes the card's, so that the setting ota_msl has its usual effect. */
static uint8_t share_level(struct tar_list *list)
{
    uint8_t shared = OTA_DEFAULT_LEVEL;
    for (size_t i = 0; i < list->count; i++)
        if (count_at_level(list, list->entries[i].level) > count_at_level(list, shared))
            shared = list->entries[i].level;
    for (struct tar_entry *entry = list->entries; entry < list->entries + list->count; entry++) {
        entry->has_level = false;
        entry->has_level = target_level(entry, BYTES(shared)) != entry->level;
    }
    return shared;
}

/* Returns whether the table is the default one, as far as the package has its applications. */
static bool is_default(const struct package *package, bytes_t table)
{
    uint8_t storage[TARS_SIZE_MAX];
    struct vusim_buffer usual = BUFFER_OF(storage);
    struct tar_entry entry;
    for (bytes_t rest = tars_table(NO_BYTES); tars_next(&rest, &entry);)
        if (has_application(package, entry.application))
            tars_put(&usual, &entry);
    return bytes_equal(table, buffer_bytes(&usual));
}

bool saip_write_tars(struct package *package, struct vusim_error *error)
{
    struct tar_list *list = &package->management.tars;
    if (!package->management.states_tars)
        return true;
    for (size_t i = 0; i < list->count; i++)
        name_application(package, &list->entries[i]);
    uint8_t level = share_level(list);
    uint8_t storage[TARS_SIZE_MAX];
    struct vusim_buffer table = BUFFER_OF(storage);
    tar_list_encode(list, &table);
    return (level == OTA_DEFAULT_LEVEL ||
            saip_set_object(package, OBJECT_OTA_LEVEL, BYTES(level), error)) &&
           (is_default(package, buffer_bytes(&table)) ||
            saip_set_object(package, OBJECT_TARS, buffer_bytes(&table), error));
}
