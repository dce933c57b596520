/* The clauses are those of GlobalPlatform's Card Specification 2.3.1, and of its Amendment D. */
#include "runtime/secure_opening.h"

#include <limits.h>
#include <openssl/crypto.h>
#include <openssl/rand.h>
#include <stdlib.h>

#include "apdu/gp_class.h"
#include "privileged/secure_channel.h"

enum {
    SW_WRONG_CRYPTOGRAM = 0x6300,
    P2_BEGIN_R_MAC = 0x01,
    P2_END_R_MAC = 0x03,
    BOTH_COMMAND_BITS = VUSIM_C_MAC | VUSIM_C_DECRYPTION,
    BOTH_RESPONSE_BITS = VUSIM_R_MAC | VUSIM_R_ENCRYPTION,
};

static vusim_sw refuse_key_set(vusim_channel *channel, const struct gp_keys *keys, unsigned wanted)
{
    unsigned usual = gp_keys_default_set(keys);
    if (usual == 0)
        return REFUSE(channel, SW_DATA_NOT_FOUND,
                      "the security domain has no key set for a secure channel; set isd_enc, "
                      "isd_mac and isd_dek");
    return REFUSE(channel, SW_DATA_NOT_FOUND,
                  "P1 names the key version %u (0x%02X), which has no three keys for SCP02 or "
                  "SCP03; the default version is %u (0x%02X)",
                  wanted, wanted, usual, usual);
}

/* SCP03 counts each attempt (Amendment D §6.2.2.1), and SCP02 each success (§E.1.2). */
static vusim_sw initialise(vusim_channel *channel, const struct vusim_command *cmd,
                           const struct gp_keys *keys, struct vusim_buffer *rsp)
{
    unsigned version = cmd->p1 ? cmd->p1 : gp_keys_default_set(keys);
    if (!gp_keys_protocol(keys, version))
        return refuse_key_set(channel, keys, version);
    const struct scp_protocol *protocol = scp_protocol(gp_keys_protocol(keys, version));
    uint32_t counter = vusim_domain_counter(channel, version);
    if (counter >= (UINT32_C(1) << CHAR_BIT * protocol->counter_size) - 1)
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "the sequence counter of key version %u is at its maximum", version);
    if (protocol == &scp03 && vusim_domain_set_counter(channel, version, ++counter) != SW_OK)
        return SW_MEMORY_PROBLEM;

    uint8_t random[SCP_CHALLENGE_SIZE];
    const struct scp_opening opening = {
        .enc = gp_keys_find(keys, version, GP_KEY_ENC),
        .mac = gp_keys_find(keys, version, GP_KEY_MAC),
        .dek = gp_keys_find(keys, version, GP_KEY_DEK),
        .counter = counter,
        .host_challenge = cmd->data,
        .aid = vusim_application_aid(channel),
        .random = BYTES_OF(random),
    };
    struct secure_session *secure = channel_secure_session(channel);
    *secure =
        (struct secure_session){SECURE_INITIALISED, protocol, (uint8_t)version, .counter = counter};
    vusim_domain_diversification(channel, rsp);
    buffer_put(rsp, BYTES((uint8_t)version, protocol->number));
    return RAND_bytes(random, sizeof random) == 1 && protocol->start(&secure->scp, &opening, rsp)
               ? SW_OK
               : SW_TECHNICAL_PROBLEM;
}

void channel_forget_domain_work(vusim_channel *channel)
{
    const struct vusim_applet *applet = channel->command->running->applet;
    if (applet_is_domain(applet) && ((const struct security_domain *)applet)->forget)
        ((const struct security_domain *)applet)->forget(channel);
}

/* §E.5.1 */
vusim_sw secure_initialize_update(vusim_channel *channel, const struct vusim_command *cmd,
                                  struct vusim_buffer *rsp)
{
    struct session *session = channel->session;
    if (cmd->p2 != 0)
        return REFUSE(channel, SW_INCORRECT_P1_P2, "P2 is %02X, and must be 00", cmd->p2);
    if (cmd->data.len != SCP_CHALLENGE_SIZE)
        return REFUSE(channel, SW_WRONG_LENGTH,
                      "the host challenge has %zu bytes, and must have %d", cmd->data.len,
                      SCP_CHALLENGE_SIZE);
    if (!session->secure && !(session->secure = calloc(CHANNEL_COUNT, sizeof *session->secure)))
        return SW_MEMORY_PROBLEM;
    channel_forget_domain_work(channel);
    struct gp_keys keys;
    vusim_sw sw = vusim_domain_keys(channel, &keys);
    if (sw == SW_OK)
        sw = initialise(channel, cmd, &keys, rsp);
    explicit_bzero(&keys, sizeof keys);
    return sw;
}

/* §E.5.2.3, and table 7-3 of Amendment D */
static bytes_t levels_of(const struct scp_protocol *protocol)
{
    static const uint8_t of_scp02[] = {0x00, 0x01, 0x03, 0x10, 0x11, 0x13};
    static const uint8_t of_scp03[] = {0x00, 0x01, 0x03, 0x11, 0x13, 0x33};
    return protocol == &scp02 ? BYTES_OF(of_scp02) : BYTES_OF(of_scp03);
}

