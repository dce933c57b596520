/*
 * This file says how pySim's JSON for each file maps to the fields of its layout
 * (docs/reference/fields.md).
 */
#include <stdio.h>
#include <stdlib.h>

#include "apdu/coding.h"
#include "apdu/error.h"
#include "apdu/tlv.h"
#include "codec/members.h"
#include "perso/import/pysim/decoded.h"

enum {
    AD_SIZE = 4,
    SMS_PARAMETERS_SIZE = 28,
    TAG_PUBLIC_KEYS = 0xA1, /* TS 31.102 §4.4.11.8 */
    ALPHA_UCS2 = 0x80,      /* TS 102 221 Annex A */
    /* The type of pySim's {"msisdn": "123"}: network specific, E.164 */
    NUMBER_NETWORK_ISDN = 0xB1,
    TON_NPI_EXTENSION = 0x80,
};

#define CONVERTER(name)                                                                            \
    static bool name(const struct decoded_member *member, const char *number, json_t *value,       \
                     json_t *fields, struct vusim_error *error)

CONVERTER(copy)
{
    if (json_is_null(value) || json_is_object(value) || json_is_array(value))
        return FAIL(error, "expected a single value");
    return member_set(fields, member->field, json_incref(value), error);
}

/* For a value that follows from others, or that the form's `adjust` writes */
CONVERTER(implied)
{
    return true;
}

CONVERTER(zero)
{
    return (json_is_integer(value) && json_integer_value(value) == 0) ||
           FAIL(error, "expected 0; write hex to set reserved bits");
}

CONVERTER(negated)
{
    if (!json_is_boolean(value))
        return FAIL(error, "expected true or false");
    return member_set(fields, member->field, json_boolean(json_is_false(value)), error);
}

/* A flag that says whether a list has the entry `detail`, or else the path's number */
CONVERTER(listed)
{
    const char *name = member->detail ? member->detail : number;
    if (!json_is_boolean(value))
        return FAIL(error, "expected true or false");
    json_t *list = member_list(fields, member->field, error);
    for (size_t i = json_array_size(list); i-- > 0;) {
        char storage[SCALAR_TEXT_SIZE];
        const char *text;
        if (scalar_text(json_array_get(list, i), storage, &text, error) && strcmp(text, name) == 0)
            json_array_remove(list, i);
    }
    return list && (json_is_false(value) || entry_add(list, json_string(name), error));
}

/* Where the GSM alphabet will not do, pySim prefers the UCS2 form with a base pointer. */
CONVERTER(alpha)
{
    uint8_t room[UINT8_MAX] = {0};
    json_object_del(fields, "name");
    json_object_del(fields, "name_coding");
    json_object_del(fields, "name_base");
    if (json_is_null(value) || (json_is_string(value) && json_string_length(value) == 0))
        return true;
    if (!json_is_string(value))
        return FAIL(error, "expected a text");
    return code_text(json_string_value(value), &BUFFER_OF(room), error) &&
           member_set(fields, "name", json_incref(value), error) &&
           (room[0] < ALPHA_UCS2 ||
            member_set(fields, "name_coding", json_string("ucs2_81"), error));
}

/* pySim takes a word or its number. */
static bool read_word(const struct word *words, const json_t *value, uint32_t max, uint32_t *number,
                      struct vusim_error *error)
{
    json_int_t given = json_integer_value(value);
    *number = (uint32_t)given;
    if (json_is_integer(value))
        return (given >= 0 && given <= max) || FAIL(error, "expected 0 to %u", max);
    return word_parse(words, json_is_string(value) ? json_string_value(value) : "", number, error);
}

/* TS 31.102 §4.2.18 */
CONVERTER(operation_mode)
{
    static const struct word modes[] = {
        {"normal", 0x00},
        {"type_approval", 0x80},
        {"normal_and_specific_facilities", 0x01},
        {"type_approval_and_specific_facilities", 0x81},
        {"maintenance_off_line", 0x02},
        {"cell_test", 0x04},
        {NULL, 0},
    };
    uint32_t mode;
    return read_word(modes, value, UINT8_MAX, &mode, error) &&
           member_set(fields, member->field, json_integer(mode), error);
}

