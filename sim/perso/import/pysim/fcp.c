/* This file decides which of a dump's files the clone gets, and with which FCPs. */
#include <strings.h>

#include "apdu/error.h"
#include "apdu/hex.h"
#include "apdu/tlv.h"
#include "applets/ara_m/ara_m.h"
#include "applets/gp/isd.h"
#include "perso/import/pysim/dump.h"
#include "perso/profile/catalogue.h"

enum {
    TAG_FCI = 0x6F,
    AID_KIND_SIZE = 7, /* TS 101 220 §4: the RID and the application code */
};

static bool take_encoding(struct dump_file *file, const struct vusim_buffer *encoding)
{
    struct fcp fcp;
    if (encoding->overflow || !fcp_decode(buffer_bytes(encoding), &fcp))
        return false;
    file->encoded_len = encoding->len;
    memcpy(file->encoded, encoding->data, encoding->len);
    return fcp_decode((bytes_t){file->encoded, file->encoded_len}, &file->fcp);
}

bool dump_encode(struct dump_file *file, struct fcp fcp, bytes_t rule)
{
    uint8_t keys[FCP_SIZE_MAX];
    struct vusim_buffer pin_status = BUFFER_OF(keys);
    pin_status_encode(BYTES(VUSIM_PIN1, VUSIM_PIN2, VUSIM_ADM1), &pin_status);
    fcp.pin_status = buffer_bytes(&pin_status);
    fcp.security_format = TAG_SECURITY_EXPANDED;
    fcp.security = rule;

    uint8_t room[FCP_SIZE_MAX];
    struct vusim_buffer encoding = BUFFER_OF(room);
    fcp_encode(&fcp, &encoding);
    return take_encoding(file, &encoding);
}

static bool take_amended(struct dump_file *file, bytes_t amendments)
{
    uint8_t room[FCP_SIZE_MAX];
    struct vusim_buffer encoding = BUFFER_OF(room);
    buffer_put(&encoding, file->answer);
    if (amendments.len > 0)
        tlv_put(&encoding, TAG_AMENDMENTS, amendments);
    return take_encoding(file, &encoding);
}

bool dump_amend(struct dump_file *file, uint32_t tag, bytes_t value)
{
    uint8_t room[FCP_SIZE_MAX];
    struct vusim_buffer amendments = BUFFER_OF(room);
    bytes_t earlier = bytes_from((bytes_t){file->encoded, file->encoded_len}, file->answer.len);
    if (tlv_find(earlier, TAG_AMENDMENTS, &earlier))
        buffer_put(&amendments, earlier);
    tlv_put(&amendments, tag, value);
    return !amendments.overflow && take_amended(file, buffer_bytes(&amendments));
}

static bool is_adf(const struct dump_file *file)
{
    return file->parent && !file->parent->parent &&
           (file->aid.len > 0 || strncasecmp(file->name, "ADF.", strlen("ADF.")) == 0);
}

/* As pySim selected it, as its name has it (EF.6F1A), or as the catalogue does; 0 if none does. */
static uint16_t presumed_id(const struct dump_file *file)
{
    uint8_t room[ID_SIZE];
    struct vusim_buffer id = BUFFER_OF(room);
    const char *dot = strchr(file->name, '.');
    if (file->id)
        return file->id;
    if (file->standard)
        return file->standard->definition.id;
    bool named = dot && hex_decode(bytes_of_text(dot + 1), &id) && id.len == ID_SIZE;
    return named ? (uint16_t)bytes_to_number(buffer_bytes(&id)) : 0;
}

/* pySim selects an application by the start of its AID, and EF.DIR has the rest. */
static bytes_t presumed_aid(const struct dump *dump, const struct dump_file *adf)
{
    bytes_t standard = adf->standard ? adf->standard->definition.aid : NO_BYTES;
    bytes_t start = adf->aid.len > 0 ? adf->aid : bytes_slice(standard, 0, AID_KIND_SIZE);
    const struct dump_file *dir = dump_child_named(dump, adf->parent, "EF.DIR");
    for (size_t i = 0; dir && start.len > 0 && i < dir->write_count && i < UINT8_MAX; i++) {
        bytes_t aid;
        if (tlv_find_within(dir->writes[i].bytes, TAG_APPLICATION_TEMPLATE, TAG_APPLICATION_ID,
                            &aid) &&
            aid.len <= AID_SIZE_MAX && bytes_start_with(aid, start))
            return aid;
    }
    return bytes_start_with(standard, start) ? standard : start;
}

