/* The card reads no more of a descriptor than its ABI has. */
#include "support.h"

#include <sys/mman.h>
#include <unistd.h>

#include "apdu/command.h"
#include "apdu/status.h"

static vusim_sw tell_parameters(vusim_channel *channel, const struct vusim_command *cmd,
                                struct vusim_buffer *rsp)
{
    assert_null(vusim_session_memory(channel));
    buffer_put(rsp, vusim_install_parameters(channel));
    return SW_OK;
}

static const struct vusim_instruction instructions[] = {
    {VUSIM_CLASS_UICC, 0x02, VUSIM_CASE_2, VUSIM_NO_SECRET, "TELL", tell_parameters}, {0}};

/* The page behind the descriptor cannot be read, so a mistake crashes without a sanitizer too. */
static void a_descriptor_of_abi_1_may_end_with_its_memory(void **state)
{
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    const size_t size = offsetof(struct vusim_applet, process);
    const struct vusim_applet old = {.abi = 1,
                                     .name = "old",
                                     .aid = BYTES(0xF0, 0, 0, 0, 1),
                                     .instructions = instructions,
                                     .transient_size = 1};
    uint8_t *pages =
        mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    assert_ptr_not_equal(pages, MAP_FAILED);
    assert_int_equal(mprotect(pages + page, page, PROT_NONE), 0);
    const struct vusim_applet *applet = memcpy(pages + page - size, &old, size);

    vusim_card *card = vusim_new(
        NULL,
        (const char *[]){"protocol=t1", "applets.F000000002={module: old, parameters: 07}", NULL},
        NULL);
    vusim_snapshot *before = vusim_snapshot_take(card, NULL);
    assert_answer(card, "00A4040C 05 F000000002", "6A82");
    assert_true(vusim_add_applet(card, applet, NULL));
    for (int round = 0; round < 2; round++) {
        assert_answer(card, "00A40400 05 F000000002 00", "6F07 8405F000000002 9000");
        assert_answer(card, "80020000 00", "07 9000");
        assert_answer(card, "B0020000 00", "6E00");
        assert_answer(card, "84020000 00", "6882");
        assert_answer(card, "00A40400 05 F000000001 00", "6F07 8405F000000001 9000");
        assert_answer(card, "80020000 00", "9000");
        assert_answer(card, "80100000 01 01", "9000");
        assert_int_equal(response_sw(vusim_transmit(card, HEX("80760000 04 00010001 00"))), SW_OK);
        assert_true(vusim_snapshot_restore(card, before, NULL));
    }
    vusim_snapshot_free(before);
    vusim_close(card);
    munmap(pages, 2 * page);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_descriptor_of_abi_1_may_end_with_its_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
