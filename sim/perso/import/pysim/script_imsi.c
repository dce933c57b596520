/*
 * This file turns a script's write of an IMSI into the setting imsi, unless the script also gives
 * the length of the MNC.
 */
#include "apdu/coding.h"
#include "apdu/error.h"
#include "codec/layout.h"
#include "perso/import/pysim/console.h"
#include "perso/import/pysim/dump.h"
#include "perso/profile/mnc.h"

/* NULL unless the script writes to that file of the USIM. */
static struct dump_file *written_file(const struct dump *dump, const char *name)
{
    const struct dump_file *usim = dump_child_named(dump, dump->files[0], "ADF.USIM");
    struct dump_file *file = usim ? dump_child_named(dump, usim, name) : NULL;
    return file && file->kept && file->write_count > 0 ? file : NULL;
}

static bool writes_mnc_length(const struct dump_file *ad)
{
    for (const struct dump_write *write = ad->writes; write < ad->writes + ad->write_count; write++)
        if ((write->place <= AD_MNC_LENGTH && write->place + write->bytes.len > AD_MNC_LENGTH) ||
            find_after(write->json_path, "mnc_len", &(bytes_t){0}))
            return true;
    return false;
}

/* Whether the setting would give the file exactly this content */
static bool is_coding_of(const char *imsi, bytes_t content)
{
    uint8_t coded[IMSI_SIZE];
    if (!imsi || imsi[strspn(imsi, DIGITS)] || strlen(imsi) <= MCC_LENGTH + 3)
        return false;
    code_imsi(imsi, coded);
    return bytes_equal(content, BYTES_OF(coded));
}

/* The rest of EF.AD, which the script has written, will stand against the setting, and also
 * against a --set that replaces it. */
static void complete_ad(struct dump *dump, struct dump_file *ad, const char *imsi)
{
    const char *later = dump->import->pick.imsi;
    if (later && strlen(later) > MCC_LENGTH + 3)
        imsi = later;
    struct mnc_plan plan = mnc_plan_of(imsi);
    ad->content.data[AD_MNC_LENGTH] = (uint8_t)plan.length;
    if (plan.certainty == MNC_OPEN) {
        struct vusim_error line;
        mnc_describe_doubt(imsi, plan.length, &line);
        import_note(dump->import, "%s", line.message);
    }
}

bool dump_imsi_to_setting(struct dump *dump, struct vusim_error *error)
{
    struct dump_file *file = written_file(dump, "EF.IMSI"), *ad = written_file(dump, "EF.AD");
    if (!file || (ad && (ad->content.len <= AD_MNC_LENGTH || writes_mnc_length(ad))))
        return true;
    json_t *fields = layout_decode(layout_named("imsi"), blob_bytes(file->content), error);
    json_t *imsi = json_object_get(fields, "imsi");
    bool done = fields || !error_is_no_memory(error);
    if (is_coding_of(json_string_value(imsi), blob_bytes(file->content))) {
        if (ad)
            complete_ad(dump, ad, json_string_value(imsi));
        file->write_count = 0;
        blob_free(&file->content);
        done = dump_set(dump, setting_key(SETTING_IMSI), json_incref(imsi), error);
    }
    json_decref(fields);
    return done;
}
