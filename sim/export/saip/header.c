/* This file writes the package's header (§8.2), and the header of each element (§8.1.3). */
#include "export/saip/writer.h"

enum {
    MAJOR_VERSION = 2,
    MINOR_VERSION = 3,
    BIT_COUNT = 32,
    ID_ICCID = 0x2FE2,
};

static size_t begin_element(struct writer *writer, uint32_t tag, bool is_mandated)
{
    struct vusim_buffer *out = &writer->out;
    size_t element = tlv_begin(out, tag);
    size_t header = tlv_begin(out, 0xA0);
    if (is_mandated)
        tlv_put(out, 0x80, NO_BYTES);
    der_put_integer(out, 0x81, ++writer->element_count);
    tlv_end(out, header);
    return element;
}

size_t saip_begin_element(struct writer *writer, uint32_t tag)
{
    return begin_element(writer, tag, true);
}

size_t saip_begin_optional_element(struct writer *writer, uint32_t tag)
{
    return begin_element(writer, tag, false);
}

static void put_iccid(const struct fs *fs, struct vusim_buffer *out)
{
    bytes_t swapped = file_content(file_child(fs->mf, ID_ICCID));
    size_t iccid = tlv_begin(out, 0x83);
    for (size_t i = 0; i < swapped.len; i++)
        buffer_put_number(out, (uint8_t)(swapped.data[i] << 4 | swapped.data[i] >> 4), 1);
    tlv_end(out, iccid);
}

void saip_put_header(const struct writer *writer, struct vusim_buffer *out)
{
    size_t header = tlv_begin(out, ELEMENT_HEADER);
    der_put_integer(out, 0x80, MAJOR_VERSION);
    der_put_integer(out, 0x81, MINOR_VERSION);
    tlv_put(out, 0x82, /* profileType */
            bytes_of_text(writer->shows_secrets ? "vusim" : "vusim, without keys"));
    put_iccid(&writer->fs, out);

    size_t services = tlv_begin(out, 0xA5);
    for (unsigned service = 0; service < BIT_COUNT; service++)
        if (writer->services >> service & 1)
            tlv_put(out, 0x80 + service, NO_BYTES);
    tlv_end(out, services);

    size_t templates = tlv_begin(out, 0xA6);
    for (unsigned number = 0; number < BIT_COUNT; number++)
        if (writer->templates >> number & 1)
            tlv_put(out, DER_OBJECT_IDENTIFIER, BYTES(OID_OF_TEMPLATES, (uint8_t)number));
    tlv_end(out, templates);
    tlv_end(out, header);
}
