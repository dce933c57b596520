#include "applets/rfm/changes.h"

#include "apdu/status.h"
#include "applets/rfm/paths.h"
#include "applets/rfm/rfm.h"
#include "privileged/remote.h"

enum {
    APPLICATION = RFM_ADF, /* or DF.GSM, whose ids are the same */
    DF_5GS = 0x5FC0,
    EF_IMSI = 0x6F07,
    IDENTITY_SIZE_MAX = 13,
    NOT_UPDATED = 0x01,
};

/* Any other EF is just read again. */
static const struct {
    uint16_t df, id;
    enum consequence consequence;
} consequences[] = {
    /* TS 31.111 §6.4.7.1 and §6.4.7.7, and what is read before any application */
    {APPLICATION, EF_IMSI, RESET},
    {DF_5GS, 0x4F09, RESET}, /* EF.SUPI_NAI */
    {RFM_MF, 0x2F00, RESET}, /* EF.DIR */
    {RFM_MF, 0x2FE2, RESET}, /* EF.ICCID */
    /* What the initialisation of TS 31.102 §5.1.1.2 and TS 51.011 §11.2.1 depends on */
    {APPLICATION, 0x6F38, INITIALISE}, /* EF.UST and EF.SST */
    {APPLICATION, 0x6F56, INITIALISE}, /* EF.EST */
    {APPLICATION, 0x6F78, INITIALISE}, /* EF.ACC */
    {APPLICATION, 0x6FAD, INITIALISE}, /* EF.AD */
    {APPLICATION, 0x6FAE, INITIALISE}, /* EF.Phase */
};

/* Each starts with a temporary identity, and ends with its update status (TS 31.102 §4.2, §4.4.11).
 */
static const struct location {
    uint16_t df, id;
    size_t identity_size, status_offset;
} locations[] = {
    {APPLICATION, 0x6F7E, 4, 10},  /* EF.LOCI */
    {APPLICATION, 0x6F73, 7, 13},  /* EF.PSLOCI */
    {APPLICATION, 0x6F53, 7, 13},  /* EF.LOCIGPRS */
    {APPLICATION, 0x6FE3, 12, 17}, /* EF.EPSLOCI */
    {DF_5GS, 0x4F01, 13, 19},      /* EF.5GS3GPPLOCI */
    {DF_5GS, 0x4F02, 13, 19},      /* EF.5GSN3GPPLOCI */
};

static bool is_at(const vusim_file *file, uint16_t df, uint16_t id)
{
    const vusim_file *parent = vusim_file_parent(file);
    return parent && rfm_id(file) == id &&
           (rfm_id(parent) == RFM_DF_GSM ? APPLICATION : rfm_id(parent)) == df;
}

static bool is_df(const vusim_file *file)
{
    return vusim_file_info(file)->structure == VUSIM_DF;
}

static enum consequence consequence_of(struct vusim_change change)
{
    for (size_t i = 0; i < COUNT_OF(consequences); i++)
        if (is_at(change.file, consequences[i].df, consequences[i].id) &&
            (consequences[i].consequence == RESET || !change.came_or_went))
            return consequences[i].consequence;
    return change.came_or_went || is_df(change.file) ? REREAD_ALL : REREAD;
}

static enum advice stricter(enum advice a, enum advice b)
{
    return a > b ? a : b;
}

/* What befalls a DF befalls its files. NOLINTNEXTLINE(misc-no-recursion): its depth is bounded */
static enum advice advice_within(bytes_t list, const vusim_file *file)
{
    enum advice advice = rfm_advice_find(list, file);
    for (size_t i = 0; vusim_file_child(file, i); i++)
        advice = stricter(advice, advice_within(list, vusim_file_child(file, i)));
    return advice;
}

/* The advice of a DF holds for all that lies in it. */
static enum advice advice_for(bytes_t list, const vusim_file *file)
{
    enum advice advice = advice_within(list, file);
    while ((file = vusim_file_parent(file)))
        advice = stricter(advice, rfm_advice_find(list, file));
    return advice;
}

bool changes_include(const struct changes *changes, const vusim_file *file)
{
    for (size_t i = 0; i < changes->count; i++)
        if (changes->files[i] == vusim_file_original(file))
            return true;
    return false;
}

static void add(struct changes *changes, struct vusim_change change)
{
    enum consequence consequence = consequence_of(change);
    if (!changes_include(changes, change.file)) {
        if (changes->count < CHANGED_COUNT_MAX)
            changes->files[changes->count++] = vusim_file_original(change.file);
        else if (consequence < REREAD_ALL)
            consequence = REREAD_ALL;
    }
    if (consequence > changes->consequence)
        changes->consequence = consequence;
    if (!change.has_new_content || !is_at(change.file, APPLICATION, EF_IMSI))
        return;
    if (rfm_id(vusim_file_parent(change.file)) == RFM_DF_GSM)
        changes->gsm_imsi = change.file;
    else
        changes->adf_imsi = change.file;
}

bool changes_admit(struct changes *changes, vusim_channel *remote)
{
    bytes_t list = vusim_object_read(remote, OBJECT_OTA_ADVICE);
    struct vusim_change change;
    for (size_t cursor = 0; vusim_remote_next_change(remote, &cursor, &change);) {
        if (advice_for(list, change.file) == ADVICE_NO) {
            vusim_note(remote, "refused: %s must not change over the air (ota: no)",
                       vusim_file_name(change.file));
            vusim_remote_undo(remote);
            return false;
        }
    }
    for (size_t cursor = 0; vusim_remote_next_change(remote, &cursor, &change);) {
        if (!changes_include(changes, change.file) &&
            advice_for(list, change.file) == ADVICE_CAUTION)
            vusim_note(remote, "caution: %s changed over the air", vusim_file_name(change.file));
        add(changes, change);
    }
    return true;
}

static vusim_sw forget(vusim_channel *channel, vusim_file *file, const struct location *location)
{
    uint8_t unused[IDENTITY_SIZE_MAX];
    memset(unused, UNUSED_BYTE, sizeof unused);
    if (vusim_file_info(file)->structure != VUSIM_TRANSPARENT ||
        vusim_file_content(file).len <= location->status_offset)
        return SW_OK;
    vusim_sw sw = vusim_file_write(channel, file, 0, (bytes_t){unused, location->identity_size});
    return sw == SW_OK
               ? vusim_file_write(channel, file, location->status_offset, BYTES(NOT_UPDATED))
               : sw;
}

/* Two applications may have an IMSI each, or share one. */
static bool has_new_imsi(const struct changes *changes, const vusim_file *application)
{
    const vusim_file *file;
    for (size_t i = 0; (file = vusim_file_child(application, i)); i++)
        if (vusim_file_original(file) == changes->gsm_imsi ||
            vusim_file_original(file) == changes->adf_imsi)
            return true;
    return false;
}

/* Note 1 of Annex A. What the script has written itself stays. */
vusim_sw changes_forget_locations(const struct changes *changes, vusim_channel *channel)
{
    vusim_sw sw = SW_OK;
    vusim_file *file;
    for (size_t i = 0; changes->consequence == RESET && (file = vusim_file_at(channel, i)); i++)
        for (size_t j = 0; sw == SW_OK && j < COUNT_OF(locations); j++)
            if (is_at(file, locations[j].df, locations[j].id) &&
                has_new_imsi(changes, rfm_top(file)) && !changes_include(changes, file))
                sw = forget(channel, file, &locations[j]);
    return sw;
}
