/* This file has AUTHENTICATE's GBA security context, with its files and keys. */
#include "auth/gba.h"

#include "apdu/status.h"
#include "apdu/tlv.h"
#include "applets/aka/aka.h"

enum {
    MODE_BOOTSTRAPPING = 0xDD,  /* §7.1.2.3 */
    MODE_NAF_DERIVATION = 0xDE, /* §7.1.2.4 */
    TAG_NAF_ID = 0x80,          /* §4.2.83 */
    TAG_B_TID = 0x81,
    TAG_IMPI = 0x80, /* TS 31.103 §4.2.2 */
    UNUSED = 0xFF,
    GBABP_SIZE_MIN = 1 + RAND_SIZE + 2,
    GBABP_SIZE_MAX = 3 * (1 + UINT8_MAX),
    /* The object of NAF keys has a record number and its Ks_int_NAF for each, the latest first. */
    ENTRY_SIZE = 1 + GBA_NAF_KEY_SIZE,
};

static vusim_file *file_to_update(const struct authentication *run, uint16_t id,
                                  enum vusim_structure structure)
{
    vusim_file *file = application_file(run->channel, ADF_ITSELF, id, structure);
    return file && vusim_file_life_cycle(file) == VUSIM_ACTIVATED ? file : NULL;
}

/* §4.2.79. The B-TID and the key lifetime are empty until the terminal writes the new ones. */
static vusim_sw store_rand(const struct authentication *run, bytes_t rand)
{
    vusim_file *gbabp = file_to_update(run, run->application->gbabp, VUSIM_TRANSPARENT);
    if (!gbabp)
        return SW_DATA_NOT_FOUND;
    size_t size = vusim_file_content(gbabp).len;
    if (size < GBABP_SIZE_MIN)
        return SW_NO_MEMORY_FOR_KEY;

    uint8_t content[GBABP_SIZE_MAX];
    struct vusim_buffer out = BUFFER_OF(content);
    memset(content, UNUSED, sizeof content);
    lv_put(&out, rand);
    buffer_put(&out, BYTES(0, 0));
    return vusim_file_write(run->channel, gbabp, 0, bytes_slice(BYTES_OF(content), 0, size));
}

/* Ks = CK || IK, after the RAND that it came from */
static vusim_sw store_ks(const struct authentication *run, const struct challenge *challenge)
{
    uint8_t storage[RAND_SIZE + GBA_KS_SIZE_MAX];
    struct vusim_buffer value = BUFFER_OF(storage);
    buffer_put(&value, challenge->rand);
    buffer_put(&value, aka_ck(&run->subscription.secret, &challenge->result.keys));
    buffer_put(&value, aka_ik(&run->subscription.secret, &challenge->result.keys));
    return vusim_object_write(run->channel, run->application->ks_object, buffer_bytes(&value));
}

/* §7.1.1.4 */
static vusim_sw bootstrap(struct authentication *run, bytes_t data)
{
    struct challenge challenge;
    vusim_sw sw = challenge_answer(run, gba_authenticate, data, &challenge);
    if (!challenge.accepted)
        return sw;
    sw = store_ks(run, &challenge);
    if (sw == SW_OK)
        sw = store_rand(run, challenge.rand);
    return sw == SW_OK ? challenge_spend_sqn(run) : sw;
}

/* Empty if the terminal has written none */
static bytes_t read_b_tid(const struct authentication *run)
{
    bytes_t rest = application_content(run->channel, ADF_ITSELF, run->application->gbabp);
    bytes_t rand;
    bytes_t b_tid;
    return lv_next(&rest, &rand) && lv_next(&rest, &b_tid) ? b_tid : NO_BYTES;
}

/* How many keys were derived since that of the record */
static size_t age(bytes_t entries, uint8_t record)
{
    size_t i = 0;
    while (i < entries.len && entries.data[i] != record)
        i += ENTRY_SIZE;
    return i / ENTRY_SIZE;
}

/* The NAF's own record, or else the first empty one, or else the one that was used longest ago */
static uint8_t choose_record(const vusim_file *gbanl, bytes_t entries, bytes_t naf_id)
{
    const struct vusim_file_info *info = vusim_file_info(gbanl);
    bytes_t rest = vusim_file_content(gbanl);
    bytes_t record;
    uint8_t empty = 0;
    uint8_t oldest = 1;
    for (uint8_t number = 1; bytes_take(&rest, info->record_length, &record); number++) {
        bytes_t listed;
        if (!tlv_find(record, TAG_NAF_ID, &listed))
            empty = empty ? empty : number;
        else if (bytes_equal(listed, naf_id))
            return number;
        if (age(entries, number) > age(entries, oldest))
            oldest = number;
    }
    return empty ? empty : oldest;
}

