#include "runtime/missing_modules.h"

#include "apdu/error.h"

bool module_is_missing(const vusim_card *card, const struct registry_entry *entry,
                       struct vusim_error *need)
{
    if (entry->kind != REGISTRY_INSTANCE || vusim_module_of(card, entry))
        return false;
    const char *module = AID_TEXT(entry->module);
    bytes_t name = entry->module_name;
    error_set(need, "the instance %s needs the applet%s%.*s%s%s", AID_TEXT(entry->aid),
              name.len > 0 ? " " : "", (int)name.len, name.len > 0 ? (const char *)name.data : "",
              module[0] ? " with the AID " : "", module);
    return true;
}

void missing_modules_note(vusim_channel *channel, bytes_t aid)
{
    const vusim_card *card = vusim_card_of(channel);
    struct registry_entry entry;
    struct vusim_error need;
    for (bytes_t rest = vusim_registry(card); registry_next(&rest, &entry);)
        if (bytes_start_with(entry.aid, aid) && module_is_missing(card, &entry, &need))
            vusim_note(channel, "%s; " MISSING_MODULE_REMEDY, need.message);
}
