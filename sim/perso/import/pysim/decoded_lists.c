/*
 * This file encodes the files that pySim decodes as a list of equal entries, and the service
 * tables.
 */
#include <stdio.h>

#include "apdu/coding.h"
#include "apdu/error.h"
#include "codec/field.h"
#include "codec/services.h"
#include "perso/import/pysim/decoded.h"

enum {
    ACCESS_SIZE = 2,
    LANGUAGE_SIZE = 2,
    EUTRAN = 0x4000,
    EUTRAN_MODES = 0x3000,
};

/* TS 31.102 §4.2.5 */
static const struct word technologies[] = {
    {"UTRAN", 0x8000},
    {"E-UTRAN", EUTRAN},
    {"E-UTRAN WB-S1", 0x6000},
    {"E-UTRAN NB-S1", 0x5000},
    {"NG-RAN", 0x0800},
    {"GSM", 0x0084},
    {"EC-GSM-IoT", 0x0088},
    {"GSM COMPACT", 0x0040},
    {"cdma2000 HRPD", 0x0020},
    {"cdma2000 1xRTT", 0x0010},
    {NULL, 0},
};

typedef bool entry_coder(json_t *entry, struct vusim_buffer *out, struct vusim_error *error);

/* A null stands for an entry that is `unused`. */
static bool code_list(json_t *list, entry_coder *code, bytes_t unused, struct vusim_buffer *out,
                      struct vusim_error *error)
{
    if (!json_is_array(list))
        return FAIL(error, "expected a JSON list, as read_binary_decoded prints it");
    for (size_t i = 0; i < json_array_size(list); i++) {
        json_t *entry = json_array_get(list, i);
        if (json_is_null(entry))
            buffer_put(out, unused);
        else if (!code(entry, out, error))
            return FAIL_IN(error, "entry %zu", i + 1);
    }
    return true;
}

static bool code_network(const char *mcc, const char *mnc, struct vusim_buffer *out,
                         struct vusim_error *error)
{
    if (!check_digits(mcc, MCC_LENGTH, MCC_LENGTH, error))
        return FAIL_IN(error, "mcc");
    if (!check_digits(mnc, 2, 3, error))
        return FAIL_IN(error, "mnc");
    char digits[PLMN_DIGITS_MAX + 1];
    uint8_t plmn[PLMN_SIZE];
    snprintf(digits, sizeof digits, "%s%s", mcc, mnc);
    code_plmn(digits, (unsigned)strlen(mnc), plmn);
    buffer_put(out, BYTES_OF(plmn));
    return true;
}

static bool code_plain_entry(json_t *entry, struct vusim_buffer *out, struct vusim_error *error)
{
    const char *mcc;
    const char *mnc;
    if (json_unpack(entry, "{ss ss !}", "mcc", &mcc, "mnc", &mnc) != 0)
        return FAIL(error, "expected null, or the texts mcc and mnc");
    return code_network(mcc, mnc, out, error);
}

static bool code_entry_with_access(json_t *entry, struct vusim_buffer *out,
                                   struct vusim_error *error)
{
    const char *mcc;
    const char *mnc;
    json_t *names;
    if (json_unpack(entry, "{ss ss so !}", "mcc", &mcc, "mnc", &mnc, "act", &names) != 0 ||
        !json_is_array(names))
        return FAIL(error, "expected null, or the texts mcc and mnc and the list act");
    uint32_t access = 0;
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        uint32_t bits;
        if (!word_parse(technologies, name ? name : "", &bits, error))
            return FAIL_IN(error, "act");
        access |= bits;
    }
    if ((access & EUTRAN_MODES) == EUTRAN_MODES)
        access &= ~(uint32_t)EUTRAN_MODES;
    if (!code_network(mcc, mnc, out, error))
        return false;
    buffer_put_number(out, access, ACCESS_SIZE);
    return true;
}

static bool code_language(json_t *entry, struct vusim_buffer *out, struct vusim_error *error)
{
    const char *code = json_string_value(entry);
    if (!code || strlen(code) != LANGUAGE_SIZE)
        return FAIL(error, "expected null, or two letters such as \"en\"");
    buffer_put(out, bytes_of_text(code));
    return true;
}

bool decoded_plmns(json_t *value, struct vusim_buffer *out, struct vusim_error *error)
{
    return code_list(value, code_plain_entry, BYTES(0xFF, 0xFF, 0xFF), out, error);
}

bool decoded_plmns_with_access(json_t *value, struct vusim_buffer *out, struct vusim_error *error)
{
    return code_list(value, code_entry_with_access, BYTES(0xFF, 0xFF, 0xFF, 0, 0), out, error);
}

bool decoded_languages(json_t *value, struct vusim_buffer *out, struct vusim_error *error)
{
    return code_list(value, code_language, BYTES(0xFF, 0xFF), out, error);
}

/* Each service has a bit for each of `flags`. The table ends with the highest service named. */
static bool code_services(json_t *services, const char *const *flags, size_t width,
                          struct vusim_buffer *out, struct vusim_error *error)
{
    for (EACH_KEY(key, services)) {
        uint64_t number;
        if (!parse_number(key, 1, SERVICE_MAX, &number, error))
            return FAIL_IN(error, "a service's number");
        for (size_t i = 0; i < width; i++) {
            size_t bit = (size_t)(number - 1) * width + i;
            json_t *flag = json_object_get(json_object_get(services, key), flags[i]);
            if (!json_is_boolean(flag))
                return FAIL(error, "service %s: %s: expected true or false", key, flags[i]);
            while (out->len <= bit / 8)
                buffer_put_number(out, 0, 1);
            out->data[bit / 8] |= (uint8_t)(json_is_true(flag) << bit % 8);
        }
    }
    return true;
}

bool decoded_services(json_t *value, struct vusim_buffer *out, struct vusim_error *error)
{
    return code_services(value, (const char *const[]){"activated"}, 1, out, error);
}

bool decoded_sim_services(json_t *value, struct vusim_buffer *out, struct vusim_error *error)
{
    return code_services(value, (const char *const[]){"allocated", "activated"}, 2, out, error);
}