static vusim_sw store_naf_key(const struct authentication *run, uint8_t record, bytes_t key)
{
    const char *name = run->application->naf_keys_object;
    uint8_t storage[UINT8_MAX * ENTRY_SIZE];
    struct vusim_buffer entries = BUFFER_OF(storage);
    buffer_put(&entries, BYTES(record));
    buffer_put(&entries, key);
    bytes_t entry;
    for (bytes_t rest = vusim_object_read(run->channel, name);
         bytes_take(&rest, ENTRY_SIZE, &entry);)
        if (entry.data[0] != record)
            buffer_put(&entries, entry);
    return vusim_object_write(run->channel, name, buffer_bytes(&entries));
}

/* §4.2.83 */
static vusim_sw store_naf(const struct authentication *run, bytes_t naf_id, bytes_t key)
{
    vusim_file *gbanl = file_to_update(run, run->application->gbanl, VUSIM_LINEAR);
    if (!gbanl)
        return SW_DATA_NOT_FOUND;
    size_t length = vusim_file_info(gbanl)->record_length;
    uint8_t record[UINT8_MAX];
    struct vusim_buffer out = {.data = record, .capacity = length};
    memset(record, UNUSED, sizeof record);
    tlv_put(&out, TAG_NAF_ID, naf_id);
    tlv_put(&out, TAG_B_TID, read_b_tid(run));
    if (out.overflow)
        return SW_NO_MEMORY_FOR_KEY;

    bytes_t entries = vusim_object_read(run->channel, run->application->naf_keys_object);
    uint8_t number = choose_record(gbanl, entries, naf_id);
    vusim_sw sw =
        vusim_file_write(run->channel, gbanl, (number - 1U) * length, (bytes_t){record, length});
    return sw == SW_OK ? store_naf_key(run, number, key) : sw;
}

/* What follows the NAF_ID. An ISIM knows the IMPI, so a terminal need not tell it. */
static vusim_sw read_impi(const struct authentication *run, bytes_t rest, bytes_t *impi)
{
    uint16_t own = run->application->impi;
    if (rest.len > 0 || !own)
        return lv_next(&rest, impi) && rest.len == 0 && impi->len > 0 ? SW_OK : SW_WRONG_LENGTH;
    bool found = tlv_find(application_content(run->channel, ADF_ITSELF, own), TAG_IMPI, impi);
    return found && impi->len > 0 ? SW_OK : SW_DATA_NOT_FOUND;
}

/* §7.1.1.5 */
static vusim_sw derive_for_naf(struct authentication *run, bytes_t data)
{
    struct gba_derivation from = {
        .ks = vusim_object_read(run->channel, run->application->ks_object),
    };
    if (!lv_next(&data, &from.naf_id) || from.naf_id.len == 0)
        return SW_WRONG_LENGTH;
    vusim_sw sw = read_impi(run, data, &from.impi);
    if (sw != SW_OK)
        return sw;
    if (!bytes_take(&from.ks, RAND_SIZE, &from.rand) || from.ks.len == 0)
        return SW_CONDITIONS_NOT_SATISFIED;

    struct gba_naf_keys keys;
    if (!gba_derive(&from, &keys))
        return SW_TECHNICAL_PROBLEM;
    tlv_put(run->rsp, TAG_SUCCESS, BYTES_OF(keys.external));
    return store_naf(run, from.naf_id, BYTES_OF(keys.internal));
}

vusim_sw gba_context(struct authentication *run, bytes_t data)
{
    bytes_t mode;
    if (!application_offers(run->channel, run->application, run->application->gba_service))
        return SW_CONTEXT_NOT_SUPPORTED;
    if (!bytes_take(&data, 1, &mode))
        return SW_WRONG_LENGTH;
    switch (mode.data[0]) {
    case MODE_BOOTSTRAPPING:
        return bootstrap(run, data);
    case MODE_NAF_DERIVATION:
        return derive_for_naf(run, data);
    default:
        return SW_CONTEXT_NOT_SUPPORTED;
    }
}
