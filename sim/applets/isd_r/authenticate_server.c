/* This file has the functions with which the card and a server authenticate each other. */
#include <openssl/rand.h>

#include "applets/isd_r/download.h"
#include "applets/isd_r/ecasd.h"

enum authenticate_error {
    NO_ERROR,
    INVALID_CERTIFICATE,
    INVALID_SIGNATURE,
    UNSUPPORTED_CURVE,
    NO_SESSION_CONTEXT,
    INVALID_OID,
    CHALLENGE_MISMATCH,
    CI_KEY_UNKNOWN,
    LIBCRYPTO_FAILED, /* This one is answered with a status. */
};

enum {
    TAG_CHALLENGE = 0x80,
    TAG_EUICC_INFO2 = 0xBF22,
    TAG_CRL_ERROR = 0x81,
};

enum {
    SIGNED1,
    SIGNATURE1,
    CI_KEY_ID,
    CERTIFICATE,
    CONTEXT,
};
static const struct der_field request_fields[] = {
    [SIGNED1] = {"serverSigned1", DER_SEQUENCE, DER_REQUIRED, 0, SIZE_MAX},
    [SIGNATURE1] = {"serverSignature1", RSP_TAG_SIGNATURE, DER_REQUIRED, 0, SIZE_MAX},
    [CI_KEY_ID] = {"euiccCiPKIdToBeUsed", DER_OCTET_STRING, DER_REQUIRED, 1, KEPT_SIZE_MAX},
    [CERTIFICATE] = {"serverCertificate", DER_SEQUENCE, DER_REQUIRED, 0, SIZE_MAX},
    [CONTEXT] = {"ctxParams1", 0xA0, DER_REQUIRED, 0, SIZE_MAX},
};

enum {
    TRANSACTION_ID,
    EUICC_CHALLENGE,
    SERVER_ADDRESS,
    SERVER_CHALLENGE,
};
static const struct der_field signed_fields[] = {
    [TRANSACTION_ID] = TRANSACTION_ID_FIELD,
    [EUICC_CHALLENGE] = {"euiccChallenge", 0x81, DER_REQUIRED, RSP_CHALLENGE_SIZE,
                         RSP_CHALLENGE_SIZE},
    [SERVER_ADDRESS] = {"serverAddress", 0x83, DER_REQUIRED, 0, SERVER_ADDRESS_SIZE_MAX},
    [SERVER_CHALLENGE] = {"serverChallenge", 0x84, DER_REQUIRED, RSP_CHALLENGE_SIZE,
                          RSP_CHALLENGE_SIZE},
};

struct request {
    struct received objects[COUNT_OF(request_fields)];
    struct der_value signed1[COUNT_OF(signed_fields)];
};

/* SGP.22 §3.1.5: a new challenge ends the download that was in progress. */
vusim_sw es10_get_challenge(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    struct download *download = download_of(channel);
    download_stop(channel, DOWNLOAD_IDLE);
    if (RAND_bytes(download->challenge, sizeof download->challenge) != 1)
        return REFUSE(channel, SW_TECHNICAL_PROBLEM, "libcrypto gave no random bytes");
    download->stage = DOWNLOAD_CHALLENGED;
    tlv_put(rsp, TAG_CHALLENGE, BYTES_OF(download->challenge));
    return SW_OK;
}

static enum authenticate_error error_of(enum certificate_verdict verdict)
{
    switch (verdict) {
    case CERTIFICATE_UNKNOWN_ISSUER:
        return CI_KEY_UNKNOWN;
    case CERTIFICATE_UNSUPPORTED_CURVE:
    case CERTIFICATE_OTHER_CURVE:
        return UNSUPPORTED_CURVE;
    case CERTIFICATE_WRONG_ROLE:
    case CERTIFICATE_NO_OID:
        return INVALID_OID;
    case CERTIFICATE_FAILED:
        return LIBCRYPTO_FAILED;
    default:
        return INVALID_CERTIFICATE;
    }
}

