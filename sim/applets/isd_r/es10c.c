/* This file has the functions of ES10c, with which an LPA manages the profiles. */
#include "applets/isd_r/es10.h"

enum {
    TAG_TAG_LIST = 0x5C,
    TAG_EID = 0x5A,
};

vusim_sw es10_get_eid(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    bytes_t tags;
    if (!tlv_find(request, TAG_TAG_LIST, &tags) || !bytes_equal(tags, BYTES(TAG_EID)))
        return REFUSE(channel, SW_INCORRECT_DATA, "the request's tagList must be 5A");
    tlv_put(rsp, TAG_EID, vusim_card_object(vusim_card_of(channel), OBJECT_EID));
    return SW_OK;
}
