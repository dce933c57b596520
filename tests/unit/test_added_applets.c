/* vusim_add_applet: what it refuses, and what an applet's mistakes cannot do to the card. */
#include "support.h"

#include <stdio.h>

#include "internal.h"
#include "runtime/session.h"

#define AID 0xF0, 0x00, 0x00, 0x00, 0x01
#define SELECT_PROBE "00A4040C 05 F000000001"
#define SELECT_USIM "00A4040C 07 A0000000871002"
#define WRITE_ATR "80020000 03 617472"
#define READ_ATR "80030000 03 617472"
#define READ_MARK "80030000 04 6D61726B"

#define ROWS(...) ((const struct vusim_instruction[]){__VA_ARGS__, {0}})
#define ROW(cla, ins, handler)                                                                     \
    {                                                                                              \
        cla, ins, VUSIM_CASE_4, VUSIM_NO_SECRET, #handler, handler                                 \
    }

static struct vusim_error error;

static vusim_sw echo_status(vusim_channel *channel, const struct vusim_command *cmd,
                            struct vusim_buffer *rsp)
{
    assert_int_equal(vusim_object_write(channel, "mark", BYTES(0xBB)), SW_OK);
    return (vusim_sw)bytes_to_number(BYTES(cmd->p1, cmd->p2));
}

static const char *name_in(const struct vusim_command *cmd, char name[UINT8_MAX + 1])
{
    snprintf(name, UINT8_MAX + 1, "%.*s", (int)cmd->data.len, (const char *)cmd->data.data);
    return name;
}

static vusim_sw write_named(vusim_channel *channel, const struct vusim_command *cmd,
                            struct vusim_buffer *rsp)
{
    return vusim_object_write(channel, name_in(cmd, (char[UINT8_MAX + 1]){0}), BYTES(0xCC));
}

static vusim_sw read_named(vusim_channel *channel, const struct vusim_command *cmd,
                           struct vusim_buffer *rsp)
{
    vusim_buffer_put(rsp, vusim_object_read(channel, name_in(cmd, (char[UINT8_MAX + 1]){0})));
    return SW_OK;
}

static vusim_sw blunder(vusim_channel *channel, const struct vusim_command *cmd,
                        struct vusim_buffer *rsp)
{
    static uint8_t own[1];
    if (cmd->p1 == 1)
        rsp->len = 1000;
    if (cmd->p1 == 2)
        rsp->data = own;
    if (cmd->p1 == 3)
        return vusim_data_set(channel, VUSIM_BLOCK_FIRST, BYTES(0x80, 0x00));
    vusim_buffer_put(rsp, BYTES(1));
    return SW_OK;
}

static vusim_sw fill_objects(vusim_channel *channel, const struct vusim_command *cmd,
                             struct vusim_buffer *rsp)
{
    char name[32];
    unsigned count = 0;
    do
        snprintf(name, sizeof name, "%024u", count++);
    while (vusim_object_write(channel, name, BYTES(1)) == SW_OK);
    buffer_put_number(rsp, count - 1, 2);
    return SW_OK;
}

static vusim_sw leave_mark(vusim_channel *channel)
{
    bool has_mark = vusim_object_read(channel, "mark").len > 0;
    return has_mark ? SW_OK : vusim_object_write(channel, "mark", BYTES(0xAA));
}

static vusim_sw wreck(vusim_channel *channel)
{
    vusim_file *file;
    assert_int_equal(vusim_file_find(channel, VUSIM_BY_ID, BYTES(0x2F, 0x05), &file), SW_OK);
    assert_int_equal(vusim_file_delete(channel, file), SW_OK);
    assert_int_equal(vusim_commit(channel), SW_OK);
    return SW_DATA_INVALIDATED;
}

static bool is_marked(const vusim_channel *channel)
{
    return vusim_object_read(channel, "mark").len > 0;
}

static const struct vusim_applet probe = {
    .abi = VUSIM_APPLET_ABI,
    .name = "sixteen-letters_",
    .aid = {(const uint8_t[]){AID}, 5},
    .instructions = ROWS(ROW(0x80, 0x01, echo_status), ROW(0x80, 0x02, write_named),
                         ROW(0x80, 0x03, read_named), ROW(0x80, 0x04, blunder),
                         ROW(0x80, 0x05, fill_objects), ROW(0x00, 0xA4, echo_status)),
    .transient_size = 1,
    .install = leave_mark,
};

/* In T=1 a response comes with its command. */
static int open_card(void **state)
{
    *state = vusim_new(NULL, (const char *[]){"protocol=t1", NULL}, &error);
    return !*state;
}

static int close_card(void **state)
{
    vusim_close(*state);
    return 0;
}

static void add_and_select_probe(vusim_card *card)
{
    assert_true(vusim_add_applet(card, &probe, &error));
    assert_answer(card, SELECT_PROBE, "9000");
}

