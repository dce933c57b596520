/* This file answers a function with the error that a fault asks for, as if the card had found it.
 * bound_package.c does that for a package. */
#include "applets/isd_r/download.h"
#include "applets/isd_r/request.h"

enum {
    TAG_AUTHENTICATE_SERVER = 0xBF38,
    TAG_CHOSEN_ERROR = 0x81,
    NO_SESSION_CONTEXT = 4,
};

/* After PrepareDownload has failed, the LPA can still cancel the session, if there is one. */
static vusim_sw fail_transaction(vusim_channel *channel, struct tlv request, uint8_t code,
                                 struct vusim_buffer *rsp)
{
    bytes_t id = member_of(member_of(request.value, DER_SEQUENCE), RSP_TAG_TRANSACTION_ID);
    if (id.len == 0 || id.len > TRANSACTION_ID_SIZE_MAX)
        return REFUSE(channel, SW_INCORRECT_DATA, "the request has no valid transactionId");
    if (request.tag == TAG_AUTHENTICATE_SERVER || code == NO_SESSION_CONTEXT)
        download_stop(channel, DOWNLOAD_IDLE);
    else if (download_of(channel)->stage == DOWNLOAD_AUTHENTICATED)
        download_stop(channel, DOWNLOAD_FAILED);
    return download_put_error(rsp, id, code);
}

vusim_sw es10_give_injected_error(vusim_channel *channel, struct tlv request,
                                  struct vusim_buffer *rsp)
{
    uint8_t code = vusim_injected_result(channel);
    enum es10_form form = es10_find(request.tag)->form;
    if (code == ES10_FULL_MEMORY)
        return SW_NOT_ENOUGH_MEMORY;
    if (form == ES10_TRANSACTION)
        return fail_transaction(channel, request, code, rsp);
    der_put_integer(rsp, form == ES10_RESULT ? TAG_FUNCTION_RESULT : TAG_CHOSEN_ERROR, code);
    return SW_OK;
}
