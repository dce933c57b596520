/* These functions export, compare and check a whole card. For an eUICC, they put that together from
 * the chip and each eSIM profile. */
#include "apdu/error.h"
#include "apdu/tlv.h"
#include "applets/isd_r/ecasd.h"
#include "document/tree.h"
#include "inspect/check/check.h"
#include "inspect/euicc.h"
#include "perso/euicc/metadata.h"
#include "perso/euicc/profiles.h"
#include "perso/profile/layer.h"

static json_t *export_part(const struct view *euicc, unsigned number)
{
    struct part part = {0};
    json_t *root = part_open(&part, euicc, number, &(struct vusim_error){0})
                       ? view_export_tree(&part.view)
                       : NULL;
    part_close(&part);
    return root;
}

/* A command may have changed EF.ICCID, and the list then still has the former ICCID. */
static void put_listed_iccid(json_t **entry, bytes_t iccid)
{
    uint8_t storage[METADATA_SIZE_MAX];
    struct vusim_buffer object = BUFFER_OF(storage);
    tlv_put(&object, ISDP_TAG_ICCID, iccid);
    json_t *hex = tree_hex(buffer_bytes(&object));
    const char *rest = json_string_value(json_object_get(*entry, KEY_OTHER_METADATA));
    tree_put(entry, KEY_OTHER_METADATA,
             hex ? json_sprintf("%s%s", json_string_value(hex), rest ? rest : "") : NULL);
    json_decref(hex);
}

static json_t *export_entry(const struct view *euicc, const struct isdp *isdp)
{
    struct part part = {0};
    json_t *entry =
        part_open(&part, euicc, isdp->number, &(struct vusim_error){0}) ? json_object() : NULL;
    if (isdp->number == fs_enabled_isdp(euicc->fs))
        tree_put(&entry, "enabled", json_true());
    metadata_describe(isdp->info, &entry);
    if (json_object_get(entry, "policy_rules") &&
        !tlv_find(isdp->info, ISDP_TAG_OWNER, &(bytes_t){0}))
        tree_put(&entry, "owner", json_string(""));
    if (entry && !bytes_equal(iccid_in_file(part.view.fs), isdp->iccid))
        put_listed_iccid(&entry, isdp->iccid);
    if (entry)
        tree_put(&entry, "profile", view_export_tree(&part.view));
    part_close(&part);
    return entry;
}

/* The ECASD holds the card's private keys. */
static void put_ecasd(json_t **root, const struct fs *euicc)
{
    bytes_t ecasd = fs_object_value(euicc, OBJECT_ECASD);
    if (ecasd.len == 0)
        return;
    json_t *objects = json_incref(json_object_get(*root, "objects"));
    tree_put(&objects, OBJECT_ECASD, tree_hex(ecasd));
    tree_put(root, "objects", objects);
}

json_t *view_export(const struct view *view)
{
    if (!fs_is_euicc(view->fs))
        return view_export_tree(view);
    json_t *root = export_part(view, NO_ISDP);
    if (view->shows_secrets)
        put_ecasd(&root, view->fs);
    json_t *entries = json_array();
    struct isdp isdp;
    for (bytes_t rest = euicc_list(view->fs); isdp_next(&rest, &isdp);)
        tree_append(&entries, export_entry(view, &isdp));
    tree_put_any(&root, SECTION_ESIM_PROFILES, entries);
    return root;
}

/* A view that is no eUICC is compared as it is. */
static json_t *diff_parts(const struct view *a, unsigned number_a, const struct view *b,
                          unsigned number_b)
{
    struct vusim_error unused;
    struct part parts[2] = {0};
    bool splits_a = fs_is_euicc(a->fs), splits_b = fs_is_euicc(b->fs);
    bool opened = (!splits_a || part_open(&parts[0], a, number_a, &unused)) &&
                  (!splits_b || part_open(&parts[1], b, number_b, &unused));
    json_t *differences =
        opened ? view_diff_trees(splits_a ? &parts[0].view : a, splits_b ? &parts[1].view : b)
               : NULL;
    part_close(&parts[0]);
    part_close(&parts[1]);
    return differences;
}

