/* Making and changing a card while a sample of its allocations fail. */
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "../support.h"
#include "heap.h"
#include "internal.h"
#include "sampling.h"
#include "smdp.h"
#include "state.h"

/* Ends a child. `error` is NULL if the work was done. */
static void judge(bool has_right_state, long leaked, const struct vusim_error *error)
{
    const char *fault = NULL;
    if (!has_right_state)
        fault = "the card is wrong";
    else if (leaked != 0)
        fault = "memory leaks";
    else if (error && !strstr(error->message, "of memory") && !strstr(error->message, "allocate"))
        fault = "the cause is not named";
    size_t count = conclude(fault, error ? error->message : "done");
    print_message("# %zu chains\n", count);
    assert_true(!error && count > 0);
}

static const char *const settings[] = {
    "imsi=999700000000001",     "op=CDC202D5123E20F62B6D676AC72CB318",
    "EF.SPN:name=Lab",          "EF.FPLMN={plmns: [262-01]}",
    "service.gsm_access=false", NULL,
};

static void make_card(const char *profile, const char *const *assignments)
{
    struct vusim_error error;
    long blocks = heap_blocks();
    vusim_card *card = vusim_new(profile, assignments, &error);
    assert_non_null(card);
    card_state expected = state_of(card);
    vusim_close(card);

    start_failing();
    card = vusim_new(profile, assignments, &error);
    stop_failing();
    bool has_right_state = !card || state_of(card) == expected;
    const struct vusim_error *failure = card ? NULL : &error;
    vusim_close(card);
    judge(has_right_state, heap_blocks() - blocks, failure);
}

static void a_new_card_is_whole_or_not_there(void **state)
{
    make_card(*state, *state ? NULL : settings);
}

static char pki_folder[] = "/tmp/vusim-XXXXXX";

static int make_pki(void **state)
{
    static struct smdp smdp;
    assert_non_null(mkdtemp(pki_folder));
    smdp_start(&smdp, pki_folder);
    thin_out_libcrypto();
    return 0;
}

static int remove_pki(void **state)
{
    char path[sizeof pki_folder + sizeof PKI_FILE];
    snprintf(path, sizeof path, "%s/" PKI_FILE, pki_folder);
    return unlink(path) | rmdir(pki_folder);
}

static void a_new_euicc_is_whole_or_not_there(void **state)
{
    char pki[sizeof "euicc_pki=" + sizeof pki_folder];
    snprintf(pki, sizeof pki, "euicc_pki=%s", pki_folder);
    make_card(EUICC_PROFILE, (const char *[]){pki, NULL});
    make_card("euicc", NULL); /* This one makes its own certificates. */
}

static void a_change_is_whole_or_not_made(void **state)
{
    struct vusim_error error;
    const struct recipe recipe = {.assignments = (const char *[]){"EF.Long=01", "sqn=64", NULL}};
    long blocks = heap_blocks();
    vusim_card *card = vusim_new(PROFILE, NULL, &error);
    assert_true(card && card_change(card, &recipe, &error));
    card_state after = state_of(card);
    vusim_close(card);
    assert_non_null(card = vusim_new(PROFILE, NULL, &error));
    card_state before = state_of(card);
    assert_true(before != after);

    start_failing();
    bool done = card_change(card, &recipe, &error);
    stop_failing();
    bool has_right_state = state_of(card) == (done ? after : before);
    vusim_close(card);
    judge(has_right_state, heap_blocks() - blocks, done ? NULL : &error);
}

static void a_swap_is_whole_or_not_made(void **state)
{
    struct vusim_error error;
    const char *const *requests = *state; /* The last is the one that may fail. */
    long blocks = heap_blocks();
    card_state states[2];
    vusim_card *card = NULL;
    for (size_t run = 0; run < COUNT_OF(states); run++) {
        vusim_close(card);
        assert_non_null(card = vusim_new(NULL, NULL, &error));
        for (const char *const *request = requests; request[run]; request++)
            assert_true(vusim_request(card, *request, &error));
        states[run] = state_of(card);
    }
    assert_true(states[0] != states[1]);
    while (requests[1])
        requests++;

    start_failing();
    bool done = vusim_request(card, *requests, &error);
    stop_failing();
    bool has_right_state = state_of(card) == states[!done];
    vusim_close(card);
    judge(has_right_state, heap_blocks() - blocks, done ? NULL : &error);
}

#define SNAPSHOT "{\"verb\": \"snapshot\", \"name\": \"a\"}"
#define SWAP "{\"verb\": \"insert\", \"changes\": [\"imsi=999700000000001\"]}"
#define RESTORE "{\"verb\": \"restore\", \"name\": \"a\"}"

/* An argument is a pattern for the names of the tests to run. */
int main(int argc, char **argv)
{
    cmocka_set_test_filter(argc > 1 ? argv[1] : NULL);
    sqlite3_config(SQLITE_CONFIG_SINGLETHREAD); /* a child could not enter its parent's mutex */
    heap_install();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_new_card_is_whole_or_not_there),
        {"a_new_card_from_a_file", a_new_card_is_whole_or_not_there, NULL, NULL, (void *)PROFILE},
        {"a_new_card_with_applets", a_new_card_is_whole_or_not_there, NULL, NULL,
         (void *)GP_PROFILE},
        cmocka_unit_test(a_change_is_whole_or_not_made),
        {"a_swap", a_swap_is_whole_or_not_made, NULL, NULL, (const char *[]){SWAP, NULL}},
        {"a_swap_back", a_swap_is_whole_or_not_made, NULL, NULL,
         (const char *[]){SNAPSHOT, SWAP, RESTORE, NULL}},
        /* This one comes last, as it fixes the random bytes and thins the sample out. */
        cmocka_unit_test_setup_teardown(a_new_euicc_is_whole_or_not_there, make_pki, remove_pki),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
