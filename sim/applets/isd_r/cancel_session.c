/* This file has CancelSession, which ends a download and signs the reason for the server. */
#include "applets/isd_r/download.h"

enum {
    TAG_ERROR = 0x81,
    TAG_OID = 0x81,
    TAG_SIGNED_REASON = 0x82,
    INVALID_TRANSACTION_ID = 5,
    REASON_POSTPONED = 1,
    REASON_TIMEOUT = 2,
};

enum {
    TRANSACTION_ID,
    REASON,
};
static const struct der_field fields[] = {
    [TRANSACTION_ID] = TRANSACTION_ID_FIELD,
    [REASON] = {"reason", 0x81, DER_REQUIRED | DER_NUMBER, 0, INT8_MAX},
};

vusim_sw es10_cancel_session(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    const struct download *download = download_of(channel);
    struct der_value values[COUNT_OF(fields)];
    struct vusim_error error;
    if (!DER_READ(&(struct der){0}, request, fields, values, &error))
        return REFUSE(channel, SW_INCORRECT_DATA, "%s", error.message);
    if (download->stage < DOWNLOAD_AUTHENTICATED ||
        !bytes_equal(values[TRANSACTION_ID].bytes, kept_bytes(&download->transaction_id))) {
        vusim_note(channel, "transactionId is not that of a download in progress");
        der_put_integer(rsp, TAG_ERROR, INVALID_TRANSACTION_ID);
        return SW_OK;
    }

    uint32_t reason = (uint32_t)der_number(values[REASON], 0);
    size_t ok = tlv_begin(rsp, RSP_TAG_OK);
    size_t signed_part = tlv_begin(rsp, DER_SEQUENCE);
    tlv_put(rsp, RSP_TAG_TRANSACTION_ID, values[TRANSACTION_ID].bytes);
    tlv_put(rsp, TAG_OID, certificate_id_bytes(&download->auth_certificate.oid));
    der_put_integer(rsp, TAG_SIGNED_REASON, reason);
    tlv_end(rsp, signed_part);
    vusim_sw sw = download_sign(channel, rsp, ok, NO_BYTES);
    tlv_end(rsp, ok);
    /* After these two reasons the server keeps the order, and may offer the same package again. */
    if (reason == REASON_POSTPONED || reason == REASON_TIMEOUT)
        download_stop(channel, DOWNLOAD_IDLE);
    else
        download_discard(channel);
    return sw;
}
