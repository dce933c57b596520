#include "apdu/pe_status.h"

#include "apdu/der.h"

enum {
    TAG_PROFILE_HEADER = 0xA0,
    TAG_PE_HEADER = 0xA0,
    TAG_MANDATED = 0x80,
    TAG_IDENTIFICATION = 0x81,

    TAG_STATUS_LIST = 0xA0,
    TAG_STATUS = 0x80,
    TAG_ABORTED = 0x81,
};

/* The element may be cut short. The profile's header is the one element that has no PEHeader. */
static bool find_in_header(bytes_t elements, uint32_t tag, bytes_t *value)
{
    uint32_t kind;
    size_t len;
    return tlv_take_tag(&elements, &kind) && kind != TAG_PROFILE_HEADER &&
           tlv_take_der_length(&elements, &len) &&
           tlv_find_within(bytes_slice(elements, 0, len), TAG_PE_HEADER, tag, value);
}

struct pe_status pe_status_of(enum pe_code code, bytes_t elements)
{
    bytes_t number;
    if (!find_in_header(elements, TAG_IDENTIFICATION, &number) ||
        bytes_to_number(number) > INT16_MAX)
        return (struct pe_status){.code = code};
    return (struct pe_status){code, true, (uint16_t)bytes_to_number(number)};
}

bool pe_is_mandated(bytes_t elements)
{
    return find_in_header(elements, TAG_MANDATED, &(bytes_t){0});
}

void pe_status_put(struct vusim_buffer *out, struct pe_status status)
{
    size_t response = tlv_begin(out, DER_SEQUENCE);
    size_t list = tlv_begin(out, TAG_STATUS_LIST);
    size_t item = tlv_begin(out, DER_SEQUENCE);
    der_put_integer(out, TAG_STATUS, status.code);
    if (status.is_identified)
        der_put_integer(out, TAG_IDENTIFICATION, status.identification);
    tlv_end(out, item);
    tlv_end(out, list);
    if (status.code != PE_OK)
        tlv_put(out, TAG_ABORTED, NO_BYTES);
    tlv_end(out, response);
}
