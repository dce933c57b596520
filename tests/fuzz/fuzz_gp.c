/* A byte of options, and then steps that a host of GlobalPlatform takes. */
#include "fuzz.h"

#include "apdu/gp_class.h"
#include "apdu/hex.h"
#include "privileged/secure_channel.h"
#include "runtime/secure_opening.h"
#include "runtime/session.h"
#include "runtime/suspend.h"

#define ENC "30323436383A3C3E40424446484A4C4E"
#define MAC "70727476787A7C7E80828486888A8C8E"
#define DEK "B0B2B4B6B8BABCBEC0C2C4C6C8CACCCE"
#define KEYS "isd_enc=" ENC, "isd_mac=" MAC, "isd_dek=" DEK

enum option {
    USES_SCP02 = 0x01,
    USES_T0 = 0x02,
    TRACES = 0x04,
};

/* A step's first byte. A command is its header and its data, and gets its Lc here. */
enum step {
    STEP_SECURED, /* The command goes at the level of its channel, or plain if that has none. */
    STEP_FORGED,  /* The same, but with a wrong C-MAC */
    STEP_RAW,     /* The bytes go as they are. */
    STEP_OPEN,    /* The level, the key version and the logical channel follow. */
    STEP_RESET,
    STEP_KIND_COUNT,
};

enum {
    LASTING_CHECK_RARITY = 32,
    DATA_SIZE_MAX = UINT8_MAX - SCP_MAC_SIZE - GP_AES_BLOCK,
    KEY_PART_SIZE = 8,
    FETCH_COUNT_MAX = 256,
};

static const struct secure_session *secure_of(const struct harness *harness, uint8_t cla)
{
    static const struct secure_session none;
    const struct secure_session *all = harness->card->session->secure;
    struct class_byte decoded;
    return all && class_decode(cla, &decoded) ? &all[decoded.channel] : &none;
}

/* No seed has these keys, so no input stores them where GET DATA reads. */
static void expect_no_key(bytes_t response)
{
    static const char *const keys[] = {ENC, MAC, DEK};
    char text[2 * (RESPONSE_DATA_MAX + SW_SIZE) + 1];
    hex_encode(response, text);
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        for (const char *part = keys[i]; *part; part += (size_t)2 * KEY_PART_SIZE)
            EXPECT_OR_SAY(!memmem(text, strlen(text), part, (size_t)2 * KEY_PART_SIZE), text);
}

/* A wrong PIN spends a try, and a packet its counter, whatever the answer is. So only the commands
 * of a security domain must leave the card as it was when they are refused. */
static bool is_of_domain(bytes_t command)
{
    static const uint8_t codes[] = {0x50, 0x82, 0xCA, 0xD8, 0xE2, 0xE4, 0xE6, 0xE8, 0xF0, 0xF2};
    return command.len >= HEADER_SIZE && memchr(codes, command.data[1], sizeof codes);
}

static vusim_sw send_raw(struct harness *harness, bytes_t bytes)
{
    const struct fs *fs = &harness->card->fs;
    /* Any command ends a suspension. */
    bool is_checked = is_of_domain(bytes) && fs_object_value(fs, OBJECT_SUSPENSION).len == 0;
    uintptr_t before = fingerprint(fs);
    struct blob command;
    EXPECT(blob_copy(bytes, &command));
    bytes_t response = exchange(harness, blob_bytes(command));
    blob_free(&command);
    vusim_sw sw = response_sw(response);
    expect_no_key(response);
    EXPECT(!is_checked || !sw_is_error(sw) || fingerprint(fs) == before);
    return sw;
}

/* Fetches the response data too, so that it is searched for keys. */
static vusim_sw send_and_fetch(struct harness *harness, bytes_t command)
{
    uint8_t cla = command.data[0];
    vusim_sw sw = send_raw(harness, command);
    for (int count = 0; (sw & SW1_MASK) == SW_MORE_DATA; count++) {
        EXPECT(count < FETCH_COUNT_MAX);
        sw = send_raw(harness, BYTES(cla, INS_GET_RESPONSE, 0, 0, (uint8_t)sw));
    }
    return sw;
}

static void encipher(const struct secure_session *secure, const struct scp_session *scp,
                     struct vusim_buffer *data)
{
    uint8_t icv[GP_AES_BLOCK] = {0};
    if (secure->protocol == &scp03) {
        struct vusim_buffer counter = BUFFER_OF(icv);
        counter.len = sizeof icv - sizeof scp->command_count;
        buffer_put_number(&counter, scp->command_count, sizeof scp->command_count);
        EXPECT(gp_encipher(&scp->enc, NULL, icv, sizeof icv));
    }
    gp_pad(data, gp_block_size(&scp->enc));
    EXPECT(gp_encipher(&scp->enc, icv, data->data, data->len));
}

/* The host keeps no keys. It has a copy of the card's session check the command, which leaves the
 * right C-MAC in that copy. */