static void assert_refused(vusim_card *card, const struct vusim_applet *applet, const char *words)
{
    assert_false(vusim_add_applet(card, applet, NULL));
    assert_false(vusim_add_applet(card, applet, &error));
    if (!strstr(error.message, words))
        fail_msg("'%s' lacks '%s'", error.message, words);
}

#define REFUSED(words, member, value)                                                              \
    (applet = probe, applet.member = (value), assert_refused(*state, &applet, words))

static void describe_nothing(vusim_channel *channel, struct vusim_buffer *rsp)
{
}

static void a_malformed_applet_is_refused(void **state)
{
    struct vusim_applet applet;
    assert_refused(*state, NULL, "VUSIM_APPLET_ABI");
    REFUSED("VUSIM_APPLET_ABI", abi, 0);
    REFUSED("upgrade vusim", abi, VUSIM_APPLET_ABI + 1);
    REFUSED("needs a name", name, NULL);
    REFUSED("needs a name", name, "");
    REFUSED("needs a name", name, "a.b");
    REFUSED("needs a name", name, "seventeen-letters");
    REFUSED("kind", kind, VUSIM_APPLET_MODULE + 1);
    REFUSED("has no AID", kind, VUSIM_APPLET_PLATFORM);
    REFUSED("5 to 16 bytes", aid.len, 4);
    REFUSED("5 to 16 bytes", aid.len, 17);
    REFUSED("5 to 16 bytes", aid.data, NULL);
    REFUSED("ARA-M applet has the same AID", aid, HEX("A00000015141434C00"));
    REFUSED("transient_size", transient_size, SIZE_MAX);
    REFUSED("session_size", session_size, SIZE_MAX);
    REFUSED("response_size", response_size, SIZE_MAX);
    REFUSED("no table", instructions, NULL);
    REFUSED("X: it has no handler", instructions, ROWS({0x80, 1, 1, 0, "X", NULL}));
    REFUSED("01 has no name", instructions, ROWS({0x80, 1, 1, 0, NULL, blunder}));
    REFUSED("ASCII", instructions, ROWS({0x80, 1, 1, 0, "", blunder}));
    REFUSED("ASCII", instructions, ROWS({0x80, 1, 1, 0, "A\nB", blunder}));
    REFUSED("ASCII", instructions,
            ROWS({0x80, 1, 1, 0,
                  "PR\xDC"
                  "FEN",
                  blunder}));
    REFUSED("1 to 40", instructions,
            ROWS({0x80, 1, 1, 0, "A NAME OF ONE CHARACTER MORE THAN ALLOWED", blunder}));
    REFUSED("iso_case", instructions, ROWS({0x80, 1, 0, 0, "X", blunder}));
    REFUSED("secrets", instructions, ROWS({0x80, 1, 1, 4, "X", blunder}));
    REFUSED("class is 81", instructions, ROWS(ROW(0x81, 0x01, blunder)));
    REFUSED("6X", instructions, ROWS(ROW(0x80, 0x60, blunder)));
    REFUSED("GET RESPONSE", instructions, ROWS(ROW(0x80, 0xC0, blunder)));
    REFUSED("same class", instructions, ROWS(ROW(0x80, 1, blunder), ROW(0x80, 1, blunder)));
    REFUSED("class is 10", instructions, ROWS(ROW(0x10, 0x01, blunder)));
    REFUSED("9X", instructions, ROWS(ROW(0x00, 0x90, blunder)));
    REFUSED("iso_case", instructions, ROWS({0xA0, 1, 5, 0, "X", blunder}));
    REFUSED("ASCII", instructions, ROWS({0x80, 1, 1, 0, "A\x7F", blunder}));
    struct vusim_applet platform = {VUSIM_APPLET_ABI, VUSIM_APPLET_PLATFORM, "platform",
                                    .process = blunder};
    assert_refused(*state, &platform, "process would not run");
    platform =
        (struct vusim_applet){VUSIM_APPLET_ABI, VUSIM_APPLET_PLATFORM, "platform",
                              .instructions = probe.instructions, .uses_secure_channel = true};
    assert_refused(*state, &platform, "secure");
    platform.uses_secure_channel = false;
    platform.fci = describe_nothing;
    assert_refused(*state, &platform, "can have an fci");
    platform.kind = VUSIM_APPLET_OF_ADF;
    assert_refused(*state, &platform, "can have an fci");
    assert_answer(*state, SELECT_PROBE, "6A82");
    add_and_select_probe(*state);
    REFUSED("already has", aid, HEX("F000000002"));
    REFUSED("same AID", name, "other");
}

