/* The toolkit registry and the helpers of vusim/toolkit.h. The expected commands are coded by hand
 * from TS 102 223 §6.6, or are those of the test sequences in TS 102 384 §27.22.4. */
#include "support.h"

#include <stdio.h>
#include <vusim/toolkit.h>

#include "apdu/hex.h"
#include "apdu/status.h"
#include "apdu/tlv.h"

#define EVERYTHING "FFFFFFFF FFFFFFFF FFFFFFFF"
#define STATUS "80F2000C"
#define SET_UP_MENU "8103012500 82028182"
#define TITLE "850B 53494D20546F6F6C6B6974" /* SIM Toolkit */
#define EVENT_LIST "8103010500 82028182 99"
#define POLL_INTERVAL "8103010300 82028182 8402"
#define START_TIMER "8103012700 82028182 A401"
#define CHOOSE(item) "80C2000009 D307 82020181 9001" item
#define EVENT(code) "80C2000009 D607 9901" code "82028281"
#define EXPIRE(timer) "80C200000E D70C 82028281 A401" timer "A503000010"

/* An instance of the probe, whose AID ends in `id` */
#define INSTANCE(id, orders, toolkit)                                                              \
    "applets.F0000000" id "={module: F000000000, parameters: '" orders "', toolkit: {" toolkit "}" \
    "}"

/* The probe obeys the orders in its install parameters, and those in an envelope CF. */
enum order {
    ENTRY = 0x81, /* The entry's number, and its text */
    EVENTS,
    POLL,
    TIMER, /* The timer's number, and the seconds */
    SEND,
    REFUSE,
    DISPLAY,
    ASK,
};

static char heard[512]; /* For each event, the end of the probe's AID, a letter and the number */
static char typed[8], last_event[4096];

static vusim_sw obey_one(vusim_channel *channel, uint32_t order, bytes_t value)
{
    char text[HEX_SIZE_MAX] = "";
    if (value.len > 0)
        memcpy(text, value.data, value.len);
    switch (order) {
    case ENTRY:
        return vusim_set_menu_entry(channel, value.data[0], value.len > 1 ? text + 1 : NULL);
    case EVENTS:
        return vusim_set_event_list(channel, value);
    case POLL:
        return vusim_set_poll_interval(channel, (unsigned)bytes_to_number(value));
    case TIMER:
        return vusim_set_timer(channel, value.data[0],
                               (unsigned)bytes_to_number(bytes_from(value, 1)));
    case SEND:
        return vusim_proactive_command(channel, value.data[0], 0, 0x82, bytes_from(value, 1));
    case DISPLAY:
        return vusim_display_text(channel, text);
    case ASK:
        return vusim_get_input(channel, text, 0, 5, 5);
    default:
        return 0x6F01;
    }
}

static vusim_sw obey(vusim_channel *channel, bytes_t orders)
{
    vusim_sw sw = SW_OK;
    uint32_t order;
    for (bytes_t value; sw == SW_OK && vusim_tlv_next(&orders, &order, &value);)
        sw = obey_one(channel, order, value);
    return sw;
}

static vusim_sw install(vusim_channel *channel)
{
    return obey(channel, vusim_install_parameters(channel));
}

static void hear(uint8_t id, char letter, unsigned number)
{
    snprintf(heard + strlen(heard), sizeof heard - strlen(heard), "%X%c%u ", id, letter, number);
}

static vusim_sw toolkit(vusim_channel *channel, const struct vusim_toolkit_event *event,
                        struct vusim_buffer *rsp)
{
    static const char letters[] = {[VUSIM_MENU_SELECTION] = 'm',
                                   [VUSIM_EVENT_DOWNLOAD] = 'e',
                                   [VUSIM_TIMER_EXPIRATION] = 't',
                                   [VUSIM_STATUS] = 's'};
    uint8_t id = vusim_instance_aid(channel).data[4];
    bytes_t value;
    if (event->kind >= VUSIM_MENU_SELECTION) {
        hear(id, letters[event->kind], event->number);
        return id == 0xEE ? obey(channel, HEX("8701 58 8600")) : SW_OK;
    }
    if (event->kind == VUSIM_TERMINAL_RESPONSE && event->type == VUSIM_GET_INPUT &&
        !vusim_response_text(event, typed, sizeof typed))
        snprintf(typed, sizeof typed, "none");
    if (event->kind != VUSIM_ENVELOPE)
        return SW_OK;
    if (vusim_tlv_find(event->data, 0xCF, &value) && value.data[0] == id)
        return obey(channel, bytes_from(value, 1));
    if (id == 0 && vusim_tlv_find(event->data, 0xD3, &value) &&
        vusim_ctlv_find(value, 0x90, &value))
        hear(id, 'M', value.data[0]);
    return SW_FUNCTION_NOT_SUPPORTED;
}

