/* Access rules in the expanded and compact formats: TS 102 221 §9.2 and Annex E. */
#include "support.h"

#include "apdu/command.h"
#include "fs/access.h"

#define PIN_1 "A406830101950108"
#define PIN_2 "A406830102950108"

enum {
    NONE = 0,
    FIRST = 1 << 1,
    SECOND = 1 << 2,
    INS_READ = 0xB0,
};

static bool grants_in(enum fcp_tag format, const char *rule, enum vusim_access mode, uint8_t ins,
                      key_set satisfied)
{
    vusim_file file = {.fcp = &(struct fcp){.security_format = format, .security = HEX(rule)}};
    file.original = &file;
    struct vusim_command command = {.cla = 0x80, .ins = ins, .p1 = 1, .p2 = 2};
    return access_granted(&file, &(struct access_request){mode, &command, satisfied, 1});
}

static bool grants(const char *rule, enum vusim_access mode, uint8_t ins, key_set satisfied)
{
    return grants_in(TAG_SECURITY_EXPANDED, rule, mode, ins, satisfied);
}

static bool reads(const char *rule, key_set satisfied)
{
    return grants(rule, VUSIM_ACCESS_READ, INS_READ, satisfied);
}

static void example_of_annex_e(void **state)
{
    const char *rule = "800102 A010" PIN_1 PIN_2 "800101 9000";
    assert_true(reads(rule, NONE));
    assert_false(grants(rule, VUSIM_ACCESS_UPDATE, 0xD6, NONE));
    assert_true(grants(rule, VUSIM_ACCESS_UPDATE, 0xD6, FIRST));
    assert_true(grants(rule, VUSIM_ACCESS_UPDATE, 0xD6, SECOND));
    assert_false(grants(rule, VUSIM_ACCESS_ACTIVATE, 0x44, FIRST | SECOND));
}

static void conditions_in_a_row_must_all_hold(void **state)
{
    static const char *const rules[] = {"800101" PIN_1 PIN_2, "800101 AF10" PIN_1 PIN_2 "FFFF"};
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        assert_false(reads(rules[i], FIRST));
        assert_false(reads(rules[i], SECOND));
        assert_true(reads(rules[i], FIRST | SECOND));
    }
}

static void any_covering_mode_will_do(void **state)
{
    const char *rule = "800101" PIN_1 "800103" PIN_2;
    assert_true(reads(rule, FIRST));
    assert_true(reads(rule, SECOND));
    assert_false(reads(rule, NONE));
}

static void modes_that_describe_a_command(void **state)
{
    const enum vusim_access mode = VUSIM_ACCESS_BY_INSTRUCTION;
    assert_true(grants("840132 9000", mode, INS_INCREASE, NONE));
    assert_true(grants("8402D432 9000", mode, INS_INCREASE, NONE));
    assert_true(grants("8F0480320102 9000", mode, INS_INCREASE, NONE));
    assert_false(grants("8F0480320103 9000", mode, INS_INCREASE, NONE));
    assert_false(grants("8401D4 9000", mode, INS_INCREASE, NONE));
    assert_false(grants("80017F 9000", mode, INS_INCREASE, NONE));
}

/* §9.2.0 */
static void what_is_not_understood_grants_nothing(void **state)
{
    static const char *const rules[] = {
        "",
        "FFFF",
        "9000",
        "800101",
        "800101 9700",
        "800101 800102 9000",
        "800101 9000 A406",
        "80020101 9000",
        "800101 B400",
        "800101 A000",
        "800101 AF00",
        "800101 A400",
        "800101 A406830121950108",
        "800101 A003 9000 A4",
        "800101 A00AA008A006A004A0029000",
        "9C01B0 9000",
    };
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        assert_false(reads(rules[i], FIRST | SECOND));
}

static void compact_rules(void **state)
{
    const key_set adm = key_set_of(VUSIM_ADM1);
    const struct {
        const char *rule;
        enum vusim_access mode;
        key_set enough, not_enough;
    } cases[] = {
        {"03 10 00", VUSIM_ACCESS_UPDATE, FIRST, adm},         /* §9.2.5 */
        {"1B 90 90 90 00", VUSIM_ACCESS_ACTIVATE, adm, FIRST}, /* Annex E.2.3 */
        {"26 1A 00 00", VUSIM_ACCESS_TERMINATE, adm, FIRST},   /* a sysmoISIM-SJA5's MF */
        {"01 FF 03 00 12", VUSIM_ACCESS_READ, SECOND, FIRST},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_true(
            grants_in(TAG_SECURITY_COMPACT, cases[i].rule, cases[i].mode, 0, cases[i].enough));
        assert_false(
            grants_in(TAG_SECURITY_COMPACT, cases[i].rule, cases[i].mode, 0, cases[i].not_enough));
    }
    assert_true(grants_in(TAG_SECURITY_COMPACT, "03 10 00", VUSIM_ACCESS_READ, 0, NONE));
    static const char *const refusing[] = {"", "01", "02 00", "03 00", "01 FF", "01 20", "01 D1"};
    for (size_t i = 0; i < COUNT_OF(refusing); i++)
        assert_false(
            grants_in(TAG_SECURITY_COMPACT, refusing[i], VUSIM_ACCESS_READ, 0, FIRST | adm));
    assert_false(grants_in(TAG_SECURITY_COMPACT, "01 00", VUSIM_ACCESS_BY_INSTRUCTION, 0, adm));
}

static void the_keys_that_a_rule_names(void **state)
{
    const char *nested = "800101 A012 A406830101950108 AF08 A406830102950108";
    assert_int_equal(access_rule_keys(TAG_SECURITY_EXPANDED, HEX(nested)), FIRST | SECOND);
    assert_int_equal(access_rule_keys(TAG_SECURITY_EXPANDED, HEX("800101 A404 83020101")), NONE);
    assert_int_equal(access_rule_keys(TAG_SECURITY_EXPANDED, HEX("800101 A403 950108")), NONE);
    assert_int_equal(access_rule_keys(TAG_SECURITY_COMPACT, HEX("03 12 00")), SECOND);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(example_of_annex_e),
        cmocka_unit_test(conditions_in_a_row_must_all_hold),
        cmocka_unit_test(any_covering_mode_will_do),
        cmocka_unit_test(modes_that_describe_a_command),
        cmocka_unit_test(compact_rules),
        cmocka_unit_test(the_keys_that_a_rule_names),
        cmocka_unit_test(what_is_not_understood_grants_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