/* TS 24.008 §10.5.4.7 */
static bool read_ton_npi(const json_t *type, const json_t *plan, uint8_t *ton_npi,
                         struct vusim_error *error)
{
    static const struct word types[] = {
        {"unknown", 0},    {"international", 1}, {"national", 2},    {"network_specific", 3},
        {"short_code", 4}, {"alphanumeric", 5},  {"abbreviated", 6}, {"reserved_for_extension", 7},
        {NULL, 0},
    };
    static const struct word plans[] = {
        {"unknown", 0},
        {"isdn_e164", 1},
        {"data_x121", 3},
        {"telex_f69", 4},
        {"sc_specific_5", 5},
        {"sc_specific_6", 6},
        {"national", 8},
        {"private", 9},
        {"ermes", 10},
        {"reserved_cts", 11},
        {"reserved_for_extension", 15},
        {NULL, 0},
    };
    uint32_t ton;
    uint32_t npi;
    if (!read_word(types, type, 7, &ton, error))
        return FAIL_IN(error, "type_of_number");
    if (!read_word(plans, plan, 15, &npi, error))
        return FAIL_IN(error, "numbering_plan_id");
    *ton_npi = (uint8_t)(TON_NPI_EXTENSION | ton << 4 | npi);
    return true;
}

/* A layout has the number in `field`, with a + that must agree with its type in `detail`. pySim's
 * digits may end with the filler F. */
static bool put_number(const struct decoded_member *member, const char *digits, uint8_t ton_npi,
                       json_t *fields, struct vusim_error *error)
{
    digits += *digits == '+';
    size_t len = strlen(digits);
    while (len > 0 && strchr("fF", digits[len - 1]))
        len--;
    const char *plus = len > 0 && number_is_international(ton_npi) ? "+" : "";
    return member_set(fields, member->field, json_sprintf("%s%.*s", plus, (int)len, digits),
                      error) &&
           member_set(fields, member->detail, tree_hex(BYTES(ton_npi)), error);
}

static const char *text_in(const json_t *fields, const char *key)
{
    const char *text = json_string_value(json_object_get(fields, key));
    return text ? text : "";
}

CONVERTER(type_of_number)
{
    uint8_t ton_npi;
    if (!read_ton_npi(json_object_get(value, "type_of_number"),
                      json_object_get(value, "numbering_plan_id"), &ton_npi, error))
        return false;
    if (json_is_false(json_object_get(value, "ext")))
        ton_npi &= (uint8_t)~TON_NPI_EXTENSION;
    return put_number(member, text_in(fields, member->field), ton_npi, fields, error);
}

CONVERTER(dialled)
{
    const char *digits = json_string_value(value);
    const char *type = text_in(fields, member->detail);
    if (!digits || *digits == '+')
        return FAIL(error, "expected the digits as a text, without a +");
    uint8_t usual =
        *text_in(fields, member->field) == '+' ? NUMBER_INTERNATIONAL_ISDN : NUMBER_UNKNOWN_ISDN;
    return put_number(member, digits, *type ? (uint8_t)strtoul(type, NULL, 16) : usual, fields,
                      error);
}

/* The older form of EF.MSISDN: the number alone, or a list of its plan, its type and the number */
CONVERTER(msisdn)
{
    bool is_list = json_array_size(value) == 3;
    const char *digits = json_string_value(is_list ? json_array_get(value, 2) : value);
    if (!digits)
        return FAIL(error, "expected the number as a text");
    uint8_t ton_npi = *digits == '+' ? NUMBER_INTERNATIONAL_ISDN : NUMBER_NETWORK_ISDN;
    return (!is_list ||
            read_ton_npi(json_array_get(value, 1), json_array_get(value, 0), &ton_npi, error)) &&
           put_number(member, digits, ton_npi, fields, error);
}

/* A layout has no field for a byte that is FF. */
CONVERTER(record_number)
{
    json_object_del(fields, member->field);
    return json_integer_value(value) == UNUSED_BYTE || copy(member, number, value, fields, error);
}

CONVERTER(hex_byte)
{
    uint8_t byte[1];
    const char *text = json_string_value(value);
    return parse_hex(text ? text : "", 1, &BUFFER_OF(byte), error) &&
           member_set(fields, member->field, json_integer(byte[0]), error);
}

