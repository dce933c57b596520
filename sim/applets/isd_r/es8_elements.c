/* This file makes a profile of a package's elements, and checks it against its metadata. */
#include "apdu/coding.h"
#include "applets/aka/aka.h"
#include "applets/isd_r/es8.h"
#include "applets/isd_r/services.h"

enum {
    EF_ICCID = 0x2FE2,
    EF_IMSI = 0x6F07,
    TAG_PLMN = 0x80,
    FREE_KEY_SIZE = 4, /* A test profile may choose this many bytes at the end of its key. */
    INFO_SIZE_MAX = METADATA_SIZE_MAX + 2 * KEPT_SIZE_MAX,
};

static bool imsi_starts_with(const vusim_card *draft, const char *prefix)
{
    bytes_t content = vusim_draft_usim_file(draft, EF_IMSI);
    bytes_t bcd;
    char digits[BCD_DIGITS_MAX + 1];
    return lv_next(&content, &bcd) && bcd.len < IMSI_SIZE &&
           bcd_read(bcd, 1, DIGITS, digits, &(struct vusim_error){0}) &&
           strncmp(digits, prefix, strlen(prefix)) == 0;
}

/* An owner's GID may leave out the unused end of the file. */
static bool has_gid(bytes_t content, bytes_t gid)
{
    return bytes_start_with(content, gid) && bytes_are_erased(bytes_from(content, gid.len));
}

static bool check_owner(struct load *load, const vusim_card *draft)
{
    static const struct {
        uint8_t tag;
        uint16_t file;
    } gids[] = {{0x81, 0x6F3E}, {0x82, 0x6F3F}};
    bytes_t owner = es8_metadata(load->loading, ISDP_TAG_OWNER);
    bytes_t value;
    if (!tlv_find(owner, TAG_PLMN, &value))
        return true;
    char plmn[PLMN_DIGITS_MAX + 1];
    plmn_read(value.data, "0123456789ABCDEF", plmn);
    if (!imsi_starts_with(draft, plmn))
        return REJECT(load, BPP_DATA_MISMATCH,
                      "profileOwner has the mccMnc %s, but EF.IMSI does not start with that", plmn);
    for (size_t i = 0; i < COUNT_OF(gids); i++)
        if (tlv_find(owner, gids[i].tag, &value) &&
            !has_gid(vusim_draft_usim_file(draft, gids[i].file), value))
            return REJECT(load, BPP_DATA_MISMATCH, "profileOwner's gid%zu is not that of EF.GID%zu",
                          i + 1, i + 1);
    return true;
}

/* SGP.22 §2.4.5.3: a test profile must be of no use in a live network. */
static bool has_test_key(const vusim_card *draft)
{
    static const uint8_t of_test_usim[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    bytes_t key = vusim_card_object(draft, OBJECT_K);
    bool is_small = true;
    for (size_t i = 0; i + FREE_KEY_SIZE < key.len; i++)
        is_small &= key.data[i] == 0;
    return is_small || bytes_equal(key, BYTES_OF(of_test_usim)) ||
           bytes_equal(vusim_card_object(draft, OBJECT_ALGORITHM), bytes_of_text("xor")) ||
           imsi_starts_with(draft, "00101");
}

static bool check_draft(struct load *load, const vusim_card *draft)
{
    if (!bytes_equal(vusim_draft_mf_file(draft, EF_ICCID),
                     es8_metadata(load->loading, ISDP_TAG_ICCID)))
        return REJECT(load, BPP_DATA_MISMATCH, "the metadata's iccid is not that of EF.ICCID");
    if (!check_owner(load, draft))
        return false;
    if (es8_is_test_profile(load->loading) && !has_test_key(draft))
        return REJECT(load, BPP_INVALID_NAA_KEY,
                      "a test profile needs an IMSI of the network 001 01, the test algorithm, or "
                      "a test key");
    if (vusim_isdp_check_room(vusim_card_of(load->channel), draft, &load->error))
        return true;
    load->pe_status.code = PE_NOT_ENOUGH_MEMORY;
    return load_fail(load, BPP_INSUFFICIENT_MEMORY);
}

static bool install(struct load *load, const vusim_card *draft)
{
    uint8_t bytes[INFO_SIZE_MAX];
    struct vusim_buffer info = BUFFER_OF(bytes);
    isdp_put_free_aid(vusim_isdps(vusim_card_of(load->channel)), &BUFFER_OF(load->aid));
    es8_put_info(load, &info);
    load->is_installed = vusim_draft_install(load->channel, draft, buffer_bytes(&info)) == SW_OK;
    return load->is_installed || FAIL_NO_MEMORY(&load->error);
}

bool es8_load_profile_elements(struct load *load)
{
    struct vusim_buffer spool = vusim_spool(load->channel, load->loading->elements_len);
    bytes_t package = buffer_bytes(&spool);
    if (!es8_check_metadata(load))
        return false;
    load->pe_status.code = services_check_header(load->channel, package, &load->error);
    vusim_card *draft =
        load->pe_status.code == PE_OK
            ? vusim_draft_build(load->channel, package, &load->pe_status, &load->error)
            : NULL;
    if (!draft)
        return load_fail(load, BPP_PE_PROCESSING_ERROR);
    load->pe_status = (struct pe_status){.code = PE_OK};
    bool done = check_draft(load, draft) && install(load, draft);
    vusim_draft_free(draft);
    return done;
}
