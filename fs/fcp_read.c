/* This file decodes an FCP, or the template of CREATE FILE. */
#include "fs/fcp.h"

#include "apdu/gsm_header.h"
#include "fs/fcp_coding.h"

/* ISO/IEC 7816-4 lets the record length and the count take one byte or two, or be absent. */
static bool decode_descriptor(bytes_t value, struct fcp *fcp)
{
    struct vusim_file_info *info = &fcp->info;
    if (value.len == 0)
        return false;
    fcp->exclusive = !(value.data[0] & SHAREABLE);
    info->structure = 0;
    for (size_t i = 0; i < COUNT_OF(descriptors); i++)
        if ((value.data[0] & descriptors[i].mask) == descriptors[i].descriptor)
            info->structure = descriptors[i].structure;
    bytes_t records = info->structure & WITH_RECORDS ? bytes_from(value, 2) : NO_BYTES;
    uint64_t length = bytes_to_number(bytes_slice(records, 0, 2));
    uint64_t count = bytes_to_number(bytes_from(records, 2));
    info->record_length = (uint8_t)length;
    info->record_count = (uint8_t)count;
    return length <= UINT8_MAX && count <= UINT8_MAX;
}

/* A file in the creation or initialisation state counts as activated: its rule holds at once. */
static void decode_life_cycle(bytes_t value, struct vusim_file_info *info)
{
    info->life_cycle = VUSIM_ACTIVATED;
    for (size_t i = 0; value.len == 1 && i < COUNT_OF(life_cycles); i++)
        if ((value.data[0] & life_cycles[i].mask) == life_cycles[i].value)
            info->life_cycle = (enum vusim_life_cycle)i;
}

/* What an FCP says about an EF's size and SFI, before it is known which of that counts */
struct statements {
    bytes_t size, total_size, capacity, available;
    bytes_t descriptor, life_cycle, sfi;
    bool has_sfi;
};

static void decode_proprietary(bytes_t objects, struct fcp *fcp, struct statements *stated)
{
    for (struct tlv object; next_object(&objects, &object);) {
        if (object.tag == TAG_AVAILABLE_MEMORY)
            stated->available = object.value;
        else if (object.tag == TAG_MAXIMUM_SIZE)
            stated->capacity = object.value;
        else if (object.tag == TAG_GSM_HEADER)
            fcp->gsm_header = object.value;
        else if (object.tag == TAG_SPECIAL_INFORMATION)
            fcp->info.usable_while_deactivated =
                bytes_to_number(object.value) & USABLE_WHILE_DEACTIVATED;
    }
}

static bool decode_object(struct tlv object, struct fcp *fcp, struct statements *stated)
{
    if (is_security(object.tag)) {
        fcp->security_format = object.tag;
        fcp->security = object.value;
    }
    switch (object.tag) {
    case TAG_DESCRIPTOR:
        stated->descriptor = object.value;
        return decode_descriptor(object.value, fcp);
    case TAG_FILE_ID:
        fcp->info.id = (uint16_t)bytes_to_number(object.value);
        return object.value.len == ID_SIZE;
    case TAG_DF_NAME:
        fcp->info.aid = object.value;
        return object.value.len <= AID_SIZE_MAX;
    case TAG_LIFE_CYCLE:
        stated->life_cycle = object.value;
        decode_life_cycle(object.value, &fcp->info);
        break;
    case TAG_FILE_SIZE:
        stated->size = object.value;
        break;
    case TAG_TOTAL_SIZE:
        stated->total_size = object.value;
        break;
    case TAG_SFI:
        stated->has_sfi = true;
        stated->sfi = object.value;
        break;
    case TAG_PROPRIETARY:
        decode_proprietary(object.value, fcp, stated);
        break;
    case TAG_PIN_STATUS:
        fcp->pin_status = object.value;
        break;
    default:
        break;
    }
    return true;
}

static bool decode_objects(bytes_t objects, struct fcp *fcp, struct statements *stated)
{
    for (struct tlv object; next_object(&objects, &object);)
        if (!decode_object(object, fcp, stated))
            return false;
    return objects.len == 0;
}

/* §11.1.1.4.8 */
static void decode_sfi(const struct statements *stated, struct fcp *fcp)
{
    unsigned sfi = fcp->info.id & 0x1FU;
    if (stated->has_sfi)
        sfi = stated->sfi.len == 1 ? stated->sfi.data[0] >> SFI_SHIFT : 0;
    fcp->info.sfi = sfi <= SFI_MAX ? (uint8_t)sfi : 0;
    fcp->sfi_is_implicit = !stated->has_sfi;
}

