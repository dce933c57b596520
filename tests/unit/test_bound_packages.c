/* The card's BSP opens the segments that other programs have protected. */
#include "apdu/tlv.h"
#include "auth/bsp.h"
#include "support.h"

enum {
    SECRET = 1,
    HOST_ID,
    EID,
    SEGMENTS,
    PLAIN,
    COLUMNS
};

/* Opens segments up to the first that fails. */
static enum bsp_verdict open_all(const char *const *row, bytes_t rest, struct vusim_buffer *plain)
{
    struct bsp bsp;
    assert_true(bsp_start(&bsp, HEX(row[SECRET]), HEX(row[HOST_ID]), HEX(row[EID])));
    enum bsp_verdict verdict = BSP_OPENED;
    while (verdict == BSP_OPENED && rest.len > 0) {
        bytes_t segment = rest;
        if (tlv_next(&rest, &(struct tlv){0}))
            segment.len -= rest.len;
        verdict = bsp_open(&bsp, segment, plain);
    }
    return verdict;
}

static void check_package(const char *const *row)
{
    uint8_t bytes[HEX_SIZE_MAX];
    struct vusim_buffer plain = BUFFER_OF(bytes);
    assert_int_equal(open_all(row, HEX(row[SEGMENTS]), &plain), BSP_OPENED);
    assert_hex(buffer_bytes(&plain), row[PLAIN]);
}

static void check_each_changed_byte(const char *const *row)
{
    uint8_t changed[HEX_SIZE_MAX];
    uint8_t bytes[HEX_SIZE_MAX];
    bytes_t segments = hex_into(row[SEGMENTS], changed);
    for (size_t i = 0; i < segments.len; i++) {
        changed[i] ^= 1;
        enum bsp_verdict verdict = open_all(row, segments, &BUFFER_OF(bytes));
        assert_true(verdict == BSP_WRONG_MAC || verdict == BSP_WRONG_LENGTH);
        changed[i] ^= 1;
    }
}

static void published_packages_decrypt(void **state)
{
    assert_int_equal(check_vectors("bound_packages", COLUMNS, check_package), 2);
}

static void every_byte_is_protected(void **state)
{
    assert_int_equal(check_vectors("bound_packages", COLUMNS, check_each_changed_byte), 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(published_packages_decrypt),
        cmocka_unit_test(every_byte_is_protected),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
