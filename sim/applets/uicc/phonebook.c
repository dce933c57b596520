/*
 * This file flags changed phone book entries (TS 31.102 §4.4.2). A terminal that updates EF.ADN or
 * EF.EXT1 under DF.TELECOM knows nothing of the phone book that they belong to. So the card flags
 * the entry in EF.PBC for the next terminal.
 */
#include "applets/uicc/uicc.h"

#include "apdu/pbr.h"
#include "apdu/status.h"
#include "apdu/tlv.h"

enum {
    ID_DF_TELECOM = 0x7F10,
    ID_DF_PHONEBOOK = 0x5F3A,
    ID_EF_PBR = 0x4F30,
    FILE_ID_SIZE = 2,
    ENTRY_MODIFIED = 0x01, /* §4.4.2.5 */
};

/* From one record of EF.PBR. Each is an original, or NULL. */
struct file_set {
    vusim_file *adn, *ext1, *pbc;
};

static vusim_file *child_of(const vusim_file *df, uint64_t id, enum vusim_structure structure)
{
    for (size_t i = 0; df && vusim_file_child(df, i); i++) {
        vusim_file *child = vusim_file_child(df, i);
        if (vusim_file_info(child)->id == id && vusim_file_info(child)->structure == structure)
            return vusim_file_original(child);
    }
    return NULL;
}

static vusim_file *listed(const vusim_file *book, bytes_t references, uint32_t type, uint32_t tag)
{
    bytes_t reference;
    bytes_t id;
    if (!tlv_find_within(references, type, tag, &reference) ||
        !bytes_take(&reference, FILE_ID_SIZE, &id))
        return NULL;
    return child_of(book, bytes_to_number(id), VUSIM_LINEAR);
}

/* The last byte of a record of EF.ADN or EF.EXT1 names the next one of EF.EXT1; 0 for none. */
static unsigned next_extension(const vusim_file *file, unsigned number)
{
    bytes_t record = uicc_record(file, number);
    return record.len > 0 ? record.data[record.len - 1] : 0;
}

static bool entry_uses(const struct file_set *set, unsigned entry, const vusim_file *file,
                       unsigned record)
{
    if (file != set->ext1)
        return file == set->adn && entry == record;
    /* A chain that is longer than the file runs in a circle. */
    unsigned extension = next_extension(set->adn, entry);
    for (unsigned left = vusim_file_info(file)->record_count;
         left > 0 && extension != 0 && extension != record; left--)
        extension = next_extension(file, extension);
    return extension == record;
}

static vusim_sw flag_entries(vusim_channel *channel, const struct file_set *set,
                             const vusim_file *file, unsigned record)
{
    const struct vusim_file_info *pbc = vusim_file_info(set->pbc);
    vusim_sw sw = SW_OK;
    for (unsigned entry = 1; sw == SW_OK && entry <= pbc->record_count; entry++) {
        if (entry_uses(set, entry, file, record)) {
            uint8_t control = uicc_record(set->pbc, entry).data[0] | ENTRY_MODIFIED;
            size_t offset = (size_t)(entry - 1) * pbc->record_length;
            sw = vusim_file_write(channel, set->pbc, offset, BYTES(control));
        }
    }
    return sw;
}

vusim_sw uicc_phonebook_note_update(vusim_channel *channel, const vusim_file *file, unsigned record)
{
    const vusim_file *telecom = vusim_file_parent(file);
    if (vusim_file_info(telecom)->id != ID_DF_TELECOM)
        return SW_OK;
    /* The link may point either way. */
    const vusim_file *original = vusim_file_original(file);
    const vusim_file *book = original == file ? child_of(telecom, ID_DF_PHONEBOOK, VUSIM_DF)
                                              : vusim_file_parent(original);
    const vusim_file *pbr = child_of(book, ID_EF_PBR, VUSIM_LINEAR);

    vusim_sw sw = SW_OK;
    for (unsigned i = 1; sw == SW_OK && pbr && i <= vusim_file_info(pbr)->record_count; i++) {
        bytes_t references = uicc_record(pbr, i);
        struct file_set set = {
            .adn = listed(book, references, PBR_TYPE_1, PBR_ADN),
            .ext1 = listed(book, references, PBR_TYPE_3, PBR_EXT1),
            .pbc = listed(book, references, PBR_TYPE_1, PBR_PBC),
        };
        if (set.adn && set.pbc)
            sw = flag_entries(channel, &set, original, record);
    }
    return sw;
}
