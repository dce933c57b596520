/* A card in a program: snapshots, changes while it runs, and its card file. */
#include "support.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "internal.h"
#include "privileged.h"

#define VERIFY_ADM "0020000A 08 3838383838383838"
#define WRONG_PIN2 "00200081 08 30303030FFFFFFFF"
#define PIN2_TRIES "00200081"
#define SELECT_USIM "00A4040C 07 A0000000871002"
#define CREATE_LINEAR_2F31                                                                         \
    "00E00000 21 621F 820442210001 83022F31 8A0105 AB0A80017F90008401D49000 80020003 8800"
#define CREATE_TRANSPARENT_2F30                                                                    \
    "00E00000 1F 621D 82024121 83022F30 8A0105 AB0A80017F90008401D49000 80020002 8800"

static struct vusim_error error;

struct fixture {
    vusim_card *card;
    vusim_snapshot *snapshot;
    char folder[32], path[64];
};

static int set_up(void **state)
{
    struct fixture *f = *state = calloc(1, sizeof *f);
    assert_non_null(f);
    snprintf(f->folder, sizeof f->folder, "/tmp/vusim-XXXXXX");
    assert_non_null(mkdtemp(f->folder));
    snprintf(f->path, sizeof f->path, "%s/card", f->folder);
    assert_non_null(f->card = vusim_new(NULL, NULL, &error));
    return 0;
}

static int tear_down(void **state)
{
    struct fixture *f = *state;
    vusim_close(f->card);
    vusim_snapshot_free(f->snapshot);
    unlink(f->path);
    int result = rmdir(f->folder);
    free(f);
    return result;
}

static void take(struct fixture *f)
{
    assert_non_null(f->snapshot = vusim_snapshot_take(f->card, &error));
}

static void restore(struct fixture *f)
{
    assert_true(vusim_snapshot_restore(f->card, f->snapshot, &error));
}

static void reopen(struct fixture *f)
{
    vusim_close(f->card);
    assert_non_null(f->card = vusim_open(f->path, VUSIM_OPEN_SYNC_NORMAL, &error));
}

static void move_to_file(struct fixture *f)
{
    assert_true(vusim_save(f->card, f->path, 0, &error));
    reopen(f);
}

static bool change(struct fixture *f, const char *assignment)
{
    return card_change(f->card, &(struct recipe){.assignments = (const char *[]){assignment, NULL}},
                       &error);
}

static void change_files(struct fixture *f, const char *entry)
{
    FILE *profile = fopen(f->path, "w");
    assert_non_null(profile);
    fprintf(profile, "files:\n  %s\n", entry);
    fclose(profile);
    if (!card_change(f->card, &(struct recipe){.profile = f->path}, &error))
        fail_msg("%s", error.message);
}

static void restoring_brings_back_content_and_tries_and_resets(void **state)
{
    struct fixture *f = *state;
    assert_answer(f->card, WRONG_PIN2, "63C2");
    take(f);
    for (int round = 0; round < 2; round++) {
        assert_answer(f->card, WRONG_PIN2, "63C1");
        assert_answer(f->card, "00D68500 02 6465", "9000");
        assert_answer(f->card, VERIFY_ADM, "9000");
        restore(f);
        assert_answer(f->card, "00B00000 02", "6986");
        assert_answer(f->card, "00D68800 01 00", "6982");
        assert_answer(f->card, "00B08500 02", "656E 9000");
        assert_answer(f->card, PIN2_TRIES, "63C2");
    }
}

static void restoring_undoes_creation_deletion_and_resizing_in_a_card_file(void **state)
{
    struct fixture *f = *state;
    move_to_file(f);
    assert_answer(f->card, VERIFY_ADM, "9000");
    assert_answer(f->card, CREATE_TRANSPARENT_2F30, "9000");
    take(f);
    assert_answer(f->card, "80D40000 0A 6208 83022F30 80020004", "9000");
    assert_answer(f->card, "00E40000 02 2F05", "9000");
    assert_answer(f->card, "00E40000 02 7F10", "9000");
    assert_answer(f->card, CREATE_LINEAR_2F31, "9000");
    restore(f);
    for (int round = 0; round < 2; round++, reopen(f)) {
        assert_answer(f->card, "00A4000C 02 2F31", "6A82");
        assert_answer(f->card, "00A4000C 02 2F30", "9000");
        assert_answer(f->card, "00B00000 00", "6C02");
        assert_answer(f->card, "00B08500 02", "656E 9000");
        assert_answer(f->card, "00A4080C 06 7F105F3A4F30", "9000");
    }
}

