/* This file describes an eUICC for `show`. */
#include "apdu/der.h"
#include "applets/isd_r/ecasd.h"
#include "document/tree.h"
#include "inspect/euicc.h"
#include "perso/euicc/metadata.h"
#include "perso/euicc/profiles.h"
#include "runtime/card.h"
#include "runtime/isdp_memory.h"

enum {
    TAG_METADATA = 0xBF2F,
    TAG_RESULT_DATA = 0xBF27,
    TAG_NUMBER = 0x80,
    TAG_EVENT = 0x81,
    TAG_ADDRESS = 0x0C,
};

json_t *summary_of_esims(const struct fs *euicc)
{
    json_t *list = json_array();
    struct isdp isdp;
    for (bytes_t rest = euicc_list(euicc); isdp_next(&rest, &isdp);) {
        json_t *map = json_object();
        tree_put(&map, "iccid", iccid_describe(isdp.iccid));
        tree_put(&map, "enabled", json_boolean(isdp.number == fs_enabled_isdp(euicc)));
        metadata_describe(isdp.info, &map);
        json_object_del(map, KEY_OTHER_METADATA);
        bytes_t icon;
        if (tlv_find(isdp.info, ISDP_TAG_ICON, &icon))
            tree_put(&map, "icon", json_sprintf("%zu bytes", icon.len));
        tree_append(&list, map);
    }
    return list;
}

/* A server may have sent an address that is not UTF-8. */
static json_t *describe_address(bytes_t address)
{
    json_t *text = json_stringn(address.len > 0 ? (const char *)address.data : "", address.len);
    return text ? text : tree_hex(address);
}

static json_t *describe_notification(bytes_t metadata)
{
    json_t *map = json_object();
    bytes_t value;
    if (tlv_find(metadata, TAG_NUMBER, &value))
        tree_put(&map, "number", json_integer((json_int_t)bytes_to_number(value)));
    if (tlv_find(metadata, TAG_EVENT, &value))
        tree_put(&map, "event", json_string(notification_event_name(value)));
    if (tlv_find(metadata, TAG_ADDRESS, &value))
        tree_put(&map, "address", describe_address(value));
    if (tlv_find(metadata, ISDP_TAG_ICCID, &value))
        tree_put(&map, "iccid", iccid_describe(value));
    return map;
}

static json_t *list_notifications(const struct fs *euicc)
{
    json_t *list = json_array();
    bytes_t rest = fs_object_value(euicc, OBJECT_NOTIFICATIONS);
    bytes_t metadata;
    for (struct tlv pending; tlv_next(&rest, &pending);)
        if (tlv_find(pending.value, TAG_METADATA, &metadata) ||
            tlv_find_within(pending.value, TAG_RESULT_DATA, TAG_METADATA, &metadata))
            tree_append(&list, describe_notification(metadata));
    return list;
}

json_t *summary_of_cis(const vusim_card *euicc)
{
    json_t *cis = json_array();
    struct ecasd_ci ci;
    for (size_t i = 0; ecasd_ci_at(euicc, i, &ci); i++)
        tree_append(&cis, tree_hex(ci.issuer.key_id));
    return cis;
}

void put_euicc(json_t **map, const vusim_card *euicc)
{
    tree_put(map, "eid", tree_hex(fs_object_value(&euicc->fs, OBJECT_EID)));
    tree_put(map, "ci_key_ids", summary_of_cis(euicc));
    bytes_t address = fs_object_value(&euicc->fs, OBJECT_DEFAULT_DP_ADDRESS);
    if (address.len > 0)
        tree_put(map, setting_key(SETTING_DEFAULT_SMDP), describe_address(address));
    tree_put(map, "free_memory", json_integer((json_int_t)euicc_free_memory(&euicc->fs)));
    tree_put(map, "esim_profiles", summary_of_esims(&euicc->fs));
    tree_put(map, "notifications", list_notifications(&euicc->fs));
}
