/* This file puts the elements of a package in order (§8.1). */
#include <stdlib.h>

#include "apdu/aid.h"
#include "apdu/error.h"
#include "applets/isim/isim.h"
#include "applets/usim/usim.h"
#include "export/omissions.h"
#include "export/places.h"
#include "export/saip/writer.h"
#include "fs/access.h"

enum {
    HEADER_SIZE_MAX = 512,
    RID_SIZE = 5,
    /* This is more than a file's Fcp, path and pattern take, or a DF's PINs and AKA parameters. */
    ROOM_PER_FILE = 2048,
    /* This is more than the security domain takes, with all its keys and TARs. */
    ROOM_FOR_DOMAIN = 16384,
    ROOM_PER_OBJECT = 128,
};

/* A template creates the first application of each kind, and generic file management any other. */
static const struct application_kind {
    uint8_t aid[7];
    const struct aka_application *aka;
    enum euicc_service one, several;
    const struct file_template *templates[6]; /* The ADF's own comes first, and NULL last. */
} kinds[] = {
    {{AID_OF_3GPP, 0x02},
     &usim_application,
     NEEDS_USIM,
     NEEDS_SEVERAL_USIMS,
     {&template_usim, &template_opt_usim, &template_gsm_access, &template_5gs, &template_saip}},
    {{AID_OF_3GPP, 0x04},
     &isim_application,
     NEEDS_ISIM,
     NEEDS_SEVERAL_ISIMS,
     {&template_isim, &template_opt_isim}},
};

/* A clone keeps whatever its original has, even where that breaks TS 102 221. */
static bool breaks_standard(const vusim_file *file)
{
    for (; file->parent; file = file->parent) {
        const struct vusim_file_info *info = &file->fcp->info;
        if (file_is_adf(file) ? info->aid.len < RID_SIZE
                              : info->id == ID_MF || id_is_reserved(info->id, false))
            return true;
        if (info->record_count > RECORD_COUNT_MAX)
            return true;
    }
    return false;
}

static const char *reason_to_leave_out(const vusim_file *file)
{
    if (breaks_standard(file))
        return "the package leaves out these files, whose id, AID or number of records is invalid";
    if (is_vendor_key_file(file) || is_vendor_key_file(file->original))
        return "the package leaves out these key files, which an eUICC would not use";
    if (file->parent && !saip_has_path_to(file->parent))
        return "the package leaves out these files, which lie deeper than its paths reach";
    return NULL;
}

/* On the card a command needs the original's rule too, but on an eUICC the link's is enough. */
static bool is_looser_link(const vusim_file *file)
{
    static const enum vusim_access modes[] = {VUSIM_ACCESS_READ, VUSIM_ACCESS_UPDATE};
    vusim_file alone = *file;
    alone.original = &alone;
    for (size_t i = 0; file_is_link(file) && i < COUNT_OF(modes); i++) {
        for (key_set key = 1; key; key <<= 1) {
            struct access_request request = {modes[i], &(struct vusim_command){0}, key,
                                             DEFAULT_ENVIRONMENT};
            if (access_granted(&alone, &request) && !access_granted(file, &request))
                return true;
        }
    }
    return false;
}

static void survey_files(struct writer *writer)
{
    for (size_t i = 0; i < writer->fs.files.count; i++) {
        const vusim_file *file = writer->fs.files.items[i];
        const char *reason = reason_to_leave_out(file);
        if (reason) {
            writer->states[i] = FILE_LEFT_OUT;
            omit_file(&writer->omissions, reason, file);
        }
        const struct entry *standard = standard_in_place_of(file);
        if (!reason && file->secret && !file_is_link(file) &&
            !(standard && entry_body(standard)->definition.secret))
            omit_file(&writer->omissions, "a package cannot mark these files as secret", file);
        if (!reason && is_looser_link(file))
            omit_file(&writer->omissions,
                      "an eUICC opens these links by their own rules, which are looser than their "
                      "originals'",
                      file);
        if (file_is_adf(file) && file->fcp->info.id != ID_CURRENT_ADF)
            omit_file(&writer->omissions, "a package cannot give these ADFs their file ids", file);
    }
}

/* Local PINs belong to the first DF of the element before them, so each DF has its own element. */
static void put_df(struct writer *writer, const vusim_file *df, const struct aka_application *aka)
{
    saip_put_management(writer, df, true);
    saip_put_local_pins(writer, df);
    if (aka)
        saip_put_aka(writer, df, aka);
    saip_put_management(writer, df, false);
}