static void a_row_that_another_file_has_taken_is_given_back(void **state)
{
    struct fixture *f = *state;
    move_to_file(f);
    assert_answer(f->card, VERIFY_ADM, "9000");
    assert_answer(f->card, CREATE_TRANSPARENT_2F30, "9000");
    take(f);
    assert_answer(f->card, "00E40000 02 2F30", "9000");
    assert_answer(f->card, CREATE_LINEAR_2F31, "9000");
    restore(f);
    reopen(f);
    assert_answer(f->card, "00A4000C 02 2F31", "6A82");
    assert_answer(f->card, "00A4000C 02 2F30", "9000");
}

static void a_snapshot_outlives_its_card_and_suits_another(void **state)
{
    struct fixture *f = *state;
    assert_answer(f->card, WRONG_PIN2, "63C2");
    take(f);
    vusim_close(f->card);
    assert_non_null(f->card = vusim_new("empty", (const char *[]){"protocol=t1", NULL}, &error));
    restore(f);
    assert_answer(f->card, SELECT_USIM, "9000");
    assert_answer(f->card, PIN2_TRIES, "63C2");
    assert_answer(f->card, "00B08700 00", "6C09");
}

static void a_suspension_in_a_snapshot_can_be_resumed(void **state)
{
    struct fixture *f = *state;
    assert_answer(f->card, VERIFY_ADM, "9000");
    assert_answer(f->card, "00E40000 02 2F05", "9000");
    assert_answer(f->card, CREATE_TRANSPARENT_2F30, "9000");
    assert_answer(f->card, "00D60000 02 1234", "9000");
    assert_answer(f->card, "80760000 04 00010001", "610A");
    uint8_t resume[5 + VUSIM_TOKEN_SIZE] = {0x80, 0x76, 0x01, 0x00, VUSIM_TOKEN_SIZE};
    memcpy(resume + 5, vusim_transmit(f->card, HEX("00C00000 0A")).data + 2, VUSIM_TOKEN_SIZE);
    take(f);
    assert_answer(f->card, "00E40000 02 2F30", "9000");
    restore(f);
    assert_hex(vusim_transmit(f->card, BYTES_OF(resume)), "9000");
    assert_answer(f->card, "00B00000 02", "1234 9000");
}

static void what_cannot_be_stored_leaves_memory_and_session(void **state)
{
    struct fixture *f = *state;
    char elsewhere[sizeof f->path + 1];
    snprintf(elsewhere, sizeof elsewhere, "%s2", f->path);
    move_to_file(f);
    take(f);
    assert_answer(f->card, VERIFY_ADM, "9000");
    assert_answer(f->card, CREATE_TRANSPARENT_2F30, "9000");
    assert_int_equal(rename(f->path, elsewhere), 0);
    assert_false(vusim_snapshot_restore(f->card, f->snapshot, &error));
    assert_non_null(strstr(error.message, "moved"));
    assert_false(change(f, "protocol=t1"));
    assert_int_equal(rename(elsewhere, f->path), 0);
    assert_answer(f->card, "00B00000 00", "6C02");
    assert_answer(f->card, "00E40000 02 2F30", "9000");
}

static void a_change_keeps_the_session_and_shows_at_once(void **state)
{
    struct fixture *f = *state;
    assert_answer(f->card, VERIFY_ADM, "9000");
    assert_answer(f->card, "00700000 01", "01 9000");
    assert_answer(f->card, "01A4000C 02 2F05", "9000");
    assert_false(change(f, "EF.PL=not hex"));
    assert_true(change(f, "EF.PL=6465"));
    assert_answer(f->card, "01B00000 02", "6465 9000");
    assert_answer(f->card, "00D68800 01 00", "9000");
    assert_answer(f->card, "00B00000 00", "6C05");
    assert_true(change(f, "protocol=t1"));
    assert_int_equal(vusim_transmit(f->card, HEX("00B00000 00")).len, 5 + 2);
    assert_true(change(f, "pin1_enabled=true"));
    assert_answer(f->card, "01D60000 02 656E", "6982");
}