bool dump_is_padding(bytes_t bytes)
{
    for (size_t i = 0; i < bytes.len; i++)
        if (bytes.data[i] != 0x00 && bytes.data[i] != 0xFF)
            return false;
    return true;
}

static bool is_fcp(bytes_t answer)
{
    bytes_t objects;
    return tlv_take(&answer, TAG_FCP, &objects) && dump_is_padding(answer);
}

/* The clone must be selectable as the card was, whatever the FCP says or leaves out: that of a link
 * may have its original's id. */
static bool take_fcp(const struct dump *dump, struct dump_file *file)
{
    uint8_t room[FCP_SIZE_MAX];
    struct vusim_buffer amendments = BUFFER_OF(room);
    bool decodes = take_amended(file, NO_BYTES);
    const struct vusim_file_info *info = &file->fcp.info;
    if (is_adf(file)) {
        if (!decodes || info->aid.len == 0)
            tlv_put(&amendments, TAG_DF_NAME, presumed_aid(dump, file));
        return take_amended(file, buffer_bytes(&amendments));
    }

    bool has_own_id = decodes && info->id != ID_CURRENT_ADF && file->parent &&
                      (!file->id || file->id == info->id) &&
                      !dump_child_with(dump, file->parent, info->id, NO_BYTES);
    uint16_t id = has_own_id ? info->id : presumed_id(file);
    if (id && (!decodes || id != info->id))
        tlv_put_number(&amendments, TAG_FILE_ID, id, ID_SIZE);
    if (decodes && info->aid.len > 0 && file->parent && file->parent->parent)
        tlv_put(&amendments, TAG_DF_NAME, NO_BYTES);
    return take_amended(file, buffer_bytes(&amendments));
}

/* A profile's file has at least one record. */
static bool take_records(struct dump_file *file)
{
    const struct vusim_file_info *info = &file->fcp.info;
    bytes_t descriptor;
    if (info->record_length == 0 || info->record_count > 0)
        return true;
    return tlv_find_within(file->answer, TAG_FCP, TAG_DESCRIPTOR, &descriptor) &&
           descriptor.len > 1 &&
           dump_amend(file, TAG_DESCRIPTOR,
                      BYTES(descriptor.data[0], descriptor.data[1], 0, info->record_length, 1));
}

static bool make_fcp(const struct dump *dump, struct dump_file *file)
{
    struct fcp fcp = {.info.id = presumed_id(file)};
    if (is_adf(file)) {
        fcp.info.aid = presumed_aid(dump, file);
        fcp.info.id = fcp.info.id ? fcp.info.id : ID_CURRENT_ADF;
    }
    if (!dump_infer_shape(file, &fcp) || fcp.info.id == 0)
        return false;
    bool is_df = fcp.info.structure == VUSIM_DF;
    fcp.info.sfi = file->standard && !is_df ? file->standard->definition.sfi : 0;

    uint8_t room[RULE_SIZE_MAX];
    struct vusim_buffer rule = BUFFER_OF(room);
    dump_guess_rule(file, is_df, &rule);
    file->rule_is_guessed = true;
    file->answer = NO_BYTES;
    return dump_encode(file, fcp, buffer_bytes(&rule));
}

static vusim_file *base_of(const struct dump *dump, const struct dump_file *file)
{
    if (!file->parent)
        return dump->base.mf;
    const vusim_file *df = file->parent->base;
    const struct file_list siblings = is_adf(file) ? dump->base.adfs
                                      : df         ? file_children(df)
                                                   : (struct file_list){0};
    for (size_t i = 0; i < siblings.count; i++)
        if (strcasecmp(siblings.items[i]->name, file->name) == 0)
            return siblings.items[i];
    return df && presumed_id(file) ? file_child(df, presumed_id(file)) : NULL;
}

