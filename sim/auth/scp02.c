/*
 * This file is SCP02 with the option 15 (GlobalPlatform Card Specification 2.3.1 annex E): three
 * keys, a C-MAC on the modified APDU, an enciphered ICV, and a random card challenge.
 */
#include <openssl/crypto.h>

#include "auth/scp.h"

/* §E.4.1 */
enum {
    DERIVE_C_MAC = 0x0101,
    DERIVE_R_MAC = 0x0102,
    DERIVE_DEK = 0x0181,
    DERIVE_ENC = 0x0182,
    CONSTANT_SIZE = 2,
    COUNTER_SIZE = 2,
};

static bool derive(const struct gp_key *base, unsigned constant, uint32_t counter,
                   struct gp_key *key)
{
    *key = (struct gp_key){.type = GP_KEY_DES, .len = base->len};
    number_to_bytes(constant, key->value, CONSTANT_SIZE);
    number_to_bytes(counter, key->value + CONSTANT_SIZE, COUNTER_SIZE);
    return gp_encipher(base, NULL, key->value, key->len);
}

/* §E.4.2 */
static bool make_cryptogram(const struct scp_session *session, bytes_t first, bytes_t second,
                            uint8_t cryptogram[SCP_MAC_SIZE])
{
    uint8_t room[2 * SCP_CHALLENGE_SIZE + GP_DES_BLOCK] = {0};
    struct vusim_buffer data = BUFFER_OF(room);
    buffer_put(&data, first);
    buffer_put(&data, second);
    gp_pad(&data, GP_DES_BLOCK);
    bool done = gp_encipher(&session->enc, NULL, room, sizeof room);
    memcpy(cryptogram, room + sizeof room - SCP_MAC_SIZE, SCP_MAC_SIZE);
    return done;
}

static bool start(struct scp_session *session, const struct scp_opening *opening,
                  struct vusim_buffer *rsp)
{
    uint8_t room[SCP_CHALLENGE_SIZE];
    struct vusim_buffer challenge = BUFFER_OF(room);
    buffer_put_number(&challenge, opening->counter, COUNTER_SIZE);
    buffer_put(&challenge, bytes_slice(opening->random, 0, buffer_room(&challenge)));
    bytes_t own = buffer_bytes(&challenge);
    buffer_put(rsp, own);
    uint8_t *cryptogram = buffer_extend(rsp, SCP_MAC_SIZE);
    *session = (struct scp_session){0};
    return cryptogram && derive(opening->enc, DERIVE_ENC, opening->counter, &session->enc) &&
           derive(opening->mac, DERIVE_C_MAC, opening->counter, &session->mac) &&
           derive(opening->mac, DERIVE_R_MAC, opening->counter, &session->rmac) &&
           derive(opening->dek, DERIVE_DEK, opening->counter, &session->dek) &&
           make_cryptogram(session, opening->host_challenge, own, cryptogram) &&
           make_cryptogram(session, own, opening->host_challenge, session->host_cryptogram);
}

/* §E.3.4 */
static bool encipher_icv(struct scp_session *session)
{
    struct gp_key single = session->mac;
    single.len = GP_DES_BLOCK;
    bool done = gp_encipher(&single, NULL, session->chaining, GP_DES_BLOCK);
    explicit_bzero(&single, sizeof single);
    return done;
}

/* §E.4.4 and §E.4.6. Some hosts encipher the padding of an empty data field, and others do not. */
static enum scp_verdict unwrap(struct scp_session *session, const struct vusim_command *cmd,
                               bool is_enciphered, struct vusim_buffer *data)
{
    size_t len = cmd->data.len - SCP_MAC_SIZE;
    buffer_put(data, bytes_slice(cmd->data, 0, len));
    if (is_enciphered && len > 0) {
        if (len % GP_DES_BLOCK != 0)
            return SCP_WRONG_PADDING;
        if (!gp_decipher(&session->enc, NULL, data->data, len))
            return SCP_LIBRARY_FAILED;
        if (!gp_unpad(data, GP_DES_BLOCK))
            return SCP_WRONG_PADDING;
    }
    bool is_first = session->command_count == 0;
    const bytes_t parts[] = {SCP_HEADER(cmd, data->len + SCP_MAC_SIZE), buffer_bytes(data)};
    if ((!is_first && !encipher_icv(session)) ||
        !gp_retail_mac(&session->mac, session->chaining, parts, COUNT_OF(parts), session->chaining))
        return SCP_LIBRARY_FAILED;
    if (is_first) /* §E.3.2 */
        memcpy(session->response_chaining, session->chaining, GP_DES_BLOCK);
    return CRYPTO_memcmp(session->chaining, cmd->data.data + len, SCP_MAC_SIZE) == 0
               ? SCP_GENUINE
               : SCP_WRONG_MAC;
}

/* §E.4.5. A refusal has an R-MAC too, and no response is enciphered. */
static bool wrap(struct scp_session *session, const struct vusim_command *cmd, vusim_sw sw,
                 bool enciphers, struct vusim_buffer *rsp)
{
    const bytes_t parts[] = {SCP_HEADER(cmd, cmd->data.len), cmd->data, BYTES((uint8_t)rsp->len),
                             buffer_bytes(rsp), SCP_STATUS(sw)};
    uint8_t *mac = session->response_chaining;
    if (!gp_retail_mac(&session->rmac, mac, parts, COUNT_OF(parts), mac))
        return false;
    buffer_put(rsp, (bytes_t){mac, SCP_MAC_SIZE});
    return !rsp->overflow;
}

const struct scp_protocol scp02 = {SCP02, 0x15, COUNTER_SIZE, start, unwrap, wrap};
