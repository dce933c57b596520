/* The runtime's promises to an applet, shown with one of the test's own. */
#include "support.h"

#include "runtime/session.h"

#define SELECT_COUNTER "00A4040C 05 F001000002"
#define SELECT_SHY "00A4040C 05 F001000003"
#define COUNT "80010000 02"

static vusim_sw increment(vusim_channel *channel, const char *name)
{
    uint8_t count = (uint8_t)(bytes_to_number(vusim_object_read(channel, name)) + 1);
    return vusim_object_write(channel, name, BYTES(count));
}

/* Counts in both kinds of memory, and answers with P1 and P2 as its status if they are not 0. */
static vusim_sw count(vusim_channel *channel, const struct vusim_command *cmd,
                      struct vusim_buffer *rsp)
{
    uint8_t *transient = vusim_transient(channel);
    assert_int_equal(increment(channel, "count"), SW_OK);
    buffer_put(rsp, BYTES(++*transient));
    buffer_put(rsp, vusim_object_read(channel, "count"));
    vusim_sw asked_for = (vusim_sw)bytes_to_number(BYTES(cmd->p1, cmd->p2));
    return asked_for ? asked_for : SW_OK;
}

/* Verifies ADM1, selects and writes EF.PL, and then fails. */
static vusim_sw give_up(vusim_channel *channel, const struct vusim_command *cmd,
                        struct vusim_buffer *rsp)
{
    vusim_file *file;
    assert_int_equal(vusim_pin_update(channel, VUSIM_ADM1, (const uint8_t *)"12121212"), SW_OK);
    assert_int_equal(vusim_file_open(channel, 5, VUSIM_TRANSPARENT, VUSIM_ACCESS_UPDATE, &file),
                     SW_OK);
    assert_int_equal(vusim_file_write(channel, file, 0, BYTES('x')), SW_OK);
    assert_int_equal(vusim_file_write(channel, file, 1, BYTES('y')), SW_OK);
    return SW_CONDITIONS_NOT_SATISFIED;
}

static vusim_sw say_too_much(vusim_channel *channel, const struct vusim_command *cmd,
                             struct vusim_buffer *rsp)
{
    buffer_extend(rsp, RESPONSE_DATA_MAX + 1);
    return increment(channel, "count");
}

static vusim_sw say_256_bytes(vusim_channel *channel, const struct vusim_command *cmd,
                              struct vusim_buffer *rsp)
{
    memset(buffer_extend(rsp, RESPONSE_DATA_MAX), 0x5A, RESPONSE_DATA_MAX);
    return SW_OK;
}

static void note_deselection(vusim_channel *channel)
{
    const uint8_t *transient = vusim_transient(channel);
    assert_int_equal(vusim_object_write(channel, "left_at", BYTES(*transient)), SW_OK);
}

static vusim_sw refuse(vusim_channel *channel)
{
    return SW_CONDITIONS_NOT_SATISFIED;
}

static const struct vusim_instruction instructions[] = {
    {VUSIM_CLASS_UICC, 0x01, VUSIM_CASE_2, VUSIM_NO_SECRET, "COUNT", count},
    {VUSIM_CLASS_UICC, 0x02, VUSIM_CASE_1, VUSIM_NO_SECRET, "GIVE UP", give_up},
    {VUSIM_CLASS_UICC, 0x03, VUSIM_CASE_2, VUSIM_NO_SECRET, "SAY TOO MUCH", say_too_much},
    {VUSIM_CLASS_UICC, 0x04, VUSIM_CASE_4, VUSIM_NO_SECRET, "SAY 256 BYTES", say_256_bytes},
    {0},
};

static const struct vusim_applet counter = {
    .abi = VUSIM_APPLET_ABI,
    .name = "counter",
    .aid = {(const uint8_t[]){0xF0, 0x01, 0x00, 0x00, 0x02}, 5},
    .instructions = instructions,
    .transient_size = 1,
    .deselect = note_deselection,
};

static const struct vusim_applet shy = {
    .abi = VUSIM_APPLET_ABI,
    .name = "shy",
    .aid = {(const uint8_t[]){0xF0, 0x01, 0x00, 0x00, 0x03}, 5},
    .instructions = instructions,
    .select = refuse,
};

static int open_card(void **state)
{
    vusim_card *card = *state = vusim_new(NULL, NULL, NULL);
    return !card || !vusim_add_applet(card, &counter, NULL) || !vusim_add_applet(card, &shy, NULL);
}

