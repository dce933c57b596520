/* The SUCI against the test data of TS 33.501 Annex C.4. */
#include "support.h"

#include <stdio.h>

#include "auth/suci.h"

enum column {
    SCHEME = 1,
    SUPI_TYPE,
    SUPI,
    HOME_KEY = 5,
    EPHEMERAL,
    OUTPUT = 11,
    COLUMN_COUNT
};

enum {
    KEY_ID = 27,
};

/* The IMSI of the annex has an MNC of three digits. */
static struct supi split(const char *type, const char *text)
{
    bytes_t all = bytes_of_text(text);
    size_t at = strcspn(text, "@");
    if (strcmp(type, "imsi") == 0)
        return (struct supi){SUPI_IMSI, bytes_from(all, 6), .mcc = bytes_slice(all, 0, 3),
                             .mnc = bytes_slice(all, 3, 3)};
    return (struct supi){SUPI_NETWORK_SPECIFIC, bytes_slice(all, 0, at),
                         .realm = bytes_from(all, at + 1)};
}

static void check(const char *const *set)
{
    bool is_null = strcmp(set[SCHEME], "null") == 0;
    uint8_t scheme = is_null ? 0 : (uint8_t)(set[SCHEME][0] - 'A' + 1);
    uint8_t key_id = is_null ? 0 : KEY_ID;
    struct suci_request request = {
        .supi = split(set[SUPI_TYPE], set[SUPI]),
        .routing_indicator = bytes_of_text("678"),
        .protection = {scheme, key_id, HEX(is_null ? "" : set[HOME_KEY])},
    };
    uint8_t storage[HEX_SIZE_MAX] = {0};
    struct vusim_buffer out = BUFFER_OF(storage);
    assert_true(suci_put(&request, HEX(is_null ? "" : set[EPHEMERAL]).data, &out));

    char expected[HEX_SIZE_MAX];
    if (request.supi.type == SUPI_IMSI) {
        snprintf(expected, sizeof expected, "01 722410 76F8 %02X %02X %s", scheme, key_id,
                 set[OUTPUT]);
        assert_hex(buffer_bytes(&out), expected);
    } else {
        snprintf(expected, sizeof expected, "\x11type1.rid678.schid%u.%s%s@3gpp.com", scheme,
                 is_null ? "" : "hnkey27.", set[OUTPUT]);
        assert_string_equal(storage, expected);
    }
}

static void every_test_set(void **state)
{
    assert_int_equal(check_vectors("ts33501_suci", COLUMN_COUNT, check), 6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_test_set),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
