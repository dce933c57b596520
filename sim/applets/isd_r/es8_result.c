/* This file writes the signed result with which a bound profile package ends. */
#include "apdu/coding.h"
#include "applets/isd_r/es8.h"
#include "applets/isd_r/notifications.h"

enum {
    TAG_RESULT = 0xBF37,
    TAG_RESULT_DATA = 0xBF27,
    TAG_FINAL_RESULT = 0xA2,
    TAG_COMMAND = 0x80,
    TAG_REASON = 0x81,
    TAG_SIMA_RESPONSE = 0x82,
};

static void put_sima_response(struct vusim_buffer *rsp, uint32_t tag, struct pe_status status)
{
    size_t begun = tlv_begin(rsp, tag);
    pe_status_put(rsp, status);
    tlv_end(rsp, begun);
}

static void put_final_result(const struct load *load, struct vusim_buffer *rsp)
{
    size_t final = tlv_begin(rsp, TAG_FINAL_RESULT);
    size_t choice = tlv_begin(rsp, load->is_installed ? RSP_TAG_OK : RSP_TAG_ERROR);
    if (load->is_installed) {
        tlv_put(rsp, ISDP_TAG_AID, BYTES_OF(load->aid));
        put_sima_response(rsp, DER_OCTET_STRING, load->pe_status);
    } else {
        der_put_integer(rsp, TAG_COMMAND, load->command);
        der_put_integer(rsp, TAG_REASON, load->reason);
        if (load->pe_status.code != PE_OK)
            put_sima_response(rsp, TAG_SIMA_RESPONSE, load->pe_status);
    }
    tlv_end(rsp, choice);
    tlv_end(rsp, final);
}

static vusim_sw put_data(const struct load *load, struct vusim_buffer *rsp)
{
    const struct download *download = load->download;
    bytes_t iccid = es8_metadata(load->loading, ISDP_TAG_ICCID);
    const struct notification_metadata metadata = {
        .event = NOTIFY_INSTALL,
        .address = kept_bytes(&download->server_address),
        .iccid = iccid.len == ICCID_SIZE ? iccid : NO_BYTES,
    };
    size_t data = tlv_begin(rsp, TAG_RESULT_DATA);
    tlv_put(rsp, RSP_TAG_TRANSACTION_ID, kept_bytes(&download->transaction_id));
    vusim_sw sw = notification_put_metadata(load->channel, &metadata, rsp);
    tlv_put(rsp, DER_OBJECT_IDENTIFIER, certificate_id_bytes(&download->pb_certificate.oid));
    put_final_result(load, rsp);
    tlv_end(rsp, data);
    return sw;
}

/* SGP.22 §3.1.3.3: the notifications that the metadata asks for come besides the result. */
vusim_sw es8_put_result(const struct load *load, struct vusim_buffer *rsp)
{
    size_t start = rsp->len;
    size_t result = tlv_begin(rsp, TAG_RESULT);
    vusim_sw sw = put_data(load, rsp);
    if (sw == SW_OK)
        sw = download_sign(load->channel, rsp, result, NO_BYTES);
    tlv_end(rsp, result);
    if (sw == SW_OK)
        sw = notifications_add(load->channel, bytes_from(buffer_bytes(rsp), start));
    struct isdp isdp;
    if (sw == SW_OK && load->is_installed &&
        isdp_find(vusim_isdps(vusim_card_of(load->channel)), ISDP_TAG_AID, BYTES_OF(load->aid),
                  &isdp))
        sw = notifications_raise(load->channel, isdp.info, NOTIFY_INSTALL);
    return sw;
}