/* The file has the schemes in the order of their priorities. */
CONVERTER(schemes)
{
    json_t *list = json_array();
    json_int_t priorities[UINT8_MAX];
    if (!member_set(fields, member->field, list, error))
        return false;
    if (!json_is_array(value) || json_array_size(value) > COUNT_OF(priorities))
        return FAIL(error, "expected a list of up to %zu", COUNT_OF(priorities));
    for (size_t i = 0; i < json_array_size(value); i++) {
        json_int_t scheme;
        json_int_t key;
        if (json_unpack(json_array_get(value, i), "{sI sI sI !}", "priority", &priorities[i],
                        "identifier", &scheme, "key_index", &key) != 0)
            return FAIL(error, "expected the numbers priority, identifier and key_index in each");
        size_t place = 0;
        for (size_t j = 0; j < i; j++)
            place += priorities[j] <= priorities[i];
        if (json_array_insert_new(list, place,
                                  json_pack("{sI sI}", "scheme", scheme, "key_index", key)) != 0)
            return FAIL_NO_MEMORY(error);
    }
    return true;
}

CONVERTER(public_keys)
{
    json_object_del(fields, member->field);
    if (!json_is_array(value))
        return FAIL(error, "expected a list");
    for (size_t i = 0; i < json_array_size(value); i++) {
        json_int_t id;
        const char *key;
        if (json_unpack(json_array_get(value, i), "{sI ss !}", "hnet_pubkey_identifier", &id,
                        "hnet_pubkey", &key) != 0)
            return FAIL(error, "expected hnet_pubkey_identifier and hnet_pubkey in each");
        json_t *list = member_list(fields, member->field, error);
        if (!list || !entry_add(list, json_pack("{sI ss}", "id", id, "public_key", key), error))
            return false;
    }
    return true;
}

/* EF.AD ends before the MNC's length if none is given, and may go on after it. */
static bool adjust_ad(json_t *value, struct vusim_buffer *coded, struct vusim_error *error)
{
    json_t *extensions = json_object_get(value, "extensions");
    json_t *owner = json_is_object(extensions) ? extensions : value;
    const char *further = text_in(owner, "extensions");
    if (!json_object_get(owner, "mnc_len"))
        coded->len--;
    return !*further || parse_hex(further, 1, coded, error) || FAIL_IN(error, "extensions");
}

/* pySim writes the length that it is given, whatever the digits are. */
static bool adjust_adn(json_t *value, struct vusim_buffer *coded, struct vusim_error *error)
{
    json_t *given = json_object_get(value, "len_of_bcd");
    json_int_t length = json_integer_value(given);
    if (given && (!json_is_integer(given) || length < 0 || length > UINT8_MAX))
        return FAIL(error, "len_of_bcd: expected 0 to 255");
    if (given)
        coded->data[coded->len - DIALLING_NUMBER_SIZE] = (uint8_t)length;
    return true;
}

/* TS 31.102 §4.2.27: the indicators have a 1 for each parameter that is absent. */
static bool adjust_smsp(json_t *value, struct vusim_buffer *coded, struct vusim_error *error)
{
    static const char *const names[] = {"tp_dest_addr", "tp_sc_addr", "tp_pid", "tp_dcs", "tp_vp"};
    json_t *indicators = json_object_get(value, "parameter_indicators");
    for (size_t i = 0; indicators && i < COUNT_OF(names); i++) {
        json_t *is_present = json_object_get(indicators, names[i]);
        if (!json_is_boolean(is_present))
            return FAIL(error, "parameter_indicators.%s: expected true or false", names[i]);
        coded->data[coded->len - SMS_PARAMETERS_SIZE] |= (uint8_t)(json_is_false(is_present) << i);
    }
    return true;
}

/* pySim writes the list of keys even if it is empty. */
static bool adjust_suci(json_t *value, struct vusim_buffer *coded, struct vusim_error *error)
{
    if (json_array_size(json_object_get(value, "hnet_pubkey_list")) == 0)
        tlv_put(coded, TAG_PUBLIC_KEYS, NO_BYTES);
    return true;
}

/* clang-format off */

#define MEMBERS(...) .members = (const struct decoded_member[]){__VA_ARGS__, {0}}
#define MEMBER(key, converter, ...) {.path = (key), .convert = (converter), __VA_ARGS__}
#define FACILITY(key, name) {key, listed, "facilities", name}
#define COPY(key, name) MEMBER(key, copy, .field = (name))
#define IMPLIED(key) {.path = (key), .convert = implied}
#define ZERO(key) {.path = (key), .convert = zero}

