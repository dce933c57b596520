#include "apdu/tars.h"

#include "apdu/install_parameters.h"
#include "apdu/tlv.h"

enum {
    DOMAIN_SIZE = 4,
    PARAMETER_SHIFT = 24,
    NO_LEVEL = 0xFF,

    /* Offsets in an entry */
    AT_APPLICATION = TAR_SIZE,
    AT_LEVEL,
    AT_DOMAINS,
    AT_AID = AT_DOMAINS + TAR_DOMAIN_COUNT * DOMAIN_SIZE,
};
_Static_assert(AT_AID + 1 + REGISTRY_AID_SIZE_MAX == TAR_ENTRY_SIZE_MAX, "an entry has that size");

bool access_domain_read(bytes_t coded, uint32_t *domain)
{
    if (coded.len != 1 && coded.len != DOMAIN_SIZE)
        return false;
    uint32_t parameter = (uint32_t)coded.data[0] << PARAMETER_SHIFT;
    *domain = parameter | (uint32_t)bytes_to_number(bytes_from(coded, 1));
    return coded.len == 1 ? parameter == ACCESS_DOMAIN_FULL || parameter == ACCESS_DOMAIN_NONE
                          : parameter == ACCESS_DOMAIN_BY_KEYS;
}

void access_domain_put(struct vusim_buffer *out, uint32_t domain)
{
    if (domain == ACCESS_DOMAIN_FULL || domain == ACCESS_DOMAIN_NONE)
        buffer_put_number(out, domain >> PARAMETER_SHIFT, 1);
    else
        buffer_put_number(out, domain, DOMAIN_SIZE);
}

/* The zeros that follow give full access, and an empty AID. */
#define DEFAULT_ENTRY(tar, application)                                                            \
    {                                                                                              \
        (tar) >> 16, (tar) >> 8 & 0xFF, (tar)&0xFF, application, NO_LEVEL                          \
    }

bytes_t tars_table(bytes_t object)
{
    static const uint8_t usual[][AT_AID + 1] = {
        DEFAULT_ENTRY(TAR_ISD, TAR_FOR_ISD),
        DEFAULT_ENTRY(TAR_UICC, TAR_FOR_MF),
        DEFAULT_ENTRY(TAR_USIM, TAR_FOR_USIM),
        DEFAULT_ENTRY(TAR_SIM, TAR_FOR_SIM),
        DEFAULT_ENTRY(TAR_USIM_SYSMOCOM, TAR_FOR_USIM),
        DEFAULT_ENTRY(TAR_ISIM, TAR_FOR_ISIM),
    };
    return object.len > 0 ? object : (bytes_t){(const uint8_t *)usual, sizeof usual};
}

bool tars_next(bytes_t *rest, struct tar_entry *entry)
{
    bytes_t head, aid;
    if (!bytes_take(rest, AT_AID, &head) || !lv_next(rest, &aid))
        return false;
    uint8_t application = head.data[AT_APPLICATION];
    bool has_level = head.data[AT_LEVEL] != NO_LEVEL;
    *entry = (struct tar_entry){
        .tar = (uint32_t)bytes_to_number(bytes_slice(head, 0, TAR_SIZE)),
        .application = application,
        .has_level = has_level,
        .level = has_level ? head.data[AT_LEVEL] : 0,
        .aid = aid,
    };
    for (size_t i = 0; i < TAR_DOMAIN_COUNT; i++)
        entry->domains[i] =
            (uint32_t)bytes_to_number(bytes_slice(head, AT_DOMAINS + i * DOMAIN_SIZE, DOMAIN_SIZE));
    return application == TAR_FOR_AID
               ? is_aid(aid)
               : application >= TAR_FOR_ISD && application < TAR_FOR_AID && aid.len == 0;
}

bool tars_find(bytes_t table, uint32_t tar, struct tar_entry *entry)
{
    while (tars_next(&table, entry))
        if (entry->tar == tar)
            return true;
    return false;
}

void tars_put(struct vusim_buffer *out, const struct tar_entry *entry)
{
    buffer_put_number(out, entry->tar, TAR_SIZE);
    buffer_put_number(out, entry->application, 1);
    buffer_put_number(out, entry->has_level ? entry->level : NO_LEVEL, 1);
    for (size_t i = 0; i < TAR_DOMAIN_COUNT; i++)
        buffer_put_number(out, entry->domains[i], DOMAIN_SIZE);
    lv_put(out, entry->aid);
}

/* Returns the entry's TARs end to end. A load file has none. */
static bytes_t tars_of(const struct registry_entry *entry, uint8_t *level)
{
    struct install_parameters parameters;
    if (entry->kind != REGISTRY_INSTANCE ||
        !install_parameters_read(entry->parameters, &parameters, &(struct vusim_error){0}))
        return NO_BYTES;
    *level = parameters.toolkit.minimum_spi;
    return install_parameters_tars(&parameters, entry->aid);
}

static bool is_among(bytes_t tars, uint32_t tar)
{
    for (bytes_t each; bytes_take(&tars, TAR_SIZE, &each);)
        if (bytes_to_number(each) == tar)
            return true;
    return false;
}

bool tars_find_instance(bytes_t registry, uint32_t tar, struct registry_entry *instance,
                        uint8_t *level)
{
    while (registry_next(&registry, instance))
        if (is_among(tars_of(instance, level), tar))
            return true;
    return false;
}
