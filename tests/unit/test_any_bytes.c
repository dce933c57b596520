/* Any byte string gets a status word that the standard allows, shows no key, and changes nothing if
 * it is refused. What the rest changed is in the card file. */
#include "support.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "runtime/session.h"

static const char *const seeds[] = {
    "00A4040407A0000000871002",
    "00A40004026F39",
    "00A4080C067F105F3B4F47",
    "00A4090C045F3B4F20",
    "00A40304",
    "00C0000010",
    "80F2000000",
    "00B0870009",
    "00D68B0004AABBCCDD",
    "00B201E403",
    "00DC00E303000001",
    "80CB0080015C",
    "80CB000000",
    "80DB008003800401",
    "80DB000003020304",
    "0020008108 35363738FFFFFFFF",
    "0020000A08 3838383838383838",
    "002C000110 3132333435363738 31323334FFFFFFFF",
    "0026000108 31323334FFFFFFFF",
    "00A4040C07A0000000871004",
    "00A4040009A00000015141434C00",
    "00A4044C07A0000000871002",
    "00A4000C023F00",
    "00A4000C022F30",
    "00A2010603 0401FF",
    "80329C0001 01",
    "0004000002 2F30",
    "0044000002 2F30",
    "00E8000002 2F31",
    "0070000001",
    "00708001",
    "01A4080C02 2F30",
    "0084000008",
    "80AA000004 A9028100",
    "8076000004 01010102",
    "8076010008 0001020304050607",
    "8078000100",
    "00E0000025 6223 820442210003 83022F30 8A0105 AB0A80017F90008401D49000 80020006 A504C2020102",
    "00E000001D 621B 82027921 83022F31 8A0105 AB0A80017F90008401D49000 80020040",
    "00E0000013 6211 82023821 83027F41 8A0105 8C04460000 00",
    "00E0000019 6217 82027821 83027FF0 8405D276000118 8A0105 8C03420000",
    "80D400000A 6208 83022F30 80020009",
    "00E4000002 2F30",
    "00E4000002 2F31",
    "00E4000002 7F41",
    "A0A4000002 7F20",
    "A0A4000002 6F7E",
    "A0B0000004",
    "A0D6000002 1234",
    "80CAFF4000",
    "0088008011 10 000102030405060708090A0B0C0D0E0F",
    "0088008122 10 000102030405060708090A0B0C0D0E0F 10 000102030405060708090A0B0C0D0E0F",
};

enum {
    CARDS = 40,
    COMMANDS_PER_CARD = 2500,
    COMMAND_SIZE_MAX = 300,
};

/* xorshift */
static size_t pick(uint32_t *random, size_t limit)
{
    *random ^= *random << 13;
    *random ^= *random >> 17;
    *random ^= *random << 5;
    return *random % limit;
}

static size_t mutate_seed(uint32_t *random, uint8_t command[HEX_SIZE_MAX])
{
    size_t len = hex_into(seeds[pick(random, COUNT_OF(seeds))], command).len;
    while (pick(random, 2))
        command[pick(random, len)] = (uint8_t)pick(random, 256);
    if (pick(random, 8) > 0)
        return len;
    len = pick(random, COMMAND_SIZE_MAX);
    if (pick(random, 2))
        command[HEADER_SIZE] = (uint8_t)(len - HEADER_SIZE - 1);
    return len;
}