static vusim_sw check_host(vusim_channel *channel, const struct vusim_command *cmd,
                           struct secure_session *secure)
{
    uint8_t cryptogram[SCP_MAC_SIZE] = {0};
    struct vusim_command signed_form = *cmd;
    signed_form.cla = gp_class_for_mac(cmd->cla);
    enum scp_verdict verdict =
        secure->protocol->unwrap(&secure->scp, &signed_form, false, &BUFFER_OF(cryptogram));
    bool is_right = CRYPTO_memcmp(cryptogram, secure->scp.host_cryptogram, SCP_MAC_SIZE) == 0;
    if (verdict == SCP_LIBRARY_FAILED)
        return SW_TECHNICAL_PROBLEM;
    if (verdict != SCP_GENUINE)
        return REFUSE(channel, SW_SECURITY_NOT_SATISFIED,
                      "the C-MAC is wrong%s; compare the host's keys with key version %u",
                      is_right ? "" : ", and so is the host cryptogram", secure->key_version);
    if (!is_right)
        return REFUSE(channel, SW_WRONG_CRYPTOGRAM,
                      "the host cryptogram is wrong; compare the host's keys with key version %u",
                      secure->key_version);
    return SW_OK;
}

/* Two sessions with one counter would have the same keys, and take each other's commands. */
static vusim_sw count_success(vusim_channel *channel, const struct secure_session *secure)
{
    if (secure->protocol != &scp02)
        return SW_OK;
    if (vusim_domain_counter(channel, secure->key_version) != secure->counter)
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "the sequence counter has changed since INITIALIZE UPDATE; send that again");
    return vusim_domain_set_counter(channel, secure->key_version, secure->counter + 1);
}

/* §E.5.2 */
vusim_sw secure_external_authenticate(vusim_channel *channel, const struct vusim_command *cmd,
                                      struct vusim_buffer *rsp)
{
    struct secure_session *secure = channel_secure_session(channel);
    if (!secure || secure->phase != SECURE_INITIALISED)
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "EXTERNAL AUTHENTICATE must come directly after INITIALIZE UPDATE");
    if (!gp_class_has_mac(cmd->cla))
        return REFUSE(channel, SW_CLASS_NOT_SUPPORTED,
                      "the class %02X announces no C-MAC; use class 84", cmd->cla);
    bytes_t levels = levels_of(secure->protocol);
    if (!memchr(levels.data, cmd->p1, levels.len))
        return REFUSE(channel, SW_INCORRECT_P1_P2,
                      "P1 is %02X, which is no security level of SCP%02X", cmd->p1,
                      secure->protocol->number);
    if (cmd->p2 != 0)
        return REFUSE(channel, SW_INCORRECT_P1_P2, "P2 is %02X, and must be 00", cmd->p2);
    if (cmd->data.len != (size_t)2 * SCP_MAC_SIZE)
        return REFUSE(channel, SW_WRONG_LENGTH,
                      "the data has %zu bytes, but the host cryptogram and the C-MAC have 16",
                      cmd->data.len);
    vusim_sw sw = check_host(channel, cmd, secure);
    if (sw == SW_OK)
        sw = count_success(channel, secure);
    if (sw == SW_OK) {
        secure->phase = SECURE_OPEN;
        secure->level = secure->opening_level = cmd->p1;
    }
    return sw;
}

static vusim_sw refuse_r_mac_session(vusim_channel *channel)
{
    return REFUSE(channel, SW_INS_NOT_SUPPORTED,
                  "SCP02 with the option 15 has no R-MAC sessions; ask for R-MAC in P1 of EXTERNAL "
                  "AUTHENTICATE");
}

/* Amendment D §7.1.3. The card does not interpret the data. */
vusim_sw secure_begin_r_mac(vusim_channel *channel, const struct vusim_command *cmd,
                            struct vusim_buffer *rsp)
{
    struct secure_session *secure = channel_secure_session(channel);
    if (secure->protocol == &scp02)
        return refuse_r_mac_session(channel);
    if ((cmd->p1 != VUSIM_R_MAC && cmd->p1 != BOTH_RESPONSE_BITS) || cmd->p2 != P2_BEGIN_R_MAC)
        return REFUSE(channel, SW_INCORRECT_P1_P2, "P1 must be 10 or 30, and P2 must be 01");
    unsigned needed = cmd->p1 == VUSIM_R_MAC ? VUSIM_C_MAC : BOTH_COMMAND_BITS;
    if ((secure->level & needed) != needed || (secure->level & cmd->p1) == cmd->p1)
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "P1 is %02X, which adds nothing to the level %02X, or protects responses "
                      "better than commands",
                      cmd->p1, secure->level);
    secure->level |= cmd->p1;
    return SW_OK;
}

/* Amendment D §7.1.4 */
vusim_sw secure_end_r_mac(vusim_channel *channel, const struct vusim_command *cmd,
                          struct vusim_buffer *rsp)
{
    struct secure_session *secure = channel_secure_session(channel);
    if (secure->protocol == &scp02)
        return refuse_r_mac_session(channel);
    if (cmd->p1 != 0 || cmd->p2 != P2_END_R_MAC)
        return REFUSE(channel, SW_INCORRECT_P1_P2, "P1 must be 00, and P2 must be 03");
    if (secure->level == secure->opening_level)
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED, "no BEGIN R-MAC SESSION came before");
    secure->level = secure->opening_level;
    return SW_OK;
}