static void a_change_of_the_tree_keeps_the_selection_that_still_exists(void **state)
{
    struct fixture *f = *state;
    assert_true(change(f, "EF.IMSI=080910101032547698"));
    assert_answer(f->card, SELECT_USIM, "9000");
    assert_answer(f->card, "00A4000C 02 6F07", "9000");
    assert_answer(f->card, "00700000 01", "01 9000");
    assert_answer(f->card, "01A4000C 02 2F05", "9000");
    change_files(f, "EF.PL: {remove: true}");
    assert_answer(f->card, "00B00000 09", "080910101032547698 9000");
    assert_answer(f->card, "01B00000 02", "6986");
    change_files(f, "ADF.USIM: {remove: true}");
    assert_answer(f->card, "00B00000 09", "6986");
    assert_answer(f->card, "00A4000C 02 7FFF", "6A82");
}

static void a_record_pointer_beyond_the_changed_file_is_dropped(void **state)
{
    struct fixture *f = *state;
    assert_answer(f->card, VERIFY_ADM, "9000");
    assert_answer(f->card, CREATE_LINEAR_2F31, "9000");
    assert_answer(f->card, "00DC0003 01 AA", "9000");
    assert_true(change(f, "sqn=32"));
    assert_answer(f->card, "00B20004 01", "AA 9000");
    change_files(f, "2F31: {records: 1, content: [BB]}");
    assert_answer(f->card, "00B20003 01", "BB 9000");
}

static void bad_arguments_are_refused_with_or_without_an_error(void **state)
{
    struct fixture *f = *state;
    assert_null(vusim_new("no such profile", NULL, NULL));
    assert_null(vusim_open(f->path, 0, NULL));
    assert_null(vusim_open(NULL, 0, NULL));
    assert_false(vusim_save(f->card, NULL, 0, NULL));
    assert_false(vusim_save(f->card, f->path, VUSIM_SAVE_REPLACE | 2, &error));
    assert_non_null(strstr(error.message, "no flag 0x2"));
    assert_true(vusim_save(f->card, f->path, 0, NULL));
    assert_false(vusim_save(f->card, f->path, 0, NULL));
    assert_null(vusim_open(f->path, 0x100, &error));
    assert_non_null(strstr(error.message, "no flag 0x100"));
    assert_hex(vusim_transmit(f->card, NO_BYTES), "6700");
}

/* Without SQLite's lock on it, another process would take the card's log for a leftover. */
static void reading_an_open_card_file_as_a_profile_keeps_it_locked(void **state)
{
    struct fixture *f = *state;
    move_to_file(f);
    vusim_card *copy = vusim_new(f->path, NULL, &error);
    assert_non_null(copy);
    vusim_close(copy);
    assert_null(vusim_open(f->path, 0, &error));
    assert_non_null(strstr(error.message, "in use"));

    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    int fd = open(f->path, O_RDWR);
    assert_int_equal(fcntl(fd, F_OFD_GETLK, &lock), 0);
    close(fd);
    assert_int_equal(lock.l_type, F_RDLCK);
}

#define WITH_CARD(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_CARD(restoring_brings_back_content_and_tries_and_resets),
        WITH_CARD(restoring_undoes_creation_deletion_and_resizing_in_a_card_file),
        WITH_CARD(a_row_that_another_file_has_taken_is_given_back),
        WITH_CARD(a_snapshot_outlives_its_card_and_suits_another),
        WITH_CARD(a_suspension_in_a_snapshot_can_be_resumed),
        WITH_CARD(what_cannot_be_stored_leaves_memory_and_session),
        WITH_CARD(a_change_keeps_the_session_and_shows_at_once),
        WITH_CARD(a_change_of_the_tree_keeps_the_selection_that_still_exists),
        WITH_CARD(a_record_pointer_beyond_the_changed_file_is_dropped),
        WITH_CARD(bad_arguments_are_refused_with_or_without_an_error),
        WITH_CARD(reading_an_open_card_file_as_a_profile_keeps_it_locked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
