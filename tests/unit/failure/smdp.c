#define OPENSSL_SUPPRESS_DEPRECATED /* Only RAND_set_rand_method reaches ECDSA's random bytes. */
#include "smdp.h"

#include <limits.h>
#include <openssl/pem.h>
#include <openssl/rand.h>
#include <stdlib.h>

#include "apdu/command.h"
#include "apdu/hex.h"
#include "apdu/isdp.h"
#include "apdu/status.h"
#include "apdu/tlv.h"
#include "auth/gp_cipher.h"

#define REQUIRE(claim)                                                                             \
    ((claim) ? (void)0 : (printf("%s:%d: ERROR: %s\n", __FILE__, __LINE__, #claim), exit(1)))

#define TRANSACTION_ID BYTES(1, 2, 3, 4)
#define HOST_ID bytes_of_text("host")

enum {
    FIXED_RANDOM_BYTE = 0x5A,
    SEGMENT_SIZE_MAX = 1020,
    MAC_SIZE = 8,
    TAG_SIGNATURE = 0x5F37,
    TAG_ONE_TIME_KEY = 0x5F49,
};

/* This is SUBSCRIBER of tests/helpers/saip.py. Its metadata asks for all notifications. */
static const char small_elements[] =
    "A016800102810103830A8900101098765432109FA500A600B04FA0058000810101810667810F010201A206A104C6"
    "02010AA400A50BA109820442210020800120A627A114820442210010800200e0A508C1068001039000FF820200d0"
    "830B800103A40683010A950108A22CA0058000810101A123A0213010800101810834333231FFFFFFFF830106300D"
    "80010a81083131313132323232B35DA0058000810101810667810F010204A216A11483027FD08409A00000008710"
    "02FF01C60381010AA30B8309089999072143658709A427A114820442210010800200e0A508C1068001039000FF82"
    "0200d0830B800103A40683010A950108A435A0058000810101A12CA12A8001018101008210" SMALL_PACKAGE_K
    "831063BFA50EE6523365FF14C1F45F88737DAA07A0058000810101";
static const char small_metadata[] =
    "BF251F 5A0A980001018967452301F9 910141 920142 B60B 3009 800204F0 8103612E62";

/* While keys are made, the bytes come from a generator, so that the keys differ from each other. */
static bool makes_keys;

static int fixed_bytes(unsigned char *out, int count)
{
    static unsigned seed = 1;
    for (int i = 0; i < count; i++)
        out[i] = makes_keys ? (uint8_t)rand_r(&seed) : FIXED_RANDOM_BYTE;
    return 1;
}

void smdp_start(struct smdp *smdp, const char *folder)
{
    static const RAND_METHOD fixed = {.bytes = fixed_bytes};
    struct credential *ci = &smdp->ci;
    makes_keys = true;
    REQUIRE(RAND_set_rand_method(&fixed) && credential_make_ci(ECC_P256, ci) &&
            credential_issue(ci, ROLE_DP_AUTH, DEFAULT_EID, &smdp->auth) &&
            credential_issue(ci, ROLE_DP_PB, DEFAULT_EID, &smdp->pb));
    struct credential eum, euicc;
    REQUIRE(credential_issue(ci, ROLE_EUM, DEFAULT_EID, &eum) &&
            credential_issue(&eum, ROLE_EUICC, DEFAULT_EID, &euicc));
    makes_keys = false;

    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/" PKI_FILE, folder);
    BIO *file = BIO_new_file(path, "wb");
    REQUIRE(file);
    const struct credential *const chain[] = {ci, &eum, &euicc};
    for (size_t i = 0; i < COUNT_OF(chain); i++)
        REQUIRE(PEM_write_bio(file, PEM_STRING_X509, "", chain[i]->der, (long)chain[i]->len) > 0);
    EVP_PKEY *key = ecc_to_libcrypto(&euicc.key.public_key, euicc.key.secret);
    REQUIRE(key && PEM_write_bio_PrivateKey(file, key, NULL, NULL, 0, NULL, NULL));
    EVP_PKEY_free(key);
    BIO_free(file);
}

static bytes_t transmit(const struct lpa *lpa, bytes_t command)
{
    return lpa->transmit ? lpa->transmit(lpa->context, command)
                         : vusim_transmit(lpa->context, command);
}

bytes_t lpa_call(const struct lpa *lpa, bytes_t request)
{
    static uint8_t whole[(1 << 16) + SW_SIZE];
    bytes_t response;
    uint8_t number = 0;
    do {
        uint8_t storage[HEADER_SIZE + 1 + UINT8_MAX];
        struct vusim_buffer command = BUFFER_OF(storage);
        bytes_t block = bytes_slice(request, 0, UINT8_MAX);
        request = bytes_from(request, block.len);
        buffer_put(&command, BYTES(0x80 | lpa->channel, 0xE2, request.len ? 0x11 : 0x91, number++));
        lv_put(&command, block);
        response = transmit(lpa, buffer_bytes(&command));
    } while (request.len > 0 && !sw_is_error(response_sw(response)));

    struct vusim_buffer out = BUFFER_OF(whole);
    while ((response_sw(response) & SW1_MASK) == SW_MORE_DATA) {
        buffer_put(&out, bytes_slice(response, 0, response.len - SW_SIZE));
        REQUIRE(!out.overflow);
        response = transmit(
            lpa, BYTES(lpa->channel, INS_GET_RESPONSE, 0, 0, (uint8_t)response_sw(response)));
    }
    buffer_put(&out, response);
    return buffer_bytes(&out);
}

/* The header of the package, and that of each sequence, is a segment of its own. */
static bytes_t take_segment(bytes_t *rest)
{
    bytes_t start = *rest;
    uint32_t tag;
    size_t len;
    if (!tlv_take_tag(rest, &tag) || !tlv_take_der_length(rest, &len))
        rest->len = 0;
    else if (tag != 0xBF36 && (tag < 0xA0 || tag > 0xA3))
        *rest = bytes_from(*rest, len);
    return bytes_slice(start, 0, start.len - rest->len);
}

bytes_t lpa_load(const struct lpa *lpa, bytes_t package)
{
    bytes_t response;
    do
        response = lpa_call(lpa, take_segment(&package));
    while (package.len > 0 && response.len == SW_SIZE && !sw_is_error(response_sw(response)));
    return response;
}

/* Signs what `out` has from `start` on, and then `more`. */
static void put_signature(const struct credential *signer, struct vusim_buffer *out, size_t start,
                          bytes_t more)
{
    const bytes_t parts[] = {bytes_from(buffer_bytes(out), start), more};
    uint8_t signature[ECC_SIGNATURE_SIZE];
    REQUIRE(ecc_sign(&signer->key, parts, COUNT_OF(parts), signature));
    tlv_put(out, TAG_SIGNATURE, BYTES_OF(signature));
}

/* A signature covers an object of the card's together with its header of three bytes. */
static bytes_t whole_member(bytes_t objects, uint32_t tag)
{
    bytes_t value;
    REQUIRE(tlv_find(objects, tag, &value));
    return (bytes_t){value.data - 3, value.len + 3};
}

static void put_authentication(const struct smdp *smdp, bytes_t answer, struct vusim_buffer *out)
{
    struct certificate ci;
    bytes_t challenge;
    REQUIRE(tlv_find_within(answer, 0xBF2E, 0x80, &challenge) &&
            certificate_read(credential_der(&smdp->ci), &ci) == CERTIFICATE_OK);
    size_t request = tlv_begin(out, 0xBF38);
    size_t signed1 = tlv_begin(out, 0x30);
    tlv_put(out, 0x80, TRANSACTION_ID);
    tlv_put(out, 0x81, challenge);
    tlv_put(out, 0x83, bytes_of_text("smdp.example"));
    tlv_put(out, 0x84, challenge);
    tlv_end(out, signed1);
    put_signature(&smdp->auth, out, request, NO_BYTES);
    tlv_put(out, 0x04, certificate_id_bytes(&ci.key_id));
    buffer_put(out, credential_der(&smdp->auth));
    tlv_put(out, 0xA0, BYTES(0xA1, 8, 0x80, 4, 0x35, 0x29, 0x06, 0x11, 0xA1, 0));
    tlv_end(out, request);
}

static void put_preparation(const struct smdp *smdp, bytes_t answer, struct vusim_buffer *out)
{
    REQUIRE(tlv_find_within(answer, 0xBF38, 0xA0, &answer));
    size_t request = tlv_begin(out, 0xBF21);
    size_t signed2 = tlv_begin(out, 0x30);
    tlv_put(out, 0x80, TRANSACTION_ID);
    tlv_put(out, 0x01, BYTES(0));
    tlv_end(out, signed2);
    put_signature(&smdp->pb, out, request, whole_member(answer, TAG_SIGNATURE));
    buffer_put(out, credential_der(&smdp->pb));
    tlv_end(out, request);
}

/* The server's one-time key need not be secret here, so it is that of its other certificate. */
static void put_initialisation(struct smdp *smdp, bytes_t answer, struct vusim_buffer *out)
{
    const struct ecc_key *own = &smdp->auth.key;
    REQUIRE(tlv_find_within(answer, 0xBF21, 0xA0, &answer) && tlv_find(answer, 0x30, &answer));
    bytes_t card_key = whole_member(answer, TAG_ONE_TIME_KEY);
    size_t request = tlv_begin(out, 0xBF23);
    tlv_put(out, 0x82, BYTES(1));
    tlv_put(out, 0x80, TRANSACTION_ID);
    size_t template = tlv_begin(out, 0xA6);
    tlv_put(out, 0x80, BYTES(GP_KEY_AES));
    tlv_put(out, 0x81, BYTES(BSP_KEY_SIZE));
    tlv_put(out, 0x84, HOST_ID);
    tlv_end(out, template);
    tlv_put(out, TAG_ONE_TIME_KEY, BYTES_OF(own->public_key.point));
    put_signature(&smdp->pb, out, request, card_key);
    tlv_end(out, request);

    uint8_t secret[ECC_SECRET_SIZE], eid[EID_SIZE];
    REQUIRE(hex_decode(bytes_of_text(DEFAULT_EID), &BUFFER_OF(eid)) &&
            ecc_agree(own, bytes_from(card_key, 3), secret) == ECC_OK &&
            bsp_start(&smdp->bsp, BYTES_OF(secret), HOST_ID, BYTES_OF(eid)));
}

static struct gp_key aes_key(const uint8_t value[BSP_KEY_SIZE])
{
    struct gp_key key = {.type = GP_KEY_AES, .len = BSP_KEY_SIZE};
    memcpy(key.value, value, BSP_KEY_SIZE);
    return key;
}

static void put_segment(struct bsp *bsp, uint8_t tag, bytes_t plain, struct vusim_buffer *out)
{
    uint8_t storage[SEGMENT_SIZE_MAX + GP_AES_BLOCK + MAC_SIZE], icv[GP_AES_BLOCK];
    struct vusim_buffer data = BUFFER_OF(storage);
    const struct gp_key enc = aes_key(bsp->keys.enc), mac = aes_key(bsp->keys.mac);
    number_to_bytes(++bsp->count, icv, sizeof icv);
    buffer_put(&data, plain);
    if (tag != 0x88) {
        gp_pad(&data, GP_AES_BLOCK);
        REQUIRE(gp_encipher(&enc, NULL, icv, sizeof icv) &&
                gp_encipher(&enc, icv, data.data, data.len));
    }
    buffer_put_number(&data, 0, MAC_SIZE);
    size_t start = out->len;
    tlv_put(out, tag, buffer_bytes(&data));
    REQUIRE(!out->overflow);
    uint8_t *chain = bsp->keys.chaining_value;
    const bytes_t parts[] = {{chain, BSP_KEY_SIZE},
                             {out->data + start, out->len - start - MAC_SIZE}};
    REQUIRE(gp_cmac(&mac, parts, COUNT_OF(parts), chain));
    memcpy(out->data + out->len - MAC_SIZE, chain, MAC_SIZE);
}

static void put_sequence(struct bsp *bsp, uint8_t tag, uint8_t segment_tag, bytes_t plain,
                         size_t size, struct vusim_buffer *out)
{
    size_t sequence = tlv_begin(out, tag);
    for (; plain.len > 0; plain = bytes_from(plain, size))
        put_segment(bsp, segment_tag, bytes_slice(plain, 0, size), out);
    tlv_end(out, sequence);
}

static void replace_keys(struct bsp *bsp, bytes_t request)
{
    uint8_t *const keys[] = {bsp->keys.chaining_value, bsp->keys.enc, bsp->keys.mac};
    bytes_t key;
    for (uint32_t i = 0; i < COUNT_OF(keys); i++)
        if (tlv_find_within(request, 0xBF26, 0x80 + i, &key) && key.len == BSP_KEY_SIZE)
            memcpy(keys[i], key.data, key.len);
    bsp->count = 0;
}

void smdp_bind(const struct smdp *smdp, const struct plain_package *plain, struct vusim_buffer *out)
{
    struct bsp bsp = smdp->bsp;
    size_t size = plain->segment_size;
    REQUIRE(size > 0 && size <= SEGMENT_SIZE_MAX);
    size_t package = tlv_begin(out, 0xBF36);
    buffer_put(out, smdp->messages[INITIALISE_CHANNEL]);
    put_sequence(&bsp, 0xA0, 0x87, plain->configuration, size, out);
    put_sequence(&bsp, 0xA1, 0x88, plain->metadata, size, out);
    if (plain->new_keys.len > 0) {
        put_sequence(&bsp, 0xA2, 0x87, plain->new_keys, size, out);
        replace_keys(&bsp, plain->new_keys);
    }
    put_sequence(&bsp, 0xA3, 0x86, plain->elements, size, out);
    tlv_end(out, package);
    REQUIRE(!out->overflow);
}

static bytes_t decode(const char *hex, struct vusim_buffer out)
{
    REQUIRE(hex_decode(bytes_of_text(hex), &out));
    return buffer_bytes(&out);
}
#define DECODED(hex) decode(hex, BUFFER_OF((uint8_t[sizeof(hex)]){0}))

static void put_small_package(const struct smdp *smdp, struct vusim_buffer *out)
{
    const struct plain_package plain = {
        .configuration = BYTES(0xBF, 0x24, 0),
        .metadata = DECODED(small_metadata),
        .elements = DECODED(small_elements),
        .segment_size = 200,
    };
    smdp_bind(smdp, &plain, out);
}

void smdp_rehearse(struct smdp *smdp, vusim_card *card)
{
    bytes_t answer = vusim_transmit(card, DECODED(SELECT_ISD_R));
    for (enum message message = 0; message < MESSAGE_COUNT; message++) {
        struct vusim_buffer out = BUFFER_OF(smdp->storage[message]);
        if (message == GET_CHALLENGE)
            tlv_put(&out, 0xBF2E, NO_BYTES);
        else if (message == AUTHENTICATE_SERVER)
            put_authentication(smdp, answer, &out);
        else if (message == PREPARE_DOWNLOAD)
            put_preparation(smdp, answer, &out);
        else if (message == INITIALISE_CHANNEL)
            put_initialisation(smdp, answer, &out);
        else
            put_small_package(smdp, &out);
        smdp->messages[message] = buffer_bytes(&out);
        if (message < INITIALISE_CHANNEL)
            answer = lpa_call(&(struct lpa){.context = card}, smdp->messages[message]);
    }
    vusim_reset(card);
}
