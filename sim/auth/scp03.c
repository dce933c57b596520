/*
 * This file is SCP03 with the option 70 (GlobalPlatform Amendment D v1.1.1): a pseudo-random card
 * challenge, R-MAC and R-ENCRYPTION.
 */
#include <limits.h>
#include <openssl/crypto.h>

#include "auth/scp.h"

/* Table 4-1 */
enum purpose {
    CARD_CRYPTOGRAM = 0x00,
    HOST_CRYPTOGRAM = 0x01,
    CARD_CHALLENGE = 0x02,
    S_ENC = 0x04,
    S_MAC = 0x06,
    S_RMAC = 0x07,
};

enum {
    OPTION = 0x70,
    COUNTER_SIZE = 3,
    LABEL_ZEROS = 11,
    RESPONSE_ICV_MARK = 0x80,
};

/* §4.1.5. The context comes in two parts. */
static bool derive(const struct gp_key *key, enum purpose purpose, const bytes_t context[2],
                   uint8_t *out, size_t len)
{
    uint8_t block[GP_AES_BLOCK] = {0};
    bool done = true;
    for (size_t at = 0; done && at < len; at += sizeof block) {
        uint8_t room[GP_AES_BLOCK] = {0};
        struct vusim_buffer fixed = BUFFER_OF(room);
        fixed.len = LABEL_ZEROS;
        buffer_put(&fixed, BYTES((uint8_t)purpose, 0));
        buffer_put_number(&fixed, len * CHAR_BIT, 2);
        buffer_put_number(&fixed, at / sizeof block + 1, 1);
        const bytes_t parts[] = {BYTES_OF(room), context[0], context[1]};
        done = gp_cmac(key, parts, COUNT_OF(parts), block);
        memcpy(out + at, block, bytes_slice(BYTES_OF(block), 0, len - at).len);
    }
    explicit_bzero(block, sizeof block);
    return done;
}

static bool derive_key(const struct gp_key *base, enum purpose purpose, const bytes_t context[2],
                       struct gp_key *key)
{
    *key = (struct gp_key){.type = GP_KEY_AES, .len = base->len};
    return derive(base, purpose, context, key->value, key->len);
}

/* §6.2.1 and §6.2.2 */
static bool start(struct scp_session *session, const struct scp_opening *opening,
                  struct vusim_buffer *rsp)
{
    uint8_t counter[COUNTER_SIZE];
    number_to_bytes(opening->counter, counter, sizeof counter);
    buffer_put(rsp, BYTES(OPTION));
    uint8_t *challenge = buffer_extend(rsp, SCP_CHALLENGE_SIZE);
    uint8_t *cryptogram = buffer_extend(rsp, SCP_MAC_SIZE);
    buffer_put(rsp, BYTES_OF(counter));
    const bytes_t seed[] = {BYTES_OF(counter), opening->aid};
    const bytes_t context[] = {opening->host_challenge, {challenge, SCP_CHALLENGE_SIZE}};
    *session = (struct scp_session){.dek = *opening->dek};
    return challenge && cryptogram &&
           derive(opening->enc, CARD_CHALLENGE, seed, challenge, SCP_CHALLENGE_SIZE) &&
           derive_key(opening->enc, S_ENC, context, &session->enc) &&
           derive_key(opening->mac, S_MAC, context, &session->mac) &&
           derive_key(opening->mac, S_RMAC, context, &session->rmac) &&
           derive(&session->mac, CARD_CRYPTOGRAM, context, cryptogram, SCP_MAC_SIZE) &&
           derive(&session->mac, HOST_CRYPTOGRAM, context, session->host_cryptogram, SCP_MAC_SIZE);
}

/* §6.2.6 and §6.2.7 */
static bool make_icv(const struct scp_session *session, uint8_t mark, uint8_t icv[GP_AES_BLOCK])
{
    number_to_bytes(session->command_count, icv, GP_AES_BLOCK);
    icv[0] = mark;
    return gp_encipher(&session->enc, NULL, icv, GP_AES_BLOCK);
}

/* §6.2.4 and §6.2.6 */
static enum scp_verdict unwrap(struct scp_session *session, const struct vusim_command *cmd,
                               bool is_enciphered, struct vusim_buffer *data)
{
    size_t len = cmd->data.len - SCP_MAC_SIZE;
    buffer_put(data, bytes_slice(cmd->data, 0, len));
    const bytes_t parts[] = {BYTES_OF(session->chaining), SCP_HEADER(cmd, cmd->data.len),
                             buffer_bytes(data)};
    if (!gp_cmac(&session->mac, parts, COUNT_OF(parts), session->chaining))
        return SCP_LIBRARY_FAILED;
    if (CRYPTO_memcmp(session->chaining, cmd->data.data + len, SCP_MAC_SIZE) != 0)
        return SCP_WRONG_MAC;
    if (!is_enciphered || len == 0)
        return SCP_GENUINE;
    if (len % GP_AES_BLOCK != 0)
        return SCP_WRONG_PADDING;
    uint8_t icv[GP_AES_BLOCK];
    if (!make_icv(session, 0, icv) || !gp_decipher(&session->enc, icv, data->data, len))
        return SCP_LIBRARY_FAILED;
    return gp_unpad(data, GP_AES_BLOCK) ? SCP_GENUINE : SCP_WRONG_PADDING;
}

/* §6.2.5 and §6.2.7. A refusal goes out bare. */
static bool wrap(struct scp_session *session, const struct vusim_command *cmd, vusim_sw sw,
                 bool enciphers, struct vusim_buffer *rsp)
{
    uint8_t block[GP_AES_BLOCK];
    if (sw_is_error(sw))
        return true;
    if (enciphers && rsp->len > 0) {
        gp_pad(rsp, GP_AES_BLOCK);
        if (rsp->overflow || !make_icv(session, RESPONSE_ICV_MARK, block) ||
            !gp_encipher(&session->enc, block, rsp->data, rsp->len))
            return false;
    }
    const bytes_t parts[] = {BYTES_OF(session->chaining), buffer_bytes(rsp), SCP_STATUS(sw)};
    if (!gp_cmac(&session->rmac, parts, COUNT_OF(parts), block))
        return false;
    buffer_put(rsp, (bytes_t){block, SCP_MAC_SIZE});
    return !rsp->overflow;
}

const struct scp_protocol scp03 = {SCP03, OPTION, COUNTER_SIZE, start, unwrap, wrap};
