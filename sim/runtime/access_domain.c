#include "runtime/access_domain.h"

#include "apdu/install_parameters.h"
#include "apdu/tars.h"
#include "apdu/tlv.h"
#include "fs/access.h"
#include "runtime/instances.h"

/* These are the bits of an access domain's data (TS 102 226 §8.2.1.3.2.5.2). */
enum {
    FIRST_PIN_BIT = 0x010000,
    PIN_COUNT = 8,
    ALWAYS_BIT = 0x000004,
    LOCAL_PIN_BIT = 0x000008,
};
static const struct {
    uint16_t bit;
    uint8_t key;
} adm_bits[] = {
    {0x0100, 0x0A}, {0x0200, 0x0B}, {0x0400, 0x0C}, {0x0800, 0x0D}, {0x1000, 0x0E},
    {0x2000, 0x8A}, {0x4000, 0x8B}, {0x8000, 0x8C}, {0x0001, 0x8D}, {0x0002, 0x8E},
};

static key_set keys_of(uint32_t domain, bool is_in_adf)
{
    key_set keys = is_in_adf && domain & LOCAL_PIN_BIT ? LOCAL_PINS : 0;
    for (unsigned i = 0; i < PIN_COUNT; i++)
        keys |= domain & (uint32_t)FIRST_PIN_BIT << i ? key_set_of(VUSIM_PIN1 + i) : 0;
    for (size_t i = 0; i < COUNT_OF(adm_bits); i++)
        keys |= domain & adm_bits[i].bit ? key_set_of(adm_bits[i].key) : 0;
    return keys;
}

static bool keys_grant(const vusim_channel *channel, key_set keys, const vusim_file *file,
                       enum vusim_access access)
{
    const struct access_request request = {access, &channel->command->apdu, keys,
                                           DEFAULT_ENVIRONMENT};
    return access_granted(file, &request);
}

bool access_domain_grants(const vusim_channel *channel, uint32_t domain, const vusim_file *file,
                          enum vusim_access access)
{
    if (domain == ACCESS_DOMAIN_FULL)
        return keys_grant(channel, ~(key_set)0, file, access);
    return keys_grant(channel, 0, file, access)
               ? domain & ALWAYS_BIT
               : keys_grant(channel, keys_of(domain, enclosing_adf(file)), file, access);
}

/* §8.2.1.3.2.2.2. An empty AID stands for the files outside the ADFs, and any other may be the
 * start of an ADF's name. Returns the domain of the longest that matches, or nothing. */
static bytes_t find_in_list(bytes_t rest, const vusim_file *adf)
{
    bytes_t found = NO_BYTES;
    size_t longest = 0;
    for (bytes_t aid, domain, dap;
         lv_next(&rest, &aid) && lv_next(&rest, &domain) && lv_next(&rest, &dap);) {
        if (adf ? aid.len > longest && bytes_start_with(adf->fcp->info.aid, aid) : aid.len == 0) {
            found = domain;
            longest = aid.len;
        }
    }
    return found;
}

/* An applet that was only added, and an instance that has no access parameters, have no limits. */
static uint32_t domain_for(const vusim_channel *channel, const vusim_file *file)
{
    struct registry_entry entry;
    struct install_parameters parameters;
    if (!installed_entry(channel->card, channel->command->running, &entry))
        return ACCESS_DOMAIN_FULL;
    if (!install_parameters_read(entry.parameters, &parameters, &(struct vusim_error){0}))
        return ACCESS_DOMAIN_NONE;
    bytes_t list;
    bool has_list = tlv_find(parameters.uicc, INSTALL_TAG_UICC_ACCESS, &list);
    if (!has_list && parameters.sim_access_domain.len == 0)
        return ACCESS_DOMAIN_FULL;
    bytes_t coded =
        has_list ? find_in_list(list, enclosing_adf(file)) : parameters.sim_access_domain;
    uint32_t domain;
    return access_domain_read(coded, &domain) ? domain : ACCESS_DOMAIN_NONE;
}

static vusim_sw refuse(const vusim_channel *channel, const char *verb, const vusim_file *file)
{
    vusim_note(channel->session->state.channels,
               "the access domain of the instance %s does not allow it to %s %s",
               AID_TEXT(vusim_instance_aid(channel)), verb, file->name);
    return SW_SECURITY_NOT_SATISFIED;
}

vusim_sw access_domain_check(const vusim_channel *channel, const vusim_file *file,
                             enum vusim_access access)
{
    uint32_t domain = domain_for(channel, file);
    if (domain == ACCESS_DOMAIN_FULL || access_domain_grants(channel, domain, file, access))
        return SW_OK;
    if (file_is_df(file) || (access != VUSIM_ACCESS_READ && access != VUSIM_ACCESS_UPDATE))
        return refuse(channel, "do that with", file);
    return refuse(channel, access == VUSIM_ACCESS_READ ? "read" : "update", file);
}

vusim_sw access_domain_check_finding(const vusim_channel *channel, const vusim_file *file)
{
    if (file_is_df(file))
        return domain_for(channel, file) == ACCESS_DOMAIN_NONE ? refuse(channel, "enter", file)
                                                               : SW_OK;
    return access_domain_check(channel, file, VUSIM_ACCESS_READ);
}