static const struct vusim_applet probe = {
    .abi = VUSIM_APPLET_ABI,
    .name = "probe",
    .aid = {(const uint8_t[]){0xF0, 0, 0, 0, 0}, 5},
    .install = install,
    .toolkit = toolkit,
};

static vusim_card *card;
static vusim_sw latest;

static void observe(void *context, const char *event)
{
    snprintf(last_event, sizeof last_event, "%s", event);
}

#define assert_noted(text) assert_non_null(strstr(last_event, text))
#define assert_heard(text) (assert_string_equal(heard, text), (void)(*heard = '\0'))

static bytes_t transmit(bytes_t apdu)
{
    bytes_t response = vusim_transmit(card, apdu);
    latest = (vusim_sw)bytes_to_number(bytes_from(response, response.len - 2));
    return bytes_slice(response, 0, response.len - 2);
}

static vusim_sw send(const char *apdu)
{
    transmit(HEX(apdu));
    return latest;
}

static vusim_sw send_data(uint8_t ins, bytes_t data)
{
    uint8_t storage[HEX_SIZE_MAX];
    struct vusim_buffer apdu = BUFFER_OF(storage);
    buffer_put(&apdu, BYTES(0x80, ins, 0, 0));
    lv_put(&apdu, data);
    transmit(buffer_bytes(&apdu));
    return latest;
}

/* `orders` starts with the end of the AID of the probe that is to obey. */
static vusim_sw order(const char *orders)
{
    uint8_t storage[HEX_SIZE_MAX];
    struct vusim_buffer envelope = BUFFER_OF(storage);
    vusim_tlv_put(&envelope, 0xCF, HEX(orders));
    return send_data(0xC2, buffer_bytes(&envelope));
}

static uint8_t details[5];

static bytes_t fetch(void)
{
    bytes_t objects;
    assert_int_equal(latest >> 8, 0x91);
    assert_true(tlv_unwrap(transmit(BYTES(0x80, 0x12, 0, 0, (uint8_t)latest)), 0xD0, &objects));
    memcpy(details, objects.data, sizeof details);
    return objects;
}

static void respond(const char *objects)
{
    uint8_t storage[HEX_SIZE_MAX];
    struct vusim_buffer response = BUFFER_OF(storage);
    buffer_put(&response, BYTES_OF(details));
    buffer_put(&response, HEX("82028281"));
    buffer_put(&response, HEX(objects));
    send_data(0x14, buffer_bytes(&response));
}

/* Fetches a command with these objects, and says that it was performed. */
#define expect(objects) (assert_hex(fetch(), objects), respond("830100"))
#define expect_no_more() assert_int_equal(latest, SW_OK)

#define OPEN(...) open_card(NULL, (const char *[]){__VA_ARGS__, NULL})

static void open_card(const char *profile, const char *const *settings)
{
    struct vusim_error error;
    if (!(card = vusim_new(profile, settings, &error)) || !vusim_add_applet(card, &probe, &error))
        fail_msg("%s", error.message);
    assert_true(vusim_observe(card, observe, NULL, NULL));
    *heard = '\0';
    send_data(0x10, HEX(EVERYTHING));
}

static int close_card(void **state)
{
    vusim_close(card);
    return 0;
}

static void request(const char *json)
{
    struct vusim_error error;
    if (!vusim_request(card, json, &error))
        fail_msg("%s", error.message);
}