static void an_applet_for_an_adf_must_say_so_and_replaces_the_built_in_one(void **state)
{
    vusim_card *card = *state;
    struct vusim_applet applet;
    REFUSED("ADF.USIM has the same AID", aid, card->fs.adfs.items[0]->fcp->info.aid);
    static struct vusim_applet of_adf;
    of_adf = applet;
    of_adf.kind = VUSIM_APPLET_OF_ADF;
    assert_true(vusim_add_applet(card, &of_adf, &error));
    assert_answer(card, SELECT_USIM, "9000");
    assert_answer(card, READ_MARK "00", "AA 9000");
    assert_int_equal(vusim_transmit(card, HEX("00B08700 09")).len, 9 + SW_SIZE);
}

static void a_failed_installation_changes_nothing(void **state)
{
    struct vusim_applet applet;
    assert_answer(*state, "00A4000C 02 2F05", "9000");
    REFUSED("6984", install, wreck);
    assert_answer(*state, "00B00000 02", "656E 9000");
    assert_answer(*state, SELECT_PROBE, "6A82");
}

static void the_session_goes_on_while_a_card_fills_with_applets(void **state)
{
    static struct vusim_applet applets[32];
    static char names[COUNT_OF(applets)][8];
    add_and_select_probe(*state);
    for (size_t i = 0; i < COUNT_OF(applets); i++) {
        snprintf(names[i], sizeof names[i], "n%zu", 1000 + i);
        applets[i] = probe;
        applets[i].name = names[i];
        applets[i].aid = bytes_of_text(names[i]);
        assert_int_equal(vusim_add_applet(*state, &applets[i], &error), i < 31);
    }
    assert_non_null(strstr(error.message, "at most 32"));
    assert_answer(*state, READ_MARK "00", "AA 9000");
}

static void an_impossible_answer_becomes_6f00_and_is_undone(void **state)
{
    vusim_card *card = *state;
    add_and_select_probe(card);
    const char *commands[] = {"80010000", "80016000", "80016110", "80011234",
                              "8001FFFF", "80040100", "80040200"};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        assert_answer(card, commands[i], "6F00");
        assert_non_null(card->session->command.exchange.failure);
    }
    assert_answer(card, "80040300", "6981");
    assert_answer(card, READ_MARK "00", "AA 9000");
    assert_answer(card, "80016300", "6300");
    assert_answer(card, READ_MARK "00", "BB 9000");
}

static void an_applet_has_objects_of_its_own(void **state)
{
    vusim_card *card = *state;
    add_and_select_probe(card);
    assert_answer(card, READ_ATR "00", "9000");
    assert_answer(card, WRITE_ATR, "9000");
    assert_answer(card, READ_ATR "00", "CC 9000");
    assert_int_equal(vusim_atr(card).data[0], 0x3B);
    assert_answer(card, "80020000 03 612062", "6F00");
    assert_non_null(strstr(card->session->command.exchange.failure, "'a b'"));
}

static void a_change_keeps_an_applet_and_as_many_objects_as_it_may_have(void **state)
{
    add_and_select_probe(*state);
    assert_answer(*state, "80050000 02", "01FF 9000");
    assert_answer(*state, WRITE_ATR, "6A84");
    assert_answer(*state, "80019000", "9000");
    struct recipe recipe = {.assignments = (const char *[]){"sqn=32", NULL}};
    assert_true(card_change(*state, &recipe, &error));
    assert_answer(*state, READ_MARK "00", "BB 9000");
    assert_answer(*state, WRITE_ATR, "6A84");
}

static void an_applet_with_its_own_select_can_be_left(void **state)
{
    add_and_select_probe(*state);
    assert_answer(*state, "00A46A83", "6A83");
    assert_answer(*state, SELECT_USIM, "9000");
    assert_answer(*state, "00A4000C 02 6F07", "9000");
}

static void a_platform_applet_goes_before_the_built_in_ones(void **state)
{
    static const struct vusim_instruction rows[] = {ROW(0x00, 0x84, blunder), {0}};
    static const struct vusim_applet dice = {
        .abi = VUSIM_APPLET_ABI,
        .name = "dice",
        .kind = VUSIM_APPLET_PLATFORM,
        .instructions = rows,
        .install = leave_mark,
        .is_available = is_marked,
    };
    assert_true(vusim_add_applet(*state, &dice, &error));
    assert_answer(*state, SELECT_USIM, "9000");
    assert_answer(*state, "00840000 00", "01 9000");
}

static void a_snapshot_from_before_an_applet_has_it_installed_anew(void **state)
{
    vusim_snapshot *before = vusim_snapshot_take(*state, NULL);
    add_and_select_probe(*state);
    assert_answer(*state, "80019000", "9000");
    vusim_snapshot *after = vusim_snapshot_take(*state, NULL);
    assert_true(vusim_snapshot_restore(*state, before, NULL));
    assert_answer(*state, SELECT_PROBE, "9000");
    assert_answer(*state, READ_MARK "00", "AA 9000");
    assert_true(vusim_snapshot_restore(*state, after, NULL));
    assert_answer(*state, SELECT_PROBE, "9000");
    assert_answer(*state, READ_MARK "00", "BB 9000");
    vusim_snapshot_free(before);
    vusim_snapshot_free(after);
}

