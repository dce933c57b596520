/* This file writes the element that perso/import/saip/universal_pin.h describes. */
#include "perso/import/saip/universal_pin.h"

#include "export/omissions.h"
#include "export/saip/writer.h"
#include "runtime/pin.h"

static void put_rules(struct writer *writer, const vusim_file *file)
{
    if (file->fcp->security.len > ID_SIZE + 1)
        tlv_put(&writer->out, GIVES_RULES, file->fcp->security);
}

static void put_df(struct writer *writer, const vusim_file *df)
{
    const struct file_list files = file_children(df);
    saip_put_path(writer, SELECTS_DF, df);
    put_rules(writer, df);
    saip_put_keys_among(writer, df, USER_PINS | ADM_KEYS);
    for (size_t i = 0; i < files.count; i++) {
        const vusim_file *file = files.items[i];
        if (*state_of(writer, file) == FILE_WRITTEN && !file_is_df(file)) {
            tlv_put_number(&writer->out, SELECTS_EF, file->fcp->info.id, ID_SIZE);
            put_rules(writer, file);
        }
    }
}

void saip_put_universal_pin(struct writer *writer)
{
    struct vusim_buffer *out = &writer->out;
    if (!writer->shows_secrets || !pin_on_card(&writer->fs, VUSIM_UNIVERSAL_PIN))
        return;
    omit(&writer->omissions,
         "an eUICC has no universal PIN, so only vusim reads upin and upuk from the package", NULL);
    size_t element = saip_begin_optional_element(writer, ELEMENT_NON_STANDARD);
    tlv_put(out, 0x81, BYTES(OID_OF_VUSIM));
    size_t content = tlv_begin(out, 0x82);
    saip_put_codes(writer, key_set_of(VUSIM_UNIVERSAL_PIN), key_set_of(VUSIM_UNIVERSAL_PIN));
    for (size_t i = 0; i < writer->fs.files.count; i++) {
        const vusim_file *df = writer->fs.files.items[i];
        if (file_is_df(df) && saip_has_path_to(df))
            put_df(writer, df);
    }
    tlv_end(out, content);
    tlv_end(out, element);
}