static void put_application(struct writer *writer, const vusim_file *adf,
                            const struct application_kind *kind)
{
    if (writer->services >> kind->one & 1) {
        need(writer, kind->several);
        put_df(writer, adf, kind->aka);
        return;
    }
    need(writer, kind->one);
    saip_put_template(writer, kind->templates[0], adf);
    saip_put_template(writer, kind->templates[1], adf);
    saip_put_local_pins(writer, adf);
    saip_put_aka(writer, adf, kind->aka);
    for (size_t i = 2; kind->templates[i]; i++)
        saip_put_template(writer, kind->templates[i], adf);
    saip_put_management(writer, adf, false);
}

static void put_adfs(struct writer *writer)
{
    const struct file_list adfs = writer->fs.adfs;
    for (const struct application_kind *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++)
        for (size_t i = 0; i < adfs.count; i++)
            if (aid_is_of_family(adfs.items[i]->fcp->info.aid, BYTES_OF(kind->aid)))
                put_application(writer, adfs.items[i], kind);
    for (size_t i = 0; i < adfs.count; i++)
        if (*state_of(writer, adfs.items[i]) == FILE_PENDING)
            put_df(writer, adfs.items[i], NULL);
}

static void put_dfs(struct writer *writer)
{
    const struct file_list files = file_children(writer->fs.mf);
    for (size_t i = 0; i < files.count; i++)
        if (file_is_df(files.items[i]) && *state_of(writer, files.items[i]) == FILE_PENDING)
            put_df(writer, files.items[i], NULL);
}

static bool adfs_link_to_other_dfs(const struct fs *fs)
{
    for (size_t i = 0; i < fs->files.count; i++)
        if (enclosing_adf(fs->files.items[i]) && !enclosing_adf(fs->files.items[i]->original))
            return true;
    return false;
}

static void put_elements(struct writer *writer)
{
    saip_put_template(writer, &template_mf, writer->fs.mf);
    saip_put_global_codes(writer);
    /* The USIM should define the local PINs, but its template can only link to earlier files. */
    bool dfs_go_first = adfs_link_to_other_dfs(&writer->fs);
    if (dfs_go_first)
        put_dfs(writer);
    put_adfs(writer);
    if (!dfs_go_first)
        put_dfs(writer);
    saip_put_management(writer, writer->fs.mf, false);
    saip_put_universal_pin(writer);
    saip_put_own_objects(writer);
    saip_put_security_domain(writer);
    saip_put_applications(writer);
    tlv_end(&writer->out, saip_begin_element(writer, ELEMENT_END));
}

static bool allocate(struct writer *writer, struct vusim_error *error)
{
    size_t capacity = HEADER_SIZE_MAX + ROOM_FOR_DOMAIN;
    for (const struct object *object = writer->fs.objects; object; object = object->next)
        capacity += ROOM_PER_OBJECT + 3 * object->value.len;
    for (size_t i = 0; i < writer->fs.files.count; i++)
        capacity += ROOM_PER_FILE + 2 * file_content(writer->fs.files.items[i]).len;
    writer->out = (struct vusim_buffer){.data = malloc(capacity), .capacity = capacity};
    writer->states = calloc(writer->fs.files.count + 1, sizeof *writer->states);
    return (writer->out.data && writer->states) || FAIL_NO_MEMORY(error);
}

static void insert_header(struct writer *writer)
{
    uint8_t bytes[HEADER_SIZE_MAX];
    struct vusim_buffer header = BUFFER_OF(bytes);
    struct vusim_buffer *out = &writer->out;
    saip_put_header(writer, &header);
    if (!buffer_extend(out, header.len))
        return;
    memmove(out->data + header.len, out->data, out->len - header.len);
    memcpy(out->data, bytes, header.len);
}

static bool write_package(struct writer *writer, const struct view *card, struct vusim_error *error)
{
    if (!card->shows_secrets)
        omit(&writer->omissions,
             "the package has no keys and no PINs, so it is no working profile; --show-secrets "
             "adds them",
             NULL);
    if (!fs_copy(&writer->fs, card->fs, error) || !saip_adapt(writer, error) ||
        !saip_prepare_suci(writer, error) || !allocate(writer, error))
        return false;
    survey_files(writer);
    put_elements(writer);
    insert_header(writer);
    omit_objects(&writer->omissions, "the package", card, writer->carried);
    return (writer->omissions && writer->carried && !writer->out.overflow) || FAIL_NO_MEMORY(error);
}

bool export_saip(const struct view *card, struct export_result *result, struct vusim_error *error)
{
    struct writer writer = {
        .shows_secrets = card->shows_secrets, .omissions = json_object(), .carried = json_object()};
    bool written = write_package(&writer, card, error);
    *result = (struct export_result){{writer.out.data, writer.out.len}, writer.omissions};
    json_decref(writer.carried);
    free(writer.states);
    fs_clear(&writer.fs);
    return written;
}