/* Takes `found`, and appends its differences as those of the profile with this ICCID. */
static void add_differences(json_t **differences, bytes_t iccid, json_t *found)
{
    for (size_t i = 0; i < json_array_size(found); i++) {
        json_t *difference = json_incref(json_array_get(found, i));
        const json_t *keys = json_object_get(difference, "where");
        json_t *where = json_array();
        tree_append(&where, json_string(SECTION_ESIM_PROFILES));
        tree_append(&where, iccid_describe(iccid));
        for (size_t j = 0; j < json_array_size(keys); j++)
            tree_append(&where, json_incref(json_array_get(keys, j)));
        tree_put(&difference, "where", where);
        tree_append(differences, difference);
    }
    if (!found)
        tree_append(differences, NULL);
    json_decref(found);
}

static json_t *state_and_metadata(const struct view *euicc, const struct isdp *isdp)
{
    json_t *map = json_object();
    tree_put(&map, "enabled", json_boolean(isdp->number == fs_enabled_isdp(euicc->fs)));
    metadata_describe(isdp->info, &map);
    return map;
}

/* Each card without a PKI has a CI of its own, which is no difference. */
static json_t *trust_of(const struct view *euicc)
{
    json_t *map = json_object();
    if (!ecasd_is_provisional(euicc->card))
        tree_put(&map, "ci_key_ids", summary_of_cis(euicc->card));
    return map;
}

/* Profiles with the same ICCID are compared with each other. */
static json_t *diff_euiccs(const struct view *a, const struct view *b)
{
    json_t *differences = diff_parts(a, NO_ISDP, b, NO_ISDP);
    json_t *cis = diff_maps(trust_of(a), trust_of(b));
    if (json_array_extend(differences, cis) != 0)
        tree_append(&differences, NULL);
    json_decref(cis);
    struct isdp own, twin;
    for (bytes_t rest = euicc_list(a->fs); isdp_next(&rest, &own);) {
        if (!isdp_find(euicc_list(b->fs), ISDP_TAG_ICCID, own.iccid, &twin)) {
            add_differences(&differences, own.iccid, json_pack("[{s[] sb}]", "where", "a", true));
            continue;
        }
        add_differences(&differences, own.iccid,
                        diff_maps(state_and_metadata(a, &own), state_and_metadata(b, &twin)));
        add_differences(&differences, own.iccid, diff_parts(a, own.number, b, twin.number));
    }
    for (bytes_t rest = euicc_list(b->fs); isdp_next(&rest, &own);)
        if (!isdp_find(euicc_list(a->fs), ISDP_TAG_ICCID, own.iccid, &twin))
            add_differences(&differences, own.iccid, json_pack("[{s[] sb}]", "where", "b", true));
    return differences;
}

json_t *view_diff(const struct view *a, const struct view *b)
{
    return fs_is_euicc(a->fs) && fs_is_euicc(b->fs)
               ? diff_euiccs(a, b)
               : diff_parts(a, fs_enabled_isdp(a->fs), b, fs_enabled_isdp(b->fs));
}

static json_t *check_profile(const struct view *euicc, unsigned number)
{
    struct part part = {0};
    struct vusim_error error;
    json_t *findings = NULL;
    if (part_open(&part, euicc, number, &error))
        findings = view_check_tree(&part.view);
    else if (!error_is_no_memory(&error))
        findings = json_pack("[{ss ss so}]", "path", MF_NAME, "kind", "damaged_profile", "message",
                             json_sprintf("%s; delete the profile", error.message));
    part_close(&part);
    return findings;
}

json_t *view_check(const struct view *view)
{
    json_t *findings = view_check_tree(view);
    struct isdp isdp;
    for (bytes_t rest = euicc_list(view->fs); isdp_next(&rest, &isdp);) {
        json_t *found = check_profile(view, isdp.number);
        for (size_t i = 0; i < json_array_size(found); i++) {
            json_t *finding = json_incref(json_array_get(found, i));
            tree_put(&finding, "esim", iccid_describe(isdp.iccid));
            tree_append(&findings, finding);
        }
        if (!found)
            tree_append(&findings, NULL);
        json_decref(found);
    }
    return findings;
}