static void set(const char *change)
{
    char json[256];
    snprintf(json, sizeof json, "{\"verb\": \"set\", \"changes\": [\"%s\"]}", change);
    request(json);
    send(STATUS);
}

static void an_added_applet_sets_changes_and_hides_entries(void **state)
{
    OPEN(NULL);
    expect_no_more();
    order("00 8102 0041 8103 01D096");
    expect(SET_UP_MENU TITLE "8F02 8041 8F04 81 800416");
    expect_no_more();
    assert_int_equal(send(CHOOSE("81")), SW_OK);
    assert_noted("MENU SELECTION goes to the probe applet");
    assert_heard("0m1 ");
    assert_int_equal(order("00 8102 0041"), SW_OK);
    assert_int_equal(order("00 8102 0042 8600"), 0x6F01);
    assert_int_equal(send(STATUS), SW_OK);
    order("00 8101 00");
    assert_int_equal(send(CHOOSE("81")), SW_TOOLKIT_BUSY);
    send(STATUS);
    expect(SET_UP_MENU TITLE "8F04 81 800416");

    vusim_reset(card);
    send_data(0x10, HEX(EVERYTHING));
    expect(SET_UP_MENU TITLE "8F04 81 800416");
    order("00 8101 01");
    expect(SET_UP_MENU "8500 8F00");
    expect_no_more();
}

#define LAB SET_UP_MENU "8503 4C6162"
#define BALANCE "42616C616E6365"
#define SETTINGS "8F09 02 53657474696E6773"

static void instances_go_between_the_entries_of_the_profile(void **state)
{
    open_card(SOURCE_ROOT "/examples/profiles/menu.yaml",
              (const char *[]){INSTANCE("0A", "81020041", "menu_entries: [{position: 2, id: 1}]"),
                               INSTANCE("0B", "81020042", "menu_entries: [{position: 9, id: 7}]"),
                               NULL});
    expect(LAB "8F08 FF" BALANCE "8F02 0141" SETTINGS "8F02 0742");
    expect_no_more();
    send(CHOOSE("01"));
    assert_noted("goes to the instance F00000000A of probe");
    send(CHOOSE("07"));
    assert_heard("Am0 Bm0 ");
    send(CHOOSE("FF"));
    expect("8103012100 82028102 8D0F04 596F752068617665203520455552");

    set("applets.F00000000B:state=locked");
    expect(LAB "8F08 FF" BALANCE "8F02 0141" SETTINGS);
    *heard = '\0';
    send(CHOOSE("07"));
    assert_heard("0M7 ");
    set("applets.F00000000A:remove=true");
    expect(LAB "8F08 01" BALANCE SETTINGS);
    set("applets.F00000000B:state=selectable");
    expect(LAB "8F08 01" BALANCE SETTINGS "8F02 0742");
    expect_no_more();
}

static void without_a_menu_in_the_profile_the_title_is_that_of_ef_sume(void **state)
{
    OPEN("DF.TELECOM/EF.SUME=85024869", INSTANCE("0A", "81020041", "menu_entries: 1"));
    expect(SET_UP_MENU "8502 4869 8F02 8041");
}

static void an_applets_own_commands_are_merged(void **state)
{
    OPEN(INSTANCE("0A", "81020041 820104 83013C", "menu_entries: [{id: 5}]"));
    expect(SET_UP_MENU TITLE "8F02 0541");
    expect(EVENT_LIST "01 04");
    expect(POLL_INTERVAL "013C");
    order("00 850B 25 850154 8F020558 180121");
    assert_noted("merged the toolkit registry into the SET UP MENU of the probe applet");
    assert_noted("lacks the object 18");
    expect(SET_UP_MENU "850154 8F02 FF58 8F02 0541");
    send(CHOOSE("FF"));
    assert_heard("0M5 ");
    order("00 8504 05 990103 8505 03 8402010A 8501 04");
    expect(EVENT_LIST "02 0304");
    expect(POLL_INTERVAL "010A");
    expect(POLL_INTERVAL "013C");
    expect_no_more();
    set("applets.F00000000A:remove=true");
    expect(SET_UP_MENU "850154 8F020558 180121");
    expect(EVENT_LIST "01 03");
    expect("8103010400 82028182");
    expect_no_more();
}