static bool decode(bytes_t encoded, struct fcp *fcp, struct statements *stated)
{
    *fcp = (struct fcp){.info.id = ID_CURRENT_ADF};
    *stated = (struct statements){0};
    bytes_t rest = encoded;
    bytes_t objects;
    if (encoded.len > FCP_SIZE_MAX || !tlv_take(&rest, TAG_FCP, &objects) ||
        !decode_objects(objects, fcp, stated))
        return false;
    rest = skip_padding(rest);
    fcp->answer = bytes_slice(encoded, 0, encoded.len - rest.len);
    if (rest.len > 0 &&
        !(tlv_unwrap(rest, TAG_AMENDMENTS, &objects) && decode_objects(objects, fcp, stated)))
        return false;

    struct vusim_file_info *info = &fcp->info;
    if (info->structure == VUSIM_DF) {
        info->usable_while_deactivated = false;
        return info->aid.len > 0 || info->id != ID_CURRENT_ADF;
    }
    decode_sfi(stated, fcp);
    return info->structure != 0 && info->id != ID_CURRENT_ADF &&
           (info->record_length > 0 || !(info->structure & WITH_RECORDS));
}

static size_t size_in(bytes_t value)
{
    return value.len <= sizeof(uint32_t) ? (size_t)bytes_to_number(value) : SIZE_MAX;
}

/* The descriptor's count goes before the size, which some cards give with their overhead. */
static bool size_records(size_t size, struct fcp *fcp)
{
    struct vusim_file_info *info = &fcp->info;
    size_t count = info->record_count ? info->record_count : size / info->record_length;
    info->record_count = (uint8_t)count;
    fcp->size = count * info->record_length;
    return count <= UINT8_MAX;
}

bool fcp_decode(bytes_t encoded, struct fcp *fcp)
{
    struct statements stated;
    if (!decode(encoded, fcp, &stated))
        return false;
    if (fcp->info.structure != VUSIM_DF || fcp->info.id == ID_MF)
        fcp->info.aid = NO_BYTES;

    bytes_t size = stated.size.len > 0 ? stated.size : stated.total_size;
    switch (fcp->info.structure) {
    case VUSIM_DF:
        fcp->has_placeholder = size_in(stated.available) == DF_PLACEHOLDER;
        return true;
    case VUSIM_BER_TLV: /* without a maximum (§11.1.1.4.6.7), it may grow as it needs */
        fcp->has_placeholder = size_in(stated.available) == BER_TLV_PLACEHOLDER &&
                               size_in(size) == BER_TLV_PLACEHOLDER;
        fcp->size = stated.capacity.len > 0 && size_in(stated.capacity) < FILE_SIZE_MAX
                        ? size_in(stated.capacity)
                        : FILE_SIZE_MAX;
        return true;
    case VUSIM_TRANSPARENT:
        fcp->size = size_in(size);
        return size.len > 0 && fcp->size <= FILE_SIZE_MAX;
    default:
        return size_records(size_in(size), fcp);
    }
}

static bool has_valid_sfi(const struct statements *stated, const struct vusim_file_info *info)
{
    return stated->sfi.len == 0 ||
           (info->sfi != 0 && stated->sfi.data[0] == info->sfi << SFI_SHIFT);
}

static bool is_plain_template(bytes_t encoded)
{
    bytes_t objects;
    if (!tlv_unwrap(encoded, TAG_FCP, &objects))
        return false;
    for (struct tlv object; objects.len > 0;)
        if (!tlv_next(&objects, &object) || (object.tag == TAG_DF_NAME && object.value.len == 0))
            return false;
    return true;
}

bool fcp_decode_template(bytes_t encoded, struct fcp *fcp)
{
    struct vusim_file_info *info = &fcp->info;
    struct statements stated;
    if (!is_plain_template(encoded) || !decode(encoded, fcp, &stated) ||
        stated.descriptor.len < 2 || stated.life_cycle.len != 1 ||
        info->life_cycle == VUSIM_TERMINATED || fcp->security.len == 0 ||
        id_is_reserved(info->id, info->aid.len > 0) || !has_valid_sfi(&stated, info))
        return false;
    fcp->gsm_header = NO_BYTES;
    if (info->structure == VUSIM_DF) {
        fcp->size = size_in(stated.total_size);
        return stated.total_size.len <= sizeof(uint32_t);
    }

    bool has_capacity = info->structure == VUSIM_BER_TLV && stated.capacity.len > 0;
    bytes_t size = has_capacity ? stated.capacity : stated.size;
    fcp->size = size_in(size);
    if (size.len == 0 || size.len > sizeof(uint32_t) || info->aid.len > 0)
        return false;
    if (!(info->structure & WITH_RECORDS))
        return true;
    return (stated.descriptor.len == 4 || stated.descriptor.len == 5) &&
           size_records(fcp->size, fcp) && fcp->size == size_in(size) && info->record_count > 0 &&
           info->record_count <= RECORD_COUNT_MAX &&
           (info->structure != VUSIM_CYCLIC || info->record_length < UINT8_MAX);
}
