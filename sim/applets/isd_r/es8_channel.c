/* This file has the functions of ES8+ that set up a package's keys and its ISD-P. */
#include "apdu/gp_keys.h"
#include "applets/isd_r/es8.h"

enum {
    TAG_REPLACE_SESSION_KEYS = 0xBF26,
    INSTALL_BOUND_PACKAGE = 1,
    DP_DATA_SIZE_MAX = 126, /* With its tag and its length, the object may have 128 bytes. */
};

enum {
    OPERATION,
    TRANSACTION_ID,
    TEMPLATE,
    SERVER_KEY,
    SIGNATURE,
};
static const struct der_field initialise_fields[] = {
    [OPERATION] = {"remoteOpId", 0x82, DER_REQUIRED, 1, SIZE_MAX},
    [TRANSACTION_ID] = TRANSACTION_ID_FIELD,
    [TEMPLATE] = {"controlRefTemplate", 0xA6, DER_REQUIRED, 0, SIZE_MAX},
    [SERVER_KEY] = {"smdpOtpk", RSP_TAG_ONE_TIME_KEY, DER_REQUIRED, 0, SIZE_MAX},
    [SIGNATURE] = {"smdpSign", RSP_TAG_SIGNATURE, DER_REQUIRED, 0, SIZE_MAX},
};

enum {
    KEY_TYPE,
    KEY_LENGTH,
    HOST_ID,
};
static const struct der_field template_fields[] = {
    [KEY_TYPE] = {"keyType", 0x80, DER_REQUIRED, 1, 1},
    [KEY_LENGTH] = {"keyLen", 0x81, DER_REQUIRED, 1, 1},
    [HOST_ID] = {"hostId", 0x84, DER_REQUIRED, 1, BSP_HOST_ID_SIZE_MAX},
};

/* The signature covers the card's one-time key too, and so binds the package to this download. */
static bool check_signature(struct load *load, const struct received *objects)
{
    const struct ecc_public_key *own = &one_time_key_of(load->channel)->key.public_key;
    const bytes_t parts[] = {
        objects[OPERATION].whole,
        objects[TRANSACTION_ID].whole,
        objects[TEMPLATE].whole,
        objects[SERVER_KEY].whole,
        BYTES(RSP_TAG_ONE_TIME_KEY >> 8, RSP_TAG_ONE_TIME_KEY & UINT8_MAX, ECC_POINT_SIZE),
        BYTES_OF(own->point),
    };
    enum ecc_verdict verdict = ecc_verify(&load->download->pb_certificate.key, parts,
                                          COUNT_OF(parts), objects[SIGNATURE].value);
    if (verdict == ECC_INVALID)
        return REJECT(load, BPP_INVALID_SIGNATURE,
                      "smdpSign is wrong, or the package was bound for another card or download");
    return verdict == ECC_OK || FAIL(&load->error, "libcrypto could not check smdpSign");
}

static bool agree_keys(struct load *load, bytes_t server_key, bytes_t host_id)
{
    uint8_t secret[ECC_SECRET_SIZE];
    enum ecc_verdict verdict = ecc_agree(&one_time_key_of(load->channel)->key, server_key, secret);
    if (verdict == ECC_INVALID)
        return REJECT(load, BPP_INCORRECT_INPUT_VALUES,
                      "smdpOtpk is not an uncompressed point on the curve of smdpCertificate");
    bytes_t eid = vusim_card_object(vusim_card_of(load->channel), OBJECT_EID);
    load->loading->has_keys =
        verdict == ECC_OK && bsp_start(&load->loading->bsp, BYTES_OF(secret), host_id, eid);
    explicit_bzero(secret, sizeof secret);
    return load->loading->has_keys || FAIL(&load->error, "libcrypto could not derive the keys");
}

bool es8_initialise_secure_channel(struct load *load, bytes_t request)
{
    struct received objects[COUNT_OF(initialise_fields)];
    struct der_value template[COUNT_OF(template_fields)];
    if (!download_take(&request, initialise_fields, COUNT_OF(objects), objects, &load->error) ||
        !DER_READ(&(struct der){0}, objects[TEMPLATE].value, template_fields, template,
                  &load->error))
        return load_fail(load, BPP_INCORRECT_INPUT_VALUES);
    if (!check_signature(load, objects))
        return false;
    if (!bytes_equal(objects[TRANSACTION_ID].value, kept_bytes(&load->download->transaction_id)))
        return REJECT(load, BPP_INVALID_TRANSACTION_ID,
                      "transactionId is not that of PrepareDownload");
    if (!bytes_equal(objects[OPERATION].value, BYTES(INSTALL_BOUND_PACKAGE)))
        return REJECT(load, BPP_UNSUPPORTED_OPERATION,
                      "remoteOpId must be 1, installBoundProfilePackage");
    if (der_number(template[KEY_TYPE], 0) != GP_KEY_AES ||
        der_number(template[KEY_LENGTH], 0) != BSP_KEY_SIZE)
        return REJECT(load, BPP_UNSUPPORTED_CRT_VALUES,
                      "keyType and keyLen must be 88 and 10, for AES-128");
    return agree_keys(load, objects[SERVER_KEY].value, template[HOST_ID].bytes);
}

bool es8_unwrap(struct load *load, bytes_t plain, uint32_t tag, bytes_t *request)
{
    return tlv_unwrap(plain, tag, request) ||
           REJECT(load, BPP_INCORRECT_INPUT_VALUES, "the request is not one whole object %04X",
                  tag);
}

bool es8_configure_isdp(struct load *load)
{
    static const struct der_field fields[] = {
        {"dpProprietaryData", ISDP_TAG_DP_DATA, DER_OPTIONAL, 0, DP_DATA_SIZE_MAX},
    };
    bytes_t request;
    struct der_value data;
    if (!es8_unwrap(load, kept_bytes(&load->loading->configuration), TAG_CONFIGURE_ISDP, &request))
        return false;
    if (!DER_READ(&(struct der){0}, request, fields, &data, &load->error) ||
        !download_check_nesting("the request", request, &load->error))
        return load_fail(load, BPP_INCORRECT_INPUT_VALUES);
    return vusim_isdp_check_room(vusim_card_of(load->channel), NULL, &load->error) ||
           load_fail(load, BPP_INSUFFICIENT_MEMORY);
}

bool es8_replace_session_keys(struct load *load)
{
    static const struct der_field fields[] = {
        {"initialMacChainingValue", 0x80, DER_REQUIRED, BSP_KEY_SIZE, BSP_KEY_SIZE},
        {"ppkEnc", 0x81, DER_REQUIRED, BSP_KEY_SIZE, BSP_KEY_SIZE},
        {"ppkCmac", 0x82, DER_REQUIRED, BSP_KEY_SIZE, BSP_KEY_SIZE},
    };
    struct bsp *bsp = &load->loading->bsp;
    uint8_t *const keys[] = {bsp->keys.chaining_value, bsp->keys.enc, bsp->keys.mac};
    struct der_value values[COUNT_OF(fields)];
    bytes_t request;
    if (load->loading->segment_count == 0) /* An empty sequence is as good as none. */
        return true;
    if (!es8_unwrap(load, kept_bytes(&load->loading->new_keys), TAG_REPLACE_SESSION_KEYS, &request))
        return false;
    if (!DER_READ(&(struct der){0}, request, fields, values, &load->error))
        return load_fail(load, BPP_INCORRECT_INPUT_VALUES);
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        memcpy(keys[i], values[i].bytes.data, BSP_KEY_SIZE);
    bsp->count = 0;
    return true;
}