static void events_and_status_go_by_priority_and_then_by_age(void **state)
{
    OPEN(INSTANCE("0A", "82020304 8302012C", "priority: 2"),
         INSTANCE("0B", "820104", "priority: 9"), INSTANCE("0C", "820104 83020258", "priority: 2"),
         INSTANCE("EE", "820104", "priority: 1"));
    expect(EVENT_LIST "02 0304");
    expect(POLL_INTERVAL "0005");
    assert_int_equal(send(EVENT("04")), SW_OK); /* The text that EE has queued is undone. */
    assert_noted("it answered 6F01, so its changes are undone");
    assert_heard("EEe4 Ce4 Ae4 Be4 ");
    send(EVENT("03"));
    send(EVENT("05"));
    assert_heard("Ae3 ");
    send(STATUS);
    assert_int_equal(send("80F2000000") >> 8, 0x6C);
    send("A0F200000D");
    assert_heard("Cs0 As0 Cs0 As0 ");
    order("0A 830100");
    expect(POLL_INTERVAL "000A");
    order("0C 830100");
    expect("8103010400 82028182");
    expect_no_more();
}

static void what_the_terminal_lacks_is_left_out(void **state)
{
    OPEN(INSTANCE("0A", "81020041 82020304", "menu_entries: 1"));
    send_data(0x10, HEX("0101000011")); /* It has event lists, and only the location status. */
    assert_noted("the terminal does not offer SET UP MENU");
    assert_noted("left out the event 04");
    expect(EVENT_LIST "01 03");
    expect_no_more();
    assert_int_equal(order("00 8701 41"), SW_CONDITIONS_NOT_SATISFIED);
    assert_noted("does not offer the applet's command of type 21");
}

static void each_applet_has_timers_of_its_own(void **state)
{
    OPEN(INSTANCE("0A", "", "timers: 1"));
    assert_int_equal(order("00 8402 0301 8600"), 0x6F01);
    order("0A 8403 00 B0F5"); /* 12:35:01 */
    expect(START_TIMER "01 A503 215310");
    order("00 8404 00 015180");
    expect(START_TIMER "02 A503 420000");
    assert_int_equal(order("00 8504 27 A40101"), SW_CONDITIONS_NOT_SATISFIED);
    assert_noted("timer 1, which belongs to the instance F00000000A");
    send(EXPIRE("02"));
    send(EXPIRE("02"));
    assert_heard("0t0 ");
    order("0A 8402 0000");
    expect("8103012701 82028182 A40101");
    send(EXPIRE("01"));
    assert_heard("");
    request("{\"verb\": \"toolkit\", \"add\": {\"command\": \"D011 " START_TIMER
            "01 A503000010\"}}");
    send(STATUS);
    expect(START_TIMER "01 A503 000010");
    send(EXPIRE("01"));
    assert_heard("");

    order("00 84020701 84020601 84020501 84020401 84020301 84020201 84020101 84020001");
    assert_int_equal(order("0A 8402 0001"), SW_CONDITIONS_NOT_SATISFIED);
    assert_noted("all eight timers");
    send(STATUS);
    expect(START_TIMER "01 A503 000010");
    send(EXPIRE("01"));
    assert_heard("0t7 ");
}

static void a_suspended_card_keeps_its_menu_and_its_timers(void **state)
{
    char resume[64] = "8076010008";
    OPEN(INSTANCE("0A", "81020041", "timers: 1, menu_entries: [{id: 1}]"));
    expect(SET_UP_MENU TITLE "8F02 0141");
    order("0A 8402 0001");
    expect(START_TIMER "01 A503 000010");
    assert_int_equal(send("8076000004 00010001"), 0x610A);
    hex_encode(bytes_from(transmit(HEX("00C000000A")), 2), resume + strlen(resume));
    vusim_reset(card);
    assert_int_equal(send(resume), SW_OK);
    assert_int_equal(send(EXPIRE("01")), SW_OK);
    assert_heard("At0 ");
}

#define TEN "41414141414141414141"
#define HUNDRED TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN

/* Of 255 bytes, 25 go before the items, and each item has 3 beside its text. */
static void a_menu_that_is_too_long_is_cut(void **state)
{
    OPEN(NULL);
    order("00 8165 00" HUNDRED "8165 01" HUNDRED);
    assert_int_equal(fetch().len, 22 + 2 * 103);
    respond("830100");
    order("00 8165 02" HUNDRED);
    assert_noted("its texts are cut to 73 characters");
    assert_int_equal(fetch().len, 22 + 3 * 76);
    respond("830100");
    send(CHOOSE("82"));
    assert_heard("0m2 ");
}

static void a_refusal_says_why(void **state)
{
    static const struct {
        const char *orders, *note;
        vusim_sw sw;
    } cases[] = {
        {"0A 8102 0141", "more menu entries than its toolkit parameters allow", 0x6A80},
        {"0A 8104 00414243", "longer than its limit of 2 bytes", 0x6A80},
        {"0A 8102 00FF", "is not UTF-8", 0x6A80},
        {"0A 8402 0001", "allow fewer timers", 0x6A80},
        {"0B 8102 0041", "has no toolkit parameters", 0x6985},
        {"00 8404 00015181", "at most 24 hours", 0x6A80},
        {"00 8302 0101", "whole minutes", 0x6A80},
        {"00 8201 7F", "an event that TS 102 223 lacks", 0x6A80},
        {"00 8781F0" HUNDRED HUNDRED TEN TEN TEN TEN, "more than 255 bytes", 0x6A80},
    };
    OPEN(INSTANCE("0A", "", "menu_entries: 1, text_length: 2"),
         "applets.F00000000B:module=F000000000");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(order(cases[i].orders), cases[i].sw);
        assert_noted(cases[i].note);
    }
}

static void a_refused_registration_fails_the_installation(void **state)
{
    struct vusim_error error;
    card = vusim_new(NULL, (const char *[]){INSTANCE("0A", "81020041", "timers: 1"), NULL}, NULL);
    assert_false(vusim_add_applet(card, &probe, &error));
    assert_non_null(strstr(error.message, "more menu entries than its toolkit parameters allow"));
}

static void texts_go_out_and_come_back(void **state)
{
    static const char *const answers[][2] = {
        {"8D06 043132333435", "12345"},      {"8D06 0031D98C5603", "12345"},
        {"8D05 0804170414", "ЗД"},           {"8D00", ""},
        {"8D09 043132333435363738", "none"}, {"", "none"},
    };
    OPEN(NULL);
    order("00 870E 546F6F6C6B697420546573742031");
    expect("8103012180 82028102 8D0F 04546F6F6C6B697420546573742031");
    order("00 8704 D097D094");
    expect("8103012180 82028102 8D05 0804170414");
    for (size_t i = 0; i < COUNT_OF(answers); i++) {
        char objects[64];
        order("00 880B 456E746572203132333435");
        assert_hex(fetch(), "8103012300 82028182 8D0C 04456E746572203132333435 91020505");
        snprintf(objects, sizeof objects, "830100 %s", answers[i][0]);
        respond(objects);
        assert_string_equal(typed, answers[i][1]);
    }
}

#define WITH_CARD(test) cmocka_unit_test_teardown(test, close_card)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_CARD(an_added_applet_sets_changes_and_hides_entries),
        WITH_CARD(instances_go_between_the_entries_of_the_profile),
        WITH_CARD(without_a_menu_in_the_profile_the_title_is_that_of_ef_sume),
        WITH_CARD(an_applets_own_commands_are_merged),
        WITH_CARD(events_and_status_go_by_priority_and_then_by_age),
        WITH_CARD(what_the_terminal_lacks_is_left_out),
        WITH_CARD(each_applet_has_timers_of_its_own),
        WITH_CARD(a_suspended_card_keeps_its_menu_and_its_timers),
        WITH_CARD(a_menu_that_is_too_long_is_cut),
        WITH_CARD(a_refusal_says_why),
        WITH_CARD(a_refused_registration_fails_the_installation),
        WITH_CARD(texts_go_out_and_come_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
