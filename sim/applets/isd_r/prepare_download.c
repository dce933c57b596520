/* This file has PrepareDownload, which gives the server a one-time key (SGP.22 §3.1.3.2). */
#include "applets/isd_r/download.h"
#include "applets/isd_r/ecasd.h"

enum prepare_error {
    NO_ERROR,
    INVALID_CERTIFICATE,
    INVALID_SIGNATURE,
    UNSUPPORTED_CURVE,
    NO_SESSION_CONTEXT,
    INVALID_TRANSACTION_ID,
    LIBCRYPTO_FAILED, /* This one is answered with a status. */
    UNDEFINED_ERROR = RSP_UNDEFINED_ERROR,
};

enum {
    TAG_BOOLEAN = 0x01,
    HASH_SIZE = 32,
};

enum {
    SIGNED2,
    SIGNATURE2,
    CODE_HASH,
    CERTIFICATE,
};
static const struct der_field request_fields[] = {
    [SIGNED2] = {"smdpSigned2", DER_SEQUENCE, DER_REQUIRED, 0, SIZE_MAX},
    [SIGNATURE2] = {"smdpSignature2", RSP_TAG_SIGNATURE, DER_REQUIRED, 0, SIZE_MAX},
    [CODE_HASH] = {"hashCc", DER_OCTET_STRING, DER_OPTIONAL, HASH_SIZE, HASH_SIZE},
    [CERTIFICATE] = {"smdpCertificate", DER_SEQUENCE, DER_REQUIRED, 0, SIZE_MAX},
};

enum {
    TRANSACTION_ID,
    NEEDS_CODE,
    EARLIER_KEY,
};
static const struct der_field signed_fields[] = {
    [TRANSACTION_ID] = TRANSACTION_ID_FIELD,
    [NEEDS_CODE] = {"ccRequiredFlag", TAG_BOOLEAN, DER_REQUIRED, 1, 1},
    [EARLIER_KEY] = {"bppEuiccOtpk", RSP_TAG_ONE_TIME_KEY, DER_OPTIONAL, 0, SIZE_MAX},
};

struct request {
    struct received objects[COUNT_OF(request_fields)];
    struct der_value signed2[COUNT_OF(signed_fields)];
};

static bool are_equal(const struct certificate_id *a, const struct certificate_id *b)
{
    return bytes_equal(certificate_id_bytes(a), certificate_id_bytes(b));
}

static enum prepare_error error_of(enum certificate_verdict verdict)
{
    if (verdict == CERTIFICATE_UNSUPPORTED_CURVE || verdict == CERTIFICATE_OTHER_CURVE)
        return UNSUPPORTED_CURVE;
    return verdict == CERTIFICATE_FAILED ? LIBCRYPTO_FAILED : INVALID_CERTIFICATE;
}

static enum prepare_error check_certificate(vusim_channel *channel, bytes_t der)
{
    const struct certificate *auth = &download_of(channel)->auth_certificate;
    struct certificate *pb = &download_of(channel)->pb_certificate;
    enum certificate_verdict verdict =
        ecasd_check_server(vusim_card_of(channel), der, ROLE_DP_PB, pb);
    if (verdict != CERTIFICATE_OK)
        return DENY(channel, error_of(verdict), "smdpCertificate %s", certificate_fault(verdict));
    if (auth->role != ROLE_DP_AUTH)
        return DENY(channel, INVALID_CERTIFICATE, "the server authenticated itself as an SM-DS");
    if (!are_equal(&auth->oid, &pb->oid))
        return DENY(channel, INVALID_CERTIFICATE,
                    "smdpCertificate has another OID than serverCertificate had");
    if (!are_equal(&auth->issuer_key_id, &pb->issuer_key_id))
        return DENY(channel, INVALID_CERTIFICATE,
                    "smdpCertificate is from another CI than serverCertificate was");
    return NO_ERROR;
}