static enum authenticate_error check(vusim_channel *channel, const struct request *request,
                                     struct ecasd_ci *ci)
{
    const vusim_card *card = vusim_card_of(channel);
    struct download *download = download_of(channel);
    const struct received *objects = request->objects;
    enum certificate_verdict verdict = ecasd_check_server(
        card, objects[CERTIFICATE].whole, ROLE_DP_AUTH, &download->auth_certificate);
    if (verdict != CERTIFICATE_OK)
        return DENY(channel, error_of(verdict), "serverCertificate %s", certificate_fault(verdict));
    enum ecc_verdict signature = ecc_verify(&download->auth_certificate.key,
                                            &objects[SIGNED1].whole, 1, objects[SIGNATURE1].value);
    if (signature == ECC_FAILED)
        return DENY(channel, LIBCRYPTO_FAILED, "libcrypto could not check serverSignature1");
    if (signature != ECC_OK)
        return DENY(channel, INVALID_SIGNATURE,
                    "serverSignature1 is not the certificate's signature of serverSigned1");
    if (!bytes_equal(request->signed1[EUICC_CHALLENGE].bytes, BYTES_OF(download->challenge)))
        return DENY(channel, CHALLENGE_MISMATCH, "euiccChallenge is not the card's latest");
    if (!ecasd_find_signer(card, objects[CI_KEY_ID].value, ci))
        return DENY(channel, CI_KEY_UNKNOWN,
                    "euiccCiPKIdToBeUsed names no CI under which the card has a certificate");
    return NO_ERROR;
}

static vusim_sw put_proof(vusim_channel *channel, const struct request *request,
                          const struct ecasd_ci *ci, struct vusim_buffer *rsp)
{
    static const size_t echoed[] = {TRANSACTION_ID, SERVER_ADDRESS, SERVER_CHALLENGE};
    size_t ok = tlv_begin(rsp, RSP_TAG_OK);
    size_t signed1 = tlv_begin(rsp, DER_SEQUENCE);
    for (size_t i = 0; i < COUNT_OF(echoed); i++)
        tlv_put(rsp, signed_fields[echoed[i]].tag, request->signed1[echoed[i]].bytes);
    size_t info = tlv_begin(rsp, TAG_EUICC_INFO2);
    vusim_sw sw = es10_get_info2(channel, NO_BYTES, rsp);
    tlv_end(rsp, info);
    buffer_put(rsp, request->objects[CONTEXT].whole);
    tlv_end(rsp, signed1);

    size_t signature = rsp->len;
    if (sw == SW_OK)
        sw = download_sign(channel, rsp, ok, NO_BYTES);
    keep(&download_of(channel)->signature1, bytes_from(buffer_bytes(rsp), signature));
    buffer_put(rsp, ci->certificate);
    buffer_put(rsp, ci->eum_certificate);
    tlv_end(rsp, ok);
    return sw;
}

/* A challenge serves for one attempt. */
vusim_sw es10_authenticate_server(vusim_channel *channel, bytes_t bytes, struct vusim_buffer *rsp)
{
    struct download *download = download_of(channel);
    struct request request;
    struct vusim_error error;
    if (!download_take(&bytes, request_fields, COUNT_OF(request_fields), request.objects, &error) ||
        !DER_READ(&(struct der){0}, request.objects[SIGNED1].value, signed_fields, request.signed1,
                  &error) ||
        !download_check_nesting("ctxParams1", request.objects[CONTEXT].value, &error))
        return REFUSE(channel, SW_INCORRECT_DATA, "%s", error.message);
    bytes_t transaction_id = request.signed1[TRANSACTION_ID].bytes;
    if (download->stage != DOWNLOAD_CHALLENGED) {
        vusim_note(channel, "the card has no unused challenge; call GetEUICCChallenge first");
        return download_put_error(rsp, transaction_id, NO_SESSION_CONTEXT);
    }

    struct ecasd_ci ci;
    enum authenticate_error code = check(channel, &request, &ci);
    if (code == CI_KEY_UNKNOWN && ecasd_is_provisional(vusim_card_of(channel)))
        vusim_note(channel, ECASD_ADVICE);
    if (code != NO_ERROR) {
        download_stop(channel, DOWNLOAD_IDLE);
        return code == LIBCRYPTO_FAILED ? SW_TECHNICAL_PROBLEM
                                        : download_put_error(rsp, transaction_id, code);
    }
    keep(&download->transaction_id, transaction_id);
    keep(&download->server_address, request.signed1[SERVER_ADDRESS].bytes);
    keep(&download->ci_key_id, request.objects[CI_KEY_ID].value);
    vusim_sw sw = put_proof(channel, &request, &ci, rsp);
    download_stop(channel, sw == SW_OK ? DOWNLOAD_AUTHENTICATED : DOWNLOAD_IDLE);
    return sw;
}

vusim_sw es10_load_crl(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    vusim_note(channel, "the card takes no revocation list, as its rspCapability says");
    der_put_integer(rsp, TAG_CRL_ERROR, RSP_UNDEFINED_ERROR);
    return SW_OK;
}