static bool check_answer(const struct dump_file *file, struct vusim_error *error)
{
    bytes_t answer = file->answer;
    if (answer.len == 0 || is_fcp(answer) || is_gsm_header(answer) || answer.data[0] == TAG_FCI ||
        is_adf(file))
        return true;
    return FAIL(error, "FCP: expected a whole template with tag 62, or the header of a 2G file");
}

/* Sets `kept` if the file can be defined. */
static void define(struct dump *dump, struct dump_file *file)
{
    if (dump->is_overlay && (file->base = base_of(dump, file))) {
        file->fcp = *file->base->fcp;
        file->kept =
            dump_file_is_df(file) || file->write_count == 0 || dump_infer_shape(file, &file->fcp);
        return;
    }
    file->kept = is_fcp(file->answer) ? take_fcp(dump, file) && take_records(file)
                                      : is_gsm_header(file->answer) && dump_take_gsm_header(file);
    if (file->kept)
        return;
    file->kept = make_fcp(dump, file);
    if (file->kept && !dump->is_overlay)
        dump_remark_on(dump, REMARK_FCP_MADE, file);
}

static bool is_applet(const struct dump_file *file)
{
    bool is_ara_m =
        bytes_equal(file->aid, ara_m_applet.aid) || strcasecmp(file->name, "ADF.ARA-M") == 0;
    return is_adf(file) && !file->has_files &&
           (is_ara_m || (!is_fcp(file->answer) && !file->standard));
}

static bool place(struct dump *dump, struct dump_file *file, struct vusim_error *error)
{
    const struct vusim_file_info *info = &file->fcp.info;
    if (!file->parent)
        return (file->kept && dump_file_is_df(file)) || FAIL(error, "FCP: expected that of a DF");
    if (!file->kept || dump_child_with(dump, file->parent, info->id, info->aid)) {
        file->kept = false;
        dump_remark_on(dump, REMARK_LEFT_OUT, file);
        return true;
    }
    file->standard = catalogue_child(file->parent->standard, file->name, info->id, info->aid);
    if (file->standard &&
        (file->standard->definition.structure == VUSIM_DF) != dump_file_is_df(file))
        file->standard = NULL;
    return dump_identify(dump, file, info->id, info->aid, error);
}

static bool is_wanted(const struct dump_file *file)
{
    return !file->parent || file->exists || file->has_files || file->answer.len > 0 ||
           file->write_count > 0 || file->life_cycle;
}

/* A SIM needs DF.GSM to take class A0, and the dump of an ADF alone needs an EF.DIR. */
static bool add_essentials(struct dump *dump, struct vusim_error *error)
{
    struct dump_file *mf = dump->files[0];
    bool has_fcp = false;
    bool has_adf = false;
    for (size_t i = dump->count; i-- > 0;) {
        struct dump_file *file = dump->files[i];
        if (file->parent && is_wanted(file))
            file->parent->has_files = true;
        dump->is_gsm |= is_gsm_header(file->answer) && !is_adf(file);
        has_fcp |= is_fcp(file->answer);
        has_adf |= is_adf(file) && file->has_files;
    }
    dump->is_gsm &= !has_fcp && !has_adf && !dump->is_overlay;
    if (dump->is_overlay || !(dump->is_gsm || (has_adf && !mf->exists)))
        return true;
    struct dump_file *essential = dump_child(dump, mf, dump->is_gsm ? "DF.GSM" : "EF.DIR", error);
    if (essential)
        essential->exists = true;
    return essential != NULL;
}

bool dump_define_files(struct dump *dump, struct vusim_error *error)
{
    if (!add_essentials(dump, error))
        return false;
    for (size_t i = 0; i < dump->count; i++) {
        struct dump_file *file = dump->files[i];
        if (!is_wanted(file))
            continue;
        if (!check_answer(file, error))
            return dump_fail(dump, file, file->answer_line, error);
        if (is_applet(file)) {
            if (strcasecmp(file->name, "ADF.ARA-M") != 0 &&
                !bytes_equal(file->aid, BYTES(ISD_DEFAULT_AID)))
                dump_remark_on(dump, REMARK_APPLET, file);
            continue;
        }
        if (!file->parent || (file->parent->kept && dump_file_is_df(file->parent)))
            define(dump, file);
        if (!place(dump, file, error))
            return dump_fail(dump, file, file->answer_line, error);
    }
    return true;
}
