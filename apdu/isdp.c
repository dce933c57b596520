#include "apdu/isdp.h"

enum {
    TAG_NUMBER = 0x80,
    /* The AIDs of ISD-Ps differ in their last byte but one, which counts from this value. */
    FIRST_AID_BYTE = 0x10,
};

bool isdp_next(bytes_t *rest, struct isdp *isdp)
{
    bytes_t after = *rest;
    bytes_t number;
    if (!tlv_take(&after, ISDP_TAG_INFO, &isdp->info) ||
        !tlv_take(&isdp->info, TAG_NUMBER, &number) || number.len != 1 ||
        number.data[0] == NO_ISDP || number.data[0] > ISDP_COUNT_MAX ||
        !tlv_find(isdp->info, ISDP_TAG_ICCID, &isdp->iccid) ||
        !tlv_find(isdp->info, ISDP_TAG_AID, &isdp->aid))
        return false;
    isdp->number = number.data[0];
    *rest = after;
    return true;
}

bool isdp_find(bytes_t list, uint32_t tag, bytes_t value, struct isdp *isdp)
{
    for (bytes_t own; isdp_next(&list, isdp);)
        if (tlv_find(isdp->info, tag, &own) && bytes_equal(own, value))
            return true;
    return false;
}

bool isdp_find_number(bytes_t list, unsigned number, struct isdp *isdp)
{
    while (isdp_next(&list, isdp))
        if (isdp->number == number)
            return true;
    return false;
}

bool isdp_is_named(const struct isdp *isdp, struct tlv name)
{
    if (name.tag == ISDP_TAG_AID)
        return bytes_equal(isdp->aid, name.value);
    return bytes_start_with(isdp->iccid, name.value) &&
           bytes_are_erased(bytes_from(isdp->iccid, name.value.len));
}

bool isdp_find_named(bytes_t list, struct tlv name, struct isdp *isdp)
{
    while (isdp_next(&list, isdp))
        if (isdp_is_named(isdp, name))
            return true;
    return false;
}

unsigned isdp_class(const struct isdp *isdp)
{
    bytes_t value;
    return tlv_find(isdp->info, ISDP_TAG_CLASS, &value) ? (unsigned)bytes_to_number(value)
                                                        : ISDP_OPERATIONAL;
}

bool aid_is_for_euicc(bytes_t aid)
{
    return bytes_start_with(
        aid, BYTES(0xA0, 0x00, 0x00, 0x05, 0x59, 0x10, 0x10, 0xFF, 0xFF, 0xFF, 0xFF, 0x89));
}

bool isdp_free_number(bytes_t list, uint8_t *number)
{
    for (*number = 1; *number <= ISDP_COUNT_MAX; ++*number)
        if (!isdp_find_number(list, *number, &(struct isdp){0}))
            return true;
    return false;
}

void isdp_put_free_aid(bytes_t list, struct vusim_buffer *out)
{
    uint8_t aid[] = {0xA0, 0x00, 0x00, 0x05, 0x59, 0x10, 0x10,           0xFF,
                     0xFF, 0xFF, 0xFF, 0x89, 0x00, 0x00, FIRST_AID_BYTE, 0x00};
    while (isdp_find(list, ISDP_TAG_AID, BYTES_OF(aid), &(struct isdp){0}))
        aid[sizeof aid - 2]++;
    buffer_put(out, BYTES_OF(aid));
}

void isdp_put(struct vusim_buffer *out, unsigned number, bytes_t info)
{
    size_t begun = tlv_begin(out, ISDP_TAG_INFO);
    tlv_put_number(out, TAG_NUMBER, number, 1);
    buffer_put(out, info);
    tlv_end(out, begun);
}