/* TS 102 221 table 10.16, and TS 31.102 §7.3.2 for AUTHENTICATE. "67" stands for 67XX. */
#define ANY_COMMAND "9000 6400 67 6800 6881 6882 6900 6A81 6A86 6B00 6E00 6F "
#define ON_AN_EF ANY_COMMAND "6981 6982 6984 6985 6986 6A82 "
#define ON_A_PIN ANY_COMMAND "63C 6500 6581 6983 6984 6A88 "
#define LIFE_CYCLE ANY_COMMAND "6500 6982 6985 6986 6A80 6A82 6A87 "
static const struct {
    uint8_t ins;
    const char *allowed;
} table[] = {
    {0xA4, ANY_COMMAND "6283 6285 6985 6A82 6A87"},
    {0xF2, ANY_COMMAND},
    {0xD6, ON_AN_EF "6581"},
    {0xDC, ON_AN_EF "6581 6A83"},
    {0xB0, ON_AN_EF "6282"},
    {0xB2, ON_AN_EF "6282 6A83"},
    {0xA2, ON_AN_EF "6282 6A80 6A83"},
    {0x32, ON_AN_EF "6581 9850"},
    {0x20, ON_A_PIN},
    {0x24, ON_A_PIN},
    {0x26, ON_A_PIN},
    {0x28, ON_A_PIN},
    {0x2C, ON_A_PIN},
    {0x04, LIFE_CYCLE "6283"},
    {0x44, LIFE_CYCLE},
    {0x88, ANY_COMMAND "6581 6982 6984 6985 6A88 9862 9864"},
    {0x84, ANY_COMMAND},
    {0x70, ANY_COMMAND "6285 6985"},
    {0xCB, ON_AN_EF "62F1 6A80 6A88"},
    {0xDB, ON_AN_EF "63F1 6581 6A80 6A84"},
    {0xAA, ANY_COMMAND "6A80"},
    {0x76, ANY_COMMAND "6581 6982 6985 6A80 6A84 9864"},
    {0x78, ANY_COMMAND "6581 6982 6985 6A88"},
};

/* The table leaves out T=0's procedure bytes, and 6D00. */
static bool is_allowed(bytes_t command, vusim_sw sw)
{
    char text[sizeof "9000"];
    snprintf(text, sizeof text, "%04X", sw);
    if (command.len < 2 || command.data[0] == VUSIM_CLASS_GSM || sw >> 8 == 0x61 ||
        sw >> 8 == 0x6C || sw == SW_INS_NOT_SUPPORTED)
        return true;
    /* A selected applet refuses a MAC that no secure channel covers. */
    struct class_byte cla;
    if (class_decode(command.data[0], &cla) && cla.secure_messaging &&
        sw == SW_SECURITY_NOT_SATISFIED)
        return true;
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        if (table[i].ins != command.data[1])
            continue;
        for (const char *word = table[i].allowed; *word; word += strspn(word, " ")) {
            size_t len = strcspn(word, " ");
            if (strncmp(word, text, len) == 0)
                return true;
            word += len;
        }
        return false;
    }
    return true;
}

static uint64_t mix(uint64_t hash, uintptr_t value)
{
    return (hash ^ value) * 0x100000001B3;
}

/* A write gives a file or an object new memory, so addresses stand for their bytes. A suspension
 * ends with any command, and 2G has an error status for a wrong CHV, so those are left out. */
static uint64_t fingerprint(const vusim_card *card, bool with_pins)
{
    uint64_t hash =
        mix(mix(card->session->state.grants.verified, card->session->state.grants.open_channels),
            card->fs.memory_used);
    for (size_t i = 0; i < card->fs.files.count; i++) {
        const vusim_file *file = card->fs.files.items[i];
        hash = mix(mix(hash, (uintptr_t)file->content), (uintptr_t)file_encoded_fcp(file).data);
    }
    for (const struct object *object = card->fs.objects; object; object = object->next)
        if (object != card->suspension && object->value.len &&
            (with_pins || object->name[0] != 'p'))
            hash = mix(hash, (uintptr_t)object->value.data);
    for (size_t i = 0; i < CHANNEL_COUNT; i++) {
        const struct vusim_selection *selection = &card->session->state.channels[i].state.selection;
        if (vusim_channel_is_open(card->session->state.channels, (unsigned)i))
            hash = mix(mix(mix(mix(hash, (uintptr_t)selection->df), (uintptr_t)selection->ef),
                           (uintptr_t)selection->adf),
                       selection->record);
    }
    return hash;
}

