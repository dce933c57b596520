/* The card replays published sessions of SCP02 and SCP03, for an applet that uses its channel. */
#include <openssl/rand.h>
#include <stdio.h>

#include "runtime/card.h"
#include "support.h"

enum {
    SESSION,
    ENC,
    MAC,
    DEK,
    AID,
    INITIALIZE,
    RESPONSE,
    AUTHENTICATE,
    SESSION_COLUMNS
};
enum {
    COMMAND = 1,
    WRAPPED_COMMAND,
    PLAIN_RESPONSE,
    WRAPPED_RESPONSE,
    COMMAND_COLUMNS
};

/* The places in the answer to INITIALIZE UPDATE */
enum {
    AT_VERSION = 10,
    AT_PROTOCOL,
    AT_OPTION,
    AT_SCP02_COUNTER = 12,
    AT_SCP02_CHALLENGE = 14,
    AT_SCP03_COUNTER = 29,
};

static struct {
    vusim_card *card;
    const char *session;
    bytes_t challenge;
    const char *const *row; /* The command that is being replayed */
    unsigned level;
    size_t handled;
} replay;

/* This takes the place of libcrypto's, so that the card chooses the published card's challenge. */
int RAND_bytes(unsigned char *buf, int num)
{
    memset(buf, 0, (size_t)num);
    buffer_put(&(struct vusim_buffer){.data = buf, .capacity = (size_t)num}, replay.challenge);
    return 1;
}

static vusim_sw process(vusim_channel *channel, const struct vusim_command *cmd,
                        struct vusim_buffer *rsp)
{
    struct vusim_command expected;
    bytes_t apdu = HEX(replay.row[COMMAND]);
    assert_true(command_parse(apdu, &expected));
    assert_true(bytes_start_with(apdu, BYTES(cmd->cla, cmd->ins, cmd->p1, cmd->p2)));
    assert_true(bytes_equal(cmd->data, expected.data));
    assert_int_equal(vusim_security_level(channel), VUSIM_AUTHENTICATED | replay.level);
    if (strcmp(replay.row[PLAIN_RESPONSE], "-") != 0)
        buffer_put(rsp, HEX(replay.row[PLAIN_RESPONSE]));
    replay.handled++;
    return SW_OK;
}

/* Returns the response data of a command that must succeed. */
static bytes_t ok(bytes_t command)
{
    bytes_t response = vusim_transmit(replay.card, command);
    if (response_sw(response) >> 8 == SW_MORE_DATA >> 8)
        response = vusim_transmit(replay.card, BYTES(0x84, 0xC0, 0, 0, response.data[1]));
    assert_int_equal(response_sw(response), SW_OK);
    return response_data(response);
}

static void replay_command(const char *const *row)
{
    if (strcmp(row[SESSION], replay.session) != 0)
        return;
    replay.row = row;
    bytes_t response = ok(HEX(row[WRAPPED_COMMAND]));
    if (strcmp(row[WRAPPED_RESPONSE], "-") != 0)
        assert_hex(response, row[WRAPPED_RESPONSE]);
}

/* Gives the card the keys, the counter and the diversification data of the published one. */
static void make_card(const char *const *row, bytes_t response, unsigned version)
{
    char texts[5][80];
    unsigned protocol = response.data[AT_PROTOCOL];
    snprintf(texts[0], sizeof texts[0], "isd_enc=%s", row[ENC]);
    snprintf(texts[1], sizeof texts[1], "isd_mac=%s", row[MAC]);
    snprintf(texts[2], sizeof texts[2], "isd_dek=%s", row[DEK]);
    snprintf(texts[3], sizeof texts[3], "isd_key_version=%u", version);
    snprintf(texts[4], sizeof texts[4], "scp=%02u", protocol);
    const char *settings[] = {texts[0], texts[1], texts[2], texts[3], texts[4], NULL};
    assert_non_null(replay.card = vusim_new(NULL, settings, NULL));

    uint8_t counter[3];
    number_to_bytes(protocol == 2 ? bytes_to_number(bytes_slice(response, AT_SCP02_COUNTER, 2))
                                  : bytes_to_number(bytes_from(response, AT_SCP03_COUNTER)) - 1,
                    counter, sizeof counter);
    snprintf(texts[0], sizeof texts[0], "isd.counter%u", version);
    assert_true(fs_set_object(&replay.card->fs, texts[0], BYTES_OF(counter)));
    assert_true(
        fs_set_object(&replay.card->fs, "isd.data.CF", bytes_slice(response, 0, AT_VERSION)));
    replay.challenge = bytes_slice(response, AT_SCP02_CHALLENGE, 6);
}

static void replay_session(const char *const *row)
{
    uint8_t published[HEX_SIZE_MAX];
    bytes_t response = hex_into(row[RESPONSE], published);
    uint8_t initialize[HEX_SIZE_MAX];
    bytes_t first = hex_into(row[INITIALIZE], initialize);
    bytes_t second = HEX(row[AUTHENTICATE]);
    /* One of pySim's tests asks for another version than its recorded answer has. */
    initialize[2] = initialize[2] ? published[AT_VERSION] : 0;
    /* One recorded card announces that it has no R-MAC. No cryptogram covers that byte. */
    if (strcmp(row[SESSION], "kaoh-scp03-get-status-aes-192") == 0)
        published[AT_OPTION] = 0x70;

    const struct vusim_applet applet = {
        .abi = VUSIM_APPLET_ABI,
        .name = "replayed",
        .aid = HEX(strcmp(row[AID], "-") != 0 ? row[AID] : "F001020304"),
        .process = process,
        .uses_secure_channel = true,
    };
    make_card(row, response, published[AT_VERSION]);
    assert_true(vusim_add_applet(replay.card, &applet, NULL));
    uint8_t room[HEX_SIZE_MAX];
    struct vusim_buffer select = BUFFER_OF(room);
    buffer_put(&select, BYTES(0x00, 0xA4, 0x04, 0x0C, (uint8_t)applet.aid.len));
    buffer_put(&select, applet.aid);
    ok(buffer_bytes(&select));

    assert_true(bytes_equal(ok(first), response));
    assert_int_equal(ok(second).len, 0);
    replay.session = row[SESSION];
    replay.level = second.data[2];
    check_vectors("gp_commands", COMMAND_COLUMNS, replay_command);
    vusim_close(replay.card);
}

static void skip_row(const char *const *row)
{
}

static void published_sessions_replay(void **state)
{
    assert_true(check_vectors("gp_sessions", SESSION_COLUMNS, replay_session) >= 17);
    assert_int_equal(replay.handled, check_vectors("gp_commands", COMMAND_COLUMNS, skip_row));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(published_sessions_replay)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
