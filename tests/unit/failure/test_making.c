/* Making and changing a card while allocations fail. A profile takes too many to start again for
 * each, so the process forks at the first from each chain of callers, and there it fails. */
#include <execinfo.h>
#include <signal.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../support.h"
#include "heap.h"
#include "internal.h"
#include "state.h"

enum {
    CHAIN_LENGTH = 11,
    REPORT_COUNT_MAX = 5,
    HANG_SECONDS = 60,
    CHAIN_COUNT_MAX = 1 << 15,
};

static uint64_t chains[CHAIN_COUNT_MAX];
static size_t chain_count, failure_count;
static void *callers[CHAIN_LENGTH];
static bool is_child;

static bool is_new_chain(void)
{
    int count = backtrace(callers, CHAIN_LENGTH);
    uint64_t chain = hash(0, (bytes_t){(const uint8_t *)callers, (size_t)count * sizeof *callers});
    size_t harness = chain % (CHAIN_COUNT_MAX - 1);
    while (chains[harness] != 0 && chains[harness] != chain)
        harness = (harness + 1) % CHAIN_COUNT_MAX;
    if (chains[harness] == chain)
        return false;
    assert_true(++chain_count < CHAIN_COUNT_MAX);
    chains[harness] = chain;
    return true;
}

static void fail_in_children(void)
{
    if (!is_new_chain())
        return;
    for (int lasts = 0; lasts <= 1; lasts++) {
        int status;
        pid_t child = fork();
        if (child == 0) {
            signal(SIGSEGV, SIG_DFL); /* cmocka's handler would go on to the next test */
            alarm(HANG_SECONDS);
            is_child = true;
            heap_observer = NULL;
            heap_fault = (struct fault){.countdown = 1, .lasts = lasts};
            return;
        }
        assert_int_equal(waitpid(child, &status, 0), child);
        if (status != 0 && failure_count++ < REPORT_COUNT_MAX)
            backtrace_symbols_fd(callers, CHAIN_LENGTH, STDERR_FILENO); /* for addr2line */
    }
}

static void start_failing(void)
{
    memset(chains, 0, sizeof chains);
    chain_count = failure_count = 0;
    fflush(NULL);
    heap_observer = fail_in_children;
}

static void stop_failing(void)
{
    heap_observer = NULL;
    heap_fault = (struct fault){0};
}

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
    if (is_child && fault)
        print_error("# %s: %s\n", fault, error ? error->message : "done");
    if (is_child)
        _exit(fault != NULL);
    print_message("# %zu chains\n", chain_count);
    assert_true(!fault && !error && chain_count > 0);
    assert_int_equal(failure_count, 0);
}

static const char *const settings[] = {
    "imsi=999700000000001",     "op=CDC202D5123E20F62B6D676AC72CB318",
    "EF.SPN:name=Lab",          "EF.FPLMN={plmns: [262-01]}",
    "service.gsm_access=false", NULL,
};

static void a_new_card_is_whole_or_not_there(void **state)
{
    struct vusim_error error;
    const char *profile = *state;
    const char *const *assignments = profile ? NULL : settings;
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

int main(void)
{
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
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
