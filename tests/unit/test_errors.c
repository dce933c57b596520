/* An error's details tell its cause, whatever its text says. */
#include "support.h"

#include <stdio.h>

#include "apdu/error.h"

static void details_survive_prefixes_and_copies(void **state)
{
    char long_path[2 * sizeof(struct vusim_error)] = {0};
    memset(long_path, 'p', sizeof long_path - 1);
    struct vusim_error error = error_no_memory();
    error_set_file(&error, long_path);
    error_prefix(&error, "%s", long_path);
    error_prefix(&error, "%s", long_path);
    struct vusim_error copy = error;
    assert_int_equal(error_code(&copy), ERROR_NO_MEMORY);
    assert_true(error_names_file(&copy, long_path));
    assert_false(error_names_file(&copy, long_path + 1));
    assert_non_null(strstr(copy.message, ": out of memory"));
}

static void a_new_text_clears_the_details(void **state)
{
    struct vusim_error error;
    assert_false(FAIL_AS(&error, ERROR_CARD_IN_USE, "busy"));
    error_set_file(&error, "a.card");
    assert_int_equal(error_code(&error), ERROR_CARD_IN_USE);
    error_set(&error, "a.card: another cause");
    assert_int_equal(error_code(&error), ERROR_OTHER);
    assert_false(error_names_file(&error, "a.card"));
}

static void a_users_text_cannot_pass_for_a_cause(void **state)
{
    struct vusim_error error;
    error_set(&error, "unknown key: %s", "out of memory");
    assert_false(error_is_no_memory(&error));
}

static void an_applets_text_may_fill_the_whole_message(void **state)
{
    struct vusim_error error = error_no_memory();
    snprintf(error.message, sizeof error.message, "%*s", (int)sizeof error.message - 1, "full");
    error_prefix(&error, "applet");
    assert_int_equal(error_code(&error), ERROR_OTHER);
    assert_non_null(strstr(error.message, "full"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(details_survive_prefixes_and_copies),
        cmocka_unit_test(a_new_text_clears_the_details),
        cmocka_unit_test(a_users_text_cannot_pass_for_a_cause),
        cmocka_unit_test(an_applets_text_may_fill_the_whole_message),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
