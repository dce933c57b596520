/* This file has the functions of ES10a, which read and set the card's server addresses. */
#include "apdu/utf8.h"
#include "applets/isd_r/request.h"

enum {
    TAG_DEFAULT_DP = 0x80,
    TAG_ROOT_DS = 0x81,
    ADDRESS_SIZE_MAX = 255,
};

/* The card knows no SM-DS, but the response must have that member. */
vusim_sw es10_get_addresses(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    bytes_t address = vusim_object_read(channel, OBJECT_DEFAULT_DP_ADDRESS);
    if (address.len > 0)
        tlv_put(rsp, TAG_DEFAULT_DP, address);
    tlv_put(rsp, TAG_ROOT_DS, NO_BYTES);
    return SW_OK;
}

vusim_sw es10_set_default_address(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    static const struct der_field fields[] = {
        {"defaultDpAddress", TAG_DEFAULT_DP, DER_REQUIRED, 0, ADDRESS_SIZE_MAX}};
    struct der_value address;
    if (!REQUEST_READ(channel, request, fields, &address))
        return SW_INCORRECT_DATA;
    if (utf8_count(address.bytes) == SIZE_MAX)
        return REFUSE(channel, SW_INCORRECT_DATA, "defaultDpAddress is not UTF-8");
    put_result(rsp, RESULT_OK);
    return vusim_object_write(channel, OBJECT_DEFAULT_DP_ADDRESS, address.bytes);
}