static int close_card(void **state)
{
    vusim_close(*state);
    return 0;
}

static void an_applet_gets_commands_only_while_selected(void **state)
{
    assert_answer(*state, COUNT, "6985");
    assert_answer(*state, "00A40404 02 F001", "6109");
    assert_answer(*state, "00C00000 09", "6F07 8405F001000002 9000");
    assert_answer(*state, COUNT, "0101 9000");
    assert_answer(*state, "00A4040C 02 F002", "6A82");
    assert_answer(*state, COUNT, "0202 9000");
    vusim_reset(*state);
    assert_answer(*state, COUNT, "6985");
}

static void deselection_and_reset_clear_only_transient_memory(void **state)
{
    vusim_card *card = *state;
    assert_answer(card, SELECT_COUNTER, "9000");
    assert_answer(card, COUNT, "0101 9000");
    assert_answer(card, COUNT, "0202 9000");
    assert_answer(card, SELECT_COUNTER, "9000");
    assert_hex(fs_object_value(&card->fs, "applet.counter.left_at"), "02");
    assert_answer(card, COUNT, "0103 9000");
    vusim_reset(card);
    assert_answer(card, SELECT_COUNTER, "9000");
    assert_answer(card, COUNT, "0104 9000");
}

static void each_channel_has_its_own_state(void **state)
{
    vusim_card *card = *state;
    assert_answer(card, "00700000 01", "01 9000");
    assert_answer(card, SELECT_COUNTER, "9000");
    assert_answer(card, COUNT, "0101 9000");
    assert_answer(card, "81010000 02", "6985");
    assert_answer(card, "01A4040C 05 F001000002", "9000");
    assert_answer(card, "81010000 02", "0102 9000");
    assert_answer(card, COUNT, "0203 9000");
    assert_answer(card, "01A40004 02 2F05", "6119");
    assert_answer(card, "00C00000 19", "6F00");
    assert_answer(card, "00B00000 02", "6986");
    assert_answer(card, "01B00000 02", "656E 9000");
    vusim_reset(card);
    assert_answer(card, "01B00000 02", "6881");
}

static void a_refused_selection_leaves_no_applet_selected(void **state)
{
    assert_answer(*state, SELECT_COUNTER, "9000");
    assert_answer(*state, SELECT_SHY, "6985");
    assert_answer(*state, COUNT, "6985");
}

static void only_a_command_that_succeeds_changes_objects(void **state)
{
    assert_answer(*state, SELECT_COUNTER, "9000");
    assert_answer(*state, "80016A80 02", "6A80");
    assert_answer(*state, "80010000 00", "6C02");
    assert_answer(*state, "80030000 00", "6F00");
    assert_answer(*state, "80016200 02", "0301 6200");
    assert_answer(*state, COUNT, "0402 9000");
}

static void a_refused_command_leaves_files_pins_and_selection(void **state)
{
    assert_answer(*state, SELECT_COUNTER, "9000");
    assert_answer(*state, "80020000", "6985");
    assert_answer(*state, "00B00000 02", "6986");
    assert_answer(*state, "00B08500 02", "656E 9000");
    assert_answer(*state, "00D68800 01 00", "6982");
    assert_answer(*state, "0020000A 08 3838383838383838", "9000");
    assert_answer(*state, "00D68800 01 00", "9000");
}

static void a_response_of_256_bytes_is_announced_as_00(void **state)
{
    assert_answer(*state, SELECT_COUNTER, "9000");
    assert_answer(*state, "80040000 01 00", "6100");
    bytes_t response = vusim_transmit(*state, HEX("00C00000 00"));
    assert_hex(bytes_from(response, 254), "5A5A 9000");
}

#define WITH_CARD(test) cmocka_unit_test_setup_teardown(test, open_card, close_card)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_CARD(an_applet_gets_commands_only_while_selected),
        WITH_CARD(deselection_and_reset_clear_only_transient_memory),
        WITH_CARD(each_channel_has_its_own_state),
        WITH_CARD(a_refused_selection_leaves_no_applet_selected),
        WITH_CARD(only_a_command_that_succeeds_changes_objects),
        WITH_CARD(a_refused_command_leaves_files_pins_and_selection),
        WITH_CARD(a_response_of_256_bytes_is_announced_as_00),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