static enum prepare_error check(vusim_channel *channel, const struct request *request)
{
    const struct download *download = download_of(channel);
    const struct received *objects = request->objects;
    enum prepare_error code = check_certificate(channel, objects[CERTIFICATE].whole);
    if (code != NO_ERROR)
        return code;
    const bytes_t parts[] = {objects[SIGNED2].whole, kept_bytes(&download->signature1)};
    enum ecc_verdict signature = ecc_verify(&download->pb_certificate.key, parts, COUNT_OF(parts),
                                            objects[SIGNATURE2].value);
    if (signature == ECC_FAILED)
        return DENY(channel, LIBCRYPTO_FAILED, "libcrypto could not check smdpSignature2");
    if (signature != ECC_OK)
        return DENY(channel, INVALID_SIGNATURE,
                    "smdpSignature2 is not the certificate's signature of smdpSigned2 and "
                    "euiccSignature1");
    if (!bytes_equal(request->signed2[TRANSACTION_ID].bytes, kept_bytes(&download->transaction_id)))
        return DENY(channel, INVALID_TRANSACTION_ID,
                    "transactionId is not that of AuthenticateServer");
    if (der_number(request->signed2[NEEDS_CODE], 0) && objects[CODE_HASH].whole.len == 0)
        return DENY(channel, UNDEFINED_ERROR,
                    "hashCc is missing, but the server demands a confirmation code");
    return NO_ERROR;
}

static enum prepare_error choose_key(vusim_channel *channel, struct der_value earlier)
{
    const struct certificate *server = &download_of(channel)->pb_certificate;
    struct one_time_key *own = one_time_key_of(channel);
    if (are_equal(&own->server_oid, &server->oid) &&
        own->key.public_key.curve == server->key.curve &&
        bytes_equal(earlier.bytes, BYTES_OF(own->key.public_key.point)))
        return NO_ERROR;
    if (earlier.present)
        vusim_note(channel, "the card does not have the key of bppEuiccOtpk, and makes a new one");
    explicit_bzero(own, sizeof *own);
    if (!ecc_generate(server->key.curve, &own->key))
        return DENY(channel, LIBCRYPTO_FAILED, "libcrypto could not make a one-time key");
    own->server_oid = server->oid;
    return NO_ERROR;
}

static vusim_sw put_key(vusim_channel *channel, const struct request *request,
                        struct vusim_buffer *rsp)
{
    size_t ok = tlv_begin(rsp, RSP_TAG_OK);
    size_t signed2 = tlv_begin(rsp, DER_SEQUENCE);
    tlv_put(rsp, RSP_TAG_TRANSACTION_ID, request->signed2[TRANSACTION_ID].bytes);
    tlv_put(rsp, RSP_TAG_ONE_TIME_KEY, BYTES_OF(one_time_key_of(channel)->key.public_key.point));
    if (request->objects[CODE_HASH].whole.len > 0)
        tlv_put(rsp, DER_OCTET_STRING, request->objects[CODE_HASH].value);
    tlv_end(rsp, signed2);
    vusim_sw sw = download_sign(channel, rsp, ok, request->objects[SIGNATURE2].whole);
    tlv_end(rsp, ok);
    return sw;
}

vusim_sw es10_prepare_download(vusim_channel *channel, bytes_t bytes, struct vusim_buffer *rsp)
{
    struct request request;
    struct vusim_error error;
    if (!download_take(&bytes, request_fields, COUNT_OF(request_fields), request.objects, &error) ||
        !DER_READ(&(struct der){0}, request.objects[SIGNED2].value, signed_fields, request.signed2,
                  &error))
        return REFUSE(channel, SW_INCORRECT_DATA, "%s", error.message);
    bytes_t transaction_id = request.signed2[TRANSACTION_ID].bytes;
    if (download_of(channel)->stage != DOWNLOAD_AUTHENTICATED) {
        vusim_note(channel, "PrepareDownload must come once, after AuthenticateServer succeeded");
        return download_put_error(rsp, transaction_id, NO_SESSION_CONTEXT);
    }

    enum prepare_error code = check(channel, &request);
    if (code == NO_ERROR)
        code = choose_key(channel, request.signed2[EARLIER_KEY]);
    if (code != NO_ERROR) {
        download_stop(channel, DOWNLOAD_FAILED);
        return code == LIBCRYPTO_FAILED ? SW_TECHNICAL_PROBLEM
                                        : download_put_error(rsp, transaction_id, code);
    }
    vusim_sw sw = put_key(channel, &request, rsp);
    download_stop(channel, sw == SW_OK ? DOWNLOAD_PREPARED : DOWNLOAD_FAILED);
    return sw;
}
