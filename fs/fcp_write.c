/* This file encodes an FCP, and changes an encoded one. */
#include "fs/fcp.h"

#include "apdu/gsm_header.h"
#include "fs/fcp_coding.h"

static void encode_descriptor(const struct fcp *fcp, struct vusim_buffer *out)
{
    const struct vusim_file_info *info = &fcp->info;
    size_t descriptor = tlv_begin(out, TAG_DESCRIPTOR);
    for (size_t i = 0; i < COUNT_OF(descriptors); i++)
        if (descriptors[i].structure == info->structure)
            buffer_put_number(out, descriptors[i].descriptor | (fcp->exclusive ? 0U : SHAREABLE),
                              1);
    buffer_put(out, BYTES(DATA_CODING));
    if (info->structure & WITH_RECORDS)
        buffer_put(out, BYTES(0, info->record_length, info->record_count));
    tlv_end(out, descriptor);
}

static void encode_proprietary(const struct fcp *fcp, struct vusim_buffer *out)
{
    const struct vusim_file_info *info = &fcp->info;
    if (!(info->structure & (VUSIM_DF | VUSIM_BER_TLV)) && !info->usable_while_deactivated &&
        fcp->gsm_header.len == 0)
        return;
    size_t proprietary = tlv_begin(out, TAG_PROPRIETARY);
    if (info->id == ID_MF)
        tlv_put_number(out, TAG_UICC_CHARACTERISTICS, CLOCK_STOP_AND_CLASSES_ABC, 1);
    if (info->structure == VUSIM_DF)
        tlv_put_number(out, TAG_AVAILABLE_MEMORY, DF_PLACEHOLDER, 4);
    if (info->structure == VUSIM_BER_TLV) {
        tlv_put_number(out, TAG_AVAILABLE_MEMORY, BER_TLV_PLACEHOLDER, 2);
        tlv_put_number(out, TAG_FILE_DETAILS, DER_ONLY, 1);
        tlv_put_number(out, TAG_RESERVED_SIZE, fcp->size, 2);
        tlv_put_number(out, TAG_MAXIMUM_SIZE, fcp->size, 2);
    }
    if (info->id == ID_MF)
        tlv_put_number(out, TAG_SYSTEM_COMMANDS, TERMINAL_CAPABILITY_SUPPORTED, 1);
    if (info->usable_while_deactivated)
        tlv_put_number(out, TAG_SPECIAL_INFORMATION, USABLE_WHILE_DEACTIVATED, 1);
    if (fcp->gsm_header.len > 0)
        tlv_put(out, TAG_GSM_HEADER, fcp->gsm_header);
    tlv_end(out, proprietary);
}

/* In the order of tables 11.3 and 11.4 */
void fcp_encode(const struct fcp *fcp, struct vusim_buffer *out)
{
    const struct vusim_file_info *info = &fcp->info;
    size_t template = tlv_begin(out, TAG_FCP);
    encode_descriptor(fcp, out);
    if (info->id != ID_CURRENT_ADF)
        tlv_put_number(out, TAG_FILE_ID, info->id, ID_SIZE);
    if (info->aid.len > 0)
        tlv_put(out, TAG_DF_NAME, info->aid);
    encode_proprietary(fcp, out);
    tlv_put_number(out, TAG_LIFE_CYCLE, life_cycles[info->life_cycle].value, 1);
    tlv_put(out, fcp->security_format, fcp->security);
    if (info->structure == VUSIM_DF) {
        tlv_put(out, TAG_PIN_STATUS, fcp->pin_status);
    } else {
        bool is_ber_tlv = info->structure == VUSIM_BER_TLV;
        tlv_put_number(out, TAG_FILE_SIZE, is_ber_tlv ? BER_TLV_PLACEHOLDER : fcp->size, 2);
        if (is_ber_tlv)
            tlv_put_number(out, TAG_TOTAL_SIZE, fcp->size, 2);
        tlv_put_number(out, TAG_SFI, (unsigned)info->sfi << SFI_SHIFT, info->sfi ? 1 : 0);
    }
    tlv_end(out, template);
}

/* Puts `replacement` in the place of the first security attribute, or else last. */
static void copy_with_security(bytes_t objects, bytes_t replacement, struct vusim_buffer *out)
{
    bytes_t start = objects;
    for (struct tlv object; next_object(&objects, &object); start = objects) {
        bool replaces = is_security(object.tag);
        buffer_put(out, replaces ? replacement : bytes_slice(start, 0, start.len - objects.len));
        replacement = replaces ? NO_BYTES : replacement;
    }
    buffer_put(out, replacement);
}