static const struct decoded_form forms[] = {
    {"imsi", MEMBERS(COPY("imsi", "imsi")), .size = IMSI_SIZE},
    {"iccid", MEMBERS(COPY("iccid", "iccid")), .size = ICCID_SIZE},
    {"ad", .size = AD_SIZE, .adjust = adjust_ad, MEMBERS(
        MEMBER("ms_operation_mode", operation_mode, .field = "mode"),
        FACILITY("additional_info.ciphering_indicator", "ciphering_indicator"),
        FACILITY("additional_info.csg_display_control", "csg_display_control"),
        FACILITY("additional_info.prose_services", "prose_public_safety"),
        FACILITY("additional_info.extended_drx", "extended_drx"),
        COPY("rfu", "rfu"), COPY("mnc_len", "mnc_length"), IMPLIED("extensions"),
        /* In DF.GSM */
        ZERO("rfu1"), ZERO("rfu2"), FACILITY("ofm", "ciphering_indicator"),
        COPY("extensions.rfu3", "rfu"), COPY("extensions.mnc_len", "mnc_length"),
        IMPLIED("extensions.extensions"))},
    {"acc", MEMBERS(MEMBER("ACC*", listed, .field = "classes")), .size = 2},
    {"spn", .size = 17, MEMBERS(
        MEMBER("spn", alpha, .field = "name"), COPY("rfu", "rfu"),
        COPY("show_in_hplmn", "show_plmn_at_home"),
        MEMBER("hide_in_oplmn", negated, .field = "show_spn_when_roaming"))},
    {"adn", .tail = DIALLING_NUMBER_SIZE, .adjust = adjust_adn, MEMBERS(
        MEMBER("alpha_id", alpha, .field = "name"), IMPLIED("len_of_bcd"),
        {"ton_npi", type_of_number, "number", "ton_npi"},
        {"dialing_nr", dialled, "number", "ton_npi"},
        {"msisdn", msisdn, "number", "ton_npi"},
        MEMBER("cap_conf_id", record_number, .field = "ccp_record"),
        MEMBER("ext*_record_id", record_number, .field = "ext_record"))},
    {"smsp", .tail = SMS_PARAMETERS_SIZE, .adjust = adjust_smsp, MEMBERS(
        MEMBER("alpha_id", alpha, .field = "name"), IMPLIED("parameter_indicators"),
        IMPLIED("tp_dest_addr.length"), IMPLIED("tp_sc_addr.length"),
        {"tp_dest_addr.ton_npi", type_of_number, "destination", "destination_ton_npi"},
        {"tp_dest_addr.call_number", dialled, "destination", "destination_ton_npi"},
        {"tp_sc_addr.ton_npi", type_of_number, "smsc", "smsc_ton_npi"},
        {"tp_sc_addr.call_number", dialled, "smsc", "smsc_ton_npi"},
        MEMBER("tp_pid", hex_byte, .field = "protocol_id"),
        MEMBER("tp_dcs", hex_byte, .field = "data_coding_scheme"),
        COPY("tp_vp_minutes", "validity_minutes"))},
    {"dir", MEMBERS(
        COPY("application_template.application_id", "aid"),
        COPY("application_template.application_label", "label"))},
    {"impi", MEMBERS(COPY("nai", "impi"))},
    {"impu", MEMBERS(COPY("impu", "impu"))},
    {"domain", MEMBERS(COPY("domain", "domain"))},
    {"address", MEMBERS(
        COPY("pcscf_address.address", "address"), IMPLIED("pcscf_address.type_of_address"))},
    {"routing_indicator", .size = 4, MEMBERS(
        COPY("routing_indicator", "routing_indicator"), COPY("rfu", "rfu"))},
    {"suci_calc_info", .adjust = adjust_suci, MEMBERS(
        MEMBER("prot_scheme_id_list", schemes, .field = "schemes"),
        MEMBER("hnet_pubkey_list", public_keys, .field = "keys"))},
    {"plmns", .code = decoded_plmns},
    {"plmns_with_access", .code = decoded_plmns_with_access},
    {"languages", .code = decoded_languages},
    {"ust", .code = decoded_services},
    {"est", .code = decoded_services},
    {"ist", .code = decoded_services},
    {"sst", .code = decoded_sim_services},
};

/* clang-format on */

const struct decoded_form *decoded_form_of(const struct entry *standard)
{
    const char *layout = standard ? entry_body(standard)->definition.layout : NULL;
    for (size_t i = 0; layout && i < COUNT_OF(forms); i++)
        if (strcmp(forms[i].name, layout) == 0)
            return &forms[i];
    return NULL;
}