static vusim_sw try_command(vusim_card *card, bytes_t command)
{
    static const uint8_t k[] = {0x00, 0x11, 0x22, 0x33, 0x44, 0x55,
                                0x66, 0x77, 0x88, 0x99, 0xAA, 0xBB};
    bool is_gsm = command.len > 0 && command.data[0] == VUSIM_CLASS_GSM;
    uint64_t before = fingerprint(card, !is_gsm);
    bytes_t response = vusim_transmit(card, command);
    assert_in_range(response.len, SW_SIZE, RESPONSE_DATA_MAX + SW_SIZE);
    vusim_sw sw = response_sw(response);
    /* GlobalPlatform gives the security domain a command of its own with the code of STATUS. */
    const char *name = card->session->command.exchange.name;
    bool is_get_status = name && strcmp(name, "GET STATUS") == 0;
    if (!(is_get_status || is_allowed(command, sw)) || strcmp(sw_name(sw), "unknown status") == 0)
        fail_msg("%02X %02X got %04X", command.data[0], command.data[1], sw);
    assert_null(memmem(response.data, response.len, k, sizeof k));
    if (sw_is_error(sw) && (response.len > SW_SIZE || fingerprint(card, !is_gsm) != before))
        fail_msg("%02X %02X got %04X, and had an effect", command.data[0], command.data[1], sw);
    return sw;
}

/* Closes the card, and compares its memory with what its file holds. */
static void check_card_file(vusim_card *card, const char *path)
{
    struct vusim_error error;
    struct fs memory = card->fs;
    card->fs = (struct fs){0};
    vusim_close(card);
    card = vusim_open(path, VUSIM_OPEN_SYNC_NORMAL, &error);
    assert_non_null(card);
    assert_int_equal(card->fs.files.count, memory.files.count);
    assert_int_equal(card->fs.memory_used, memory.memory_used);
    for (size_t i = 0; i < memory.files.count; i++) {
        const vusim_file *stored = card->fs.files.items[i];
        const vusim_file *held = memory.files.items[i];
        assert_true(bytes_equal(file_encoded_fcp(stored), file_encoded_fcp(held)));
        assert_true(bytes_equal(file_content(stored), file_content(held)));
    }
    for (const struct object *object = memory.objects; object; object = object->next)
        assert_true(
            bytes_equal(fs_object_value(&card->fs, object->name), blob_bytes(object->value)));
    fs_clear(&memory);
    vusim_close(card);
}

static void mutated_commands(void **state)
{
    char folder[] = "/tmp/vusim-test-XXXXXX";
    char path[sizeof folder + sizeof "/card"];
    assert_non_null(mkdtemp(folder));
    snprintf(path, sizeof path, "%s/card", folder);

    uint32_t random = 7816;
    size_t successes = 0;
    for (int round = 0; round < CARDS; round++) {
        struct vusim_error error;
        const char *settings[] = {round % 2 ? "protocol=t1" : "protocol=t0", NULL};
        vusim_card *card = vusim_new(NULL, settings, &error);
        assert_true(vusim_save(card, path, VUSIM_SAVE_REPLACE, &error));
        vusim_close(card);
        card = vusim_open(path, VUSIM_OPEN_SYNC_NORMAL, &error);
        assert_answer(card, "0020000A08 3838383838383838", "9000");

        uint8_t command[HEX_SIZE_MAX] = {0};
        for (int i = 0; i < COMMANDS_PER_CARD; i++) {
            /* On the heap and no longer than it is, so that a sanitizer sees any overrun */
            struct blob exact;
            assert_true(blob_copy((bytes_t){command, mutate_seed(&random, command)}, &exact));
            successes += !sw_is_error(try_command(card, blob_bytes(exact)));
            blob_free(&exact);
        }
        assert_answer(card, "80F2000C", "9000");
        check_card_file(card, path);
    }
    assert_true(successes > CARDS * COMMANDS_PER_CARD / 10);
    assert_int_equal(unlink(path) + rmdir(folder), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(mutated_commands)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