static void another_applet_at_the_same_address_is_installed_too(void **state)
{
    static struct vusim_applet applet;
    applet = probe;
    assert_true(vusim_add_applet(*state, &applet, &error));
    vusim_snapshot *snapshot = vusim_snapshot_take(*state, NULL);
    assert_int_equal(close_card(state) + open_card(state), 0);
    applet.name = "other";
    assert_true(vusim_add_applet(*state, &applet, &error));
    assert_true(vusim_snapshot_restore(*state, snapshot, NULL));
    assert_answer(*state, SELECT_PROBE, "9000");
    assert_answer(*state, READ_MARK "00", "AA 9000");
    vusim_snapshot_free(snapshot);
}

static void its_secrets_are_known_in_a_command_that_it_does_not_get(void **state)
{
    /* The first has the class and the code of the ARA-M's STORE DATA. */
    static const struct vusim_instruction rows[] = {
        {0x80, 0xE2, VUSIM_CASE_3, VUSIM_SECRET_COMMAND, "STORE KEY", blunder},
        {0x80, 0x02, VUSIM_CASE_3, VUSIM_SECRET_COMMAND, "UNLOCK", blunder},
        {0},
    };
    static struct vusim_applet applet;
    vusim_card *card = *state;
    applet = probe;
    applet.instructions = rows;
    applet.install = NULL;
    applet.is_available = is_marked;
    assert_true(vusim_add_applet(card, &applet, &error));
    const char *commands[] = {"80E20000 01 AA", "80E20000 02 AA", "81E20000 01 AA",
                              "80020000 01 AA"};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        assert_true(sw_is_error(response_sw(vusim_transmit(card, HEX(commands[i])))));
        assert_int_equal(card->session->command.exchange.secrets, VUSIM_SECRET_COMMAND);
    }
}

static vusim_sw open_two_files(vusim_channel *channel, const struct vusim_command *cmd,
                               struct vusim_buffer *rsp)
{
    vusim_file *file;
    vusim_sw sw = vusim_file_open(channel, cmd->p1, VUSIM_TRANSPARENT, VUSIM_ACCESS_READ, &file);
    return sw == SW_OK
               ? vusim_file_open(channel, cmd->p2, VUSIM_TRANSPARENT, VUSIM_ACCESS_READ, &file)
               : sw;
}

static void a_secret_file_masks_the_command_whatever_else_it_opens(void **state)
{
    static const struct vusim_instruction rows[] = {ROW(0x80, 0x01, open_two_files), {0}};
    static const struct vusim_applet reader = {
        .abi = VUSIM_APPLET_ABI,
        .name = "reader",
        .kind = VUSIM_APPLET_PLATFORM,
        .instructions = rows,
    };
    vusim_card *card = *state;
    assert_true(vusim_add_applet(card, &reader, &error));
    assert_answer(card, SELECT_USIM, "9000");
    assert_answer(card, "8001 08 07", "9000"); /* EF.Keys, and then EF.IMSI */
    assert_int_equal(card->session->command.exchange.secrets,
                     VUSIM_SECRET_COMMAND | VUSIM_SECRET_RESPONSE);
    assert_answer(card, "8001 07 07", "9000");
    assert_int_equal(card->session->command.exchange.secrets, VUSIM_NO_SECRET);
}

#define WITH_CARD(test) cmocka_unit_test_setup_teardown(test, open_card, close_card)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_CARD(a_malformed_applet_is_refused),
        WITH_CARD(an_applet_for_an_adf_must_say_so_and_replaces_the_built_in_one),
        WITH_CARD(a_failed_installation_changes_nothing),
        WITH_CARD(the_session_goes_on_while_a_card_fills_with_applets),
        WITH_CARD(an_impossible_answer_becomes_6f00_and_is_undone),
        WITH_CARD(an_applet_has_objects_of_its_own),
        WITH_CARD(a_change_keeps_an_applet_and_as_many_objects_as_it_may_have),
        WITH_CARD(an_applet_with_its_own_select_can_be_left),
        WITH_CARD(a_platform_applet_goes_before_the_built_in_ones),
        WITH_CARD(a_snapshot_from_before_an_applet_has_it_installed_anew),
        WITH_CARD(another_applet_at_the_same_address_is_installed_too),
        WITH_CARD(its_secrets_are_known_in_a_command_that_it_does_not_get),
        WITH_CARD(a_secret_file_masks_the_command_whatever_else_it_opens),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
