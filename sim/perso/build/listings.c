/* This step of a build tells the user of applications that EF.DIR lists and the card lacks. */
#include "apdu/error.h"
#include "apdu/hex.h"
#include "apdu/tlv.h"
#include "applets/ara_m/ara_m.h"
#include "perso/build/build.h"
#include "perso/build/isd.h"

/* TS 102 221 §13.1 */
enum {
    ID_DIR = 0x2F00,
    TAG_APPLICATION_TEMPLATE = 0x61,
    TAG_APPLICATION_ID = 0x4F,
};

/* TS 102 221 §8.5.1.2: SELECT takes the start of an AID. */
bool aid_can_be_selected(const struct fs *fs, bytes_t aid)
{
    for (size_t i = 0; i < fs->adfs.count; i++)
        if (bytes_start_with(fs->adfs.items[i]->fcp->info.aid, aid))
            return true;
    return bytes_start_with(isd_aid_of(fs), aid) || bytes_start_with(ara_m_applet.aid, aid);
}

void note_missing_applications(struct profile *profile, const struct fs *fs)
{
    const vusim_file *dir = file_child(fs->mf, ID_DIR);
    for (unsigned record = 1; dir && record <= dir->fcp->info.record_count; record++) {
        bytes_t aid;
        if (!tlv_find_within(file_record(dir, record), TAG_APPLICATION_TEMPLATE, TAG_APPLICATION_ID,
                             &aid) ||
            aid_can_be_selected(fs, aid))
            continue;
        char hex[2 * UINT8_MAX + 1];
        struct vusim_error note;
        hex_encode(aid, hex);
        error_set(&note,
                  "record %u of EF.DIR lists the AID %s, but no ADF has it, so a terminal's SELECT "
                  "fails unless an --applet answers it; correct the record, or give the ADF that "
                  "'aid' in a profile",
                  record, hex);
        profile_note(profile, note.message);
    }
}