void fcp_replace_security(bytes_t encoded, enum fcp_tag format, bytes_t security,
                          struct vusim_buffer *out)
{
    uint8_t room[FCP_SIZE_MAX];
    struct vusim_buffer attribute = BUFFER_OF(room);
    tlv_put(&attribute, format, security);
    out->overflow |= attribute.overflow;
    for (struct tlv part; next_object(&encoded, &part);) {
        size_t begun = tlv_begin(out, part.tag);
        copy_with_security(part.value, part.tag == TAG_FCP ? buffer_bytes(&attribute) : NO_BYTES,
                           out);
        tlv_end(out, begun);
    }
}

static bool find_proprietary(bytes_t objects, uint32_t tag, bytes_t *value)
{
    return tlv_find_within(objects, TAG_PROPRIETARY, tag, value);
}

typedef bool finder(bytes_t objects, uint32_t tag, bytes_t *value);

/* Writes the number, or the largest that fits, into at most the last `size` bytes of the object's
 * value. */
static void overwrite(struct vusim_buffer *encoded, finder *find, uint32_t tag, size_t number,
                      size_t size)
{
    bytes_t objects;
    bytes_t value;
    if (!tlv_find(buffer_bytes(encoded), TAG_FCP, &objects) || !find(objects, tag, &value))
        return;
    value = bytes_from(value, value.len > size ? value.len - size : 0);
    if (value.len < sizeof number && number >> 8 * value.len)
        number = SIZE_MAX;
    if (value.len > 0)
        number_to_bytes(number, encoded->data + (value.data - encoded->data), value.len);
}

static bool read_number(const struct vusim_buffer *encoded, finder *find, uint32_t tag,
                        size_t *number)
{
    bytes_t objects;
    bytes_t value;
    if (!tlv_find(buffer_bytes(encoded), TAG_FCP, &objects) || !find(objects, tag, &value) ||
        value.len == 0 || value.len > sizeof(uint32_t))
        return false;
    *number = (size_t)bytes_to_number(value);
    return true;
}

static size_t left_of(size_t whole, size_t taken)
{
    return whole > taken ? whole - taken : 0;
}

/* The part of a BER-TLV file's maximum that is neither used nor available: a physical card keeps
 * some for itself. */
static size_t overhead_of(const struct vusim_buffer *encoded)
{
    size_t maximum, used, available;
    if (!read_number(encoded, find_proprietary, TAG_MAXIMUM_SIZE, &maximum) ||
        !read_number(encoded, tlv_find, TAG_FILE_SIZE, &used) ||
        !read_number(encoded, find_proprietary, TAG_AVAILABLE_MEMORY, &available))
        return 0;
    return left_of(left_of(maximum, used), available);
}

static void set_capacity(struct vusim_buffer *encoded, size_t capacity)
{
    size_t used;
    if (read_number(encoded, tlv_find, TAG_FILE_SIZE, &used) && used != BER_TLV_PLACEHOLDER)
        fcp_set_usage(encoded, used, capacity);
    overwrite(encoded, tlv_find, TAG_TOTAL_SIZE, capacity, SIZE_MAX);
    overwrite(encoded, find_proprietary, TAG_RESERVED_SIZE, capacity, SIZE_MAX);
    overwrite(encoded, find_proprietary, TAG_MAXIMUM_SIZE, capacity, SIZE_MAX);
}

void fcp_set_life_cycle(struct vusim_buffer *encoded, enum vusim_life_cycle life_cycle)
{
    overwrite(encoded, tlv_find, TAG_LIFE_CYCLE, life_cycles[life_cycle].value, 1);
}

void fcp_set_size(struct vusim_buffer *encoded, const struct vusim_file_info *info, size_t size)
{
    bytes_t descriptor;
    if (info->structure == VUSIM_BER_TLV)
        set_capacity(encoded, size);
    else
        fcp_set_used(encoded, size);
    if ((info->structure & WITH_RECORDS) &&
        tlv_find_within(buffer_bytes(encoded), TAG_FCP, TAG_DESCRIPTOR, &descriptor) &&
        descriptor.len > 4) /* it has the count */
        overwrite(encoded, tlv_find, TAG_DESCRIPTOR, size / info->record_length, 1);
}

void fcp_set_used(struct vusim_buffer *encoded, size_t used)
{
    overwrite(encoded, tlv_find, TAG_FILE_SIZE, used, SIZE_MAX);
}

void fcp_set_available(struct vusim_buffer *encoded, size_t available)
{
    overwrite(encoded, find_proprietary, TAG_AVAILABLE_MEMORY, available, SIZE_MAX);
}

void fcp_set_usage(struct vusim_buffer *encoded, size_t used, size_t capacity)
{
    fcp_set_available(encoded, left_of(left_of(capacity, used), overhead_of(encoded)));
    fcp_set_used(encoded, used);
}