static void protect(const struct secure_session *secure, struct vusim_command cmd,
                    struct vusim_buffer *data)
{
    struct scp_session scp = secure->scp;
    uint8_t plain[UINT8_MAX];
    scp.command_count += secure->phase == SECURE_OPEN;
    bool enciphers = secure->level & VUSIM_C_DECRYPTION && data->len > 0;
    if (enciphers)
        encipher(secure, &scp, data);
    buffer_put_number(data, 0, SCP_MAC_SIZE);
    cmd.cla = gp_class_for_mac(cmd.cla);
    cmd.data = buffer_bytes(data);
    secure->protocol->unwrap(&scp, &cmd, enciphers, &BUFFER_OF(plain));
    data->len -= SCP_MAC_SIZE;
    buffer_put(data, (bytes_t){scp.chaining, SCP_MAC_SIZE});
}

static vusim_sw send_secured(struct harness *harness, bytes_t step, bool is_forged)
{
    uint8_t storage[UINT8_MAX], whole[HEADER_SIZE + 1 + UINT8_MAX];
    struct vusim_buffer data = BUFFER_OF(storage), command = BUFFER_OF(whole);
    struct vusim_command cmd = {.cla = take_byte(&step)};
    cmd.ins = take_byte(&step);
    cmd.p1 = take_byte(&step);
    cmd.p2 = take_byte(&step);
    buffer_put(&data, bytes_slice(step, 0, DATA_SIZE_MAX));
    const struct secure_session *secure = secure_of(harness, cmd.cla);
    bool has_mac = secure->phase == SECURE_INITIALISED || secure->level & VUSIM_C_MAC;
    if (has_mac) {
        cmd.cla |= cmd.cla & 0x40 ? 0x20 : 0x04; /* Tables 11-11 and 11-12 */
        protect(secure, cmd, &data);
        storage[data.len - 1] ^= is_forged;
    }
    buffer_put(&command, BYTES(cmd.cla, cmd.ins, cmd.p1, cmd.p2));
    lv_put(&command, buffer_bytes(&data));
    vusim_sw sw = send_and_fetch(harness, buffer_bytes(&command));
    EXPECT(!is_forged || !has_mac || !is_of_domain(buffer_bytes(&command)) || sw_is_error(sw));
    return sw;
}

static bool open_channel(struct harness *harness, bytes_t step)
{
    uint8_t level = take_byte(&step);
    uint8_t version = take_byte(&step);
    uint8_t cla = VUSIM_CLASS_UICC | (take_byte(&step) & 3);
    send_and_fetch(harness,
                   BYTES(cla, INS_INITIALIZE_UPDATE, version, 0, 8, 1, 2, 3, 4, 5, 6, 7, 8));
    const struct secure_session *secure = secure_of(harness, cla);
    if (secure->phase != SECURE_INITIALISED)
        return false;
    uint8_t command[HEADER_SIZE + SCP_MAC_SIZE] = {cla, INS_EXTERNAL_AUTHENTICATE, level};
    memcpy(command + HEADER_SIZE, secure->scp.host_cryptogram, SCP_MAC_SIZE);
    return send_secured(harness, BYTES_OF(command), false) == SW_OK;
}

static void select_isd(struct harness *harness)
{
    send_raw(harness, BYTES(0, INS_SELECT, P1_BY_AID, 0, 0));
}

static void play(struct harness *harness, bytes_t step)
{
    enum step kind = take_byte(&step) % STEP_KIND_COUNT;
    if (kind == STEP_RAW) {
        send_raw(harness, step);
    } else if (kind == STEP_OPEN) {
        open_channel(harness, step);
    } else if (kind == STEP_RESET) {
        harness_reset(harness, TERMINAL_READER, EVENT_RESET);
        select_isd(harness);
    } else {
        send_secured(harness, step, kind == STEP_FORGED);
    }
}

void fuzz(bytes_t input)
{
    bool checks_lasting = is_one_in(LASTING_CHECK_RARITY, input);
    static struct sample samples[] = {
        {GP_CARD_PROFILE, {KEYS, "scp=03", "protocol=t1"}, .has_notepad = true},
        {GP_CARD_PROFILE, {KEYS, "scp=02", "protocol=t1"}, .has_notepad = true},
        {GP_CARD_PROFILE, {KEYS, "scp=03", "protocol=t0"}, .has_notepad = true},
        {GP_CARD_PROFILE, {KEYS, "scp=02", "protocol=t0"}, .has_notepad = true},
    };
    static const struct observers nobody;
    uint8_t options = take_byte(&input);
    struct harness harness =
        traced_harness(card_as_new(&samples[options & (USES_SCP02 | USES_T0)]));
    if (!(options & TRACES))
        harness.observers = &nobody;

    /* The first command shows that the host's MACs and ciphering let it reach the handlers. */
    select_isd(&harness);
    EXPECT(open_channel(&harness, BYTES(VUSIM_C_MAC | VUSIM_C_DECRYPTION)));
    EXPECT(send_secured(&harness, BYTES(0x80, 0xF2, 0x80, 0x02, 0x4F, 0), false) == SW_OK);

    for (struct blob step = {0}; take_part(&input, &step);)
        play(&harness, blob_bytes(step));
    expect_sound_registry(harness.card);
    if (checks_lasting)
        expect_card_to_last(harness.card);
}
