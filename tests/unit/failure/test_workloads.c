/* Each step of a workload, with each of its allocations, writes and syncs failing in turn, and with
 * the power cut at each write and sync. What the card may hold afterwards is what it holds before
 * and after that step when nothing fails. */
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>

#include "../support.h"
#include "disk.h"
#include "heap.h"
#include "history.h"
#include "runtime/session.h"
#include "sampling.h"
#include "workload.h"

enum {
    LOSS_COUNT = 8, /* all, nothing, and the rest by seeds */
};

/* A step when nothing fails */
struct effect {
    card_state before, half, after;
    size_t first_event, end_event;
};

static struct effect effects[STEP_COUNT_MAX];
static char trial[256];

#define CHECK(condition) _assert_string_equal((condition) ? "" : trial, "", __FILE__, __LINE__)

static void run_steps(struct run *run, const struct step *step, const struct step *end)
{
    for (; step < end; step++)
        if (!run_step(run, step))
            fail_msg("%s: %.40s gave %s", trial, step->text, run->error.message);
}

static void run_up_to(struct run *run, const struct workload *workload, size_t index)
{
    run_start(run, workload);
    run_steps(run, workload->steps, workload->steps + index);
}

static card_state state_at_end(struct run *run)
{
    card_state in_memory = run->card ? state_of(run->card) : NO_CARD;
    run_end(run);
    card_state stored = state_stored();
    CHECK(in_memory == NO_CARD || in_memory == stored);
    return stored;
}

static void record_reference(const struct workload *workload)
{
    struct run run;
    assert_true(workload->step_count <= STEP_COUNT_MAX);
    snprintf(trial, sizeof trial, "with no fault");
    for (size_t i = 0; i < workload->step_count; i++) {
        struct effect *effect = &effects[i];
        const struct step *step = &workload->steps[i];
        run_up_to(&run, workload, i);
        effect->before = state_at_end(&run);

        run_up_to(&run, workload, i);
        if (step->first_half)
            vusim_transmit(run.card, HEX(step->first_half));
        effect->half = state_at_end(&run);

        run_up_to(&run, workload, i);
        effect->first_event = history_length();
        run_steps(&run, step, step + 1);
        effect->end_event = history_length();
        effect->after = state_at_end(&run);
    }
}

static bool is_possible(const struct effect *effect, card_state state)
{
    return state == effect->before || state == effect->half || state == effect->after;
}

/* The fault is named, and the card file is not blamed. */
static bool is_honest(const struct fault *fault, const struct step *step, const char *message)
{
    /* Over the air, the script's command fails, or the checksum or the deciphering does. SCP02 puts
     * an R-MAC before a refusal. */
    static const char answers[] = "@(6581|6400|6A84|6F00|9240|027100*@(6581|0001|0005)9000|????????"
                                  "????????@(6581|6400|6F00))";
    const char *reason = fault == &heap_fault ? "*memory*" : "*@(I/O|full|Input/output)*";
    return fnmatch(answers, message, FNM_EXTMATCH) == 0 ||
           (step->call && fnmatch(reason, message, FNM_EXTMATCH) == 0 &&
            !strstr(message, "damaged"));
}

static void check_refusal(struct run *run, const struct step *step, const struct effect *effect,
                          key_set verified)
{
    CHECK(!run->card || run->card->session->state.grants.verified == verified);
    card_state state = effect->before;
    if (run->card)
        state = state_of(run->card);
    else if (history_length() > effect->first_event)
        state = state_stored();
    CHECK(state == effect->before || state == effect->half ||
          (step->may_fail_late && state == effect->after));
    /* Neither the session nor the connection has suffered. */
    if (state == effect->before && !step->is_sent_once) {
        run_steps(run, step - step->lead_in, step + 1);
        CHECK(!run->card || state_of(run->card) == effect->after);
    }
}

/* False once the step has no `count`-th thing to fail. */
static bool try_fault(const struct workload *workload, size_t index, struct fault *fault,
                      size_t count, bool lasts)
{
    const struct step *step = &workload->steps[index];
    const struct effect *effect = &effects[index];
    long blocks = heap_blocks();
    struct run run;
    run_up_to(&run, workload, index);
    key_set verified = run.card ? run.card->session->state.grants.verified : 0;

    *fault = (struct fault){.countdown = count, .lasts = lasts};
    bool done = run_step(&run, step);
    bool has_struck = fault->has_struck;
    *fault = (struct fault){0};
    snprintf(trial, sizeof trial, "step %zu (%.20s), fault %zu%s: %.150s", index, step->text, count,
             lasts ? " and on" : "", done ? "done" : run.error.message);

    if (fault == &disk_fault) {
        card_state state = state_after_cut(history_length(), LOSE_ALL);
        CHECK(done ? state == effect->after : is_possible(effect, state));
        CHECK(is_possible(effect, state_after_cut(history_length(), LOSE_NOTHING)));
        CHECK(lasts || stray_file_count() == 0);
    }
    if (!done) {
        CHECK(has_struck && is_honest(fault, step, run.error.message));
        check_refusal(&run, step, effect, verified);
    }
    card_state stored = state_at_end(&run);
    CHECK(stored == effect->after || (!done && stored == effect->half));
    CHECK(heap_blocks() == blocks);
    return has_struck;
}

static void fail_each(const struct workload *workload, struct fault *fault)
{
    size_t total = 0;
    record_reference(workload);
    for (size_t i = 0; i < workload->step_count; i++)
        for (size_t count = 1; try_fault(workload, i, fault, count, false); count++, total++)
            try_fault(workload, i, fault, count, true);
    print_message("# %zu places\n", total);
    assert_true(total >= workload->step_count);
}

static void each_allocation_fails(void **state)
{
    fail_each(*state, &heap_fault);
}

/* Returns what is wrong after a step on a card in memory, or NULL. */
static const char *fault_after(struct run *run, const struct step *step,
                               const struct effect *effect, bool done)
{
    if (state_of(run->card) != (done ? effect->after : effect->before))
        return "the card is wrong";
    if (done)
        return NULL;
    if (!is_honest(&heap_fault, step, run->error.message))
        return "the cause is not named";
    if (step->is_sent_once)
        return NULL;
    for (const struct step *again = step - step->lead_in; again <= step; again++)
        if (!run_step(run, again))
            return "a second try fails";
    return state_of(run->card) == effect->after ? NULL : "a second try leaves the card wrong";
}

/* A child must not write to its parent's card file, so this card is in memory. */
static void sampled_allocations_fail(void **state)
{
    const struct workload *workload = *state;
    size_t total = 0;
    record_reference(workload);
    thin_out_libcrypto();
    for (size_t i = 0; i < workload->step_count; i++) {
        const struct step *step = &workload->steps[i];
        long blocks = heap_blocks();
        struct run run;
        run_start_in_memory(&run, workload);
        run_steps(&run, workload->steps, step);
        start_failing();
        bool done = run_step(&run, step);
        stop_failing();
        assert_true(done || is_failing_child());
        snprintf(trial, sizeof trial, "step %zu (%.20s): %.200s", i, step->text, run.error.message);
        const char *fault = fault_after(&run, step, &effects[i], done);
        run_end(&run);
        total += conclude(fault || heap_blocks() == blocks ? fault : "memory leaks", trial);
    }
    print_message("# %zu places\n", total);
    assert_true(total >= workload->step_count);
}

static void each_write_and_sync_fails(void **state)
{
    fail_each(*state, &disk_fault);
}

static void cut_within(const struct step *step, const struct effect *effect)
{
    bool has_seen_half = false;
    for (size_t length = effect->first_event; length <= effect->end_event; length++) {
        for (unsigned loss = 0; loss < LOSS_COUNT; loss++) {
            snprintf(trial, sizeof trial, "%.20s, cut after event %zu of %zu, loss %u", step->text,
                     length, effect->end_event, loss);
            card_state state = state_after_cut(length, loss);
            CHECK(length == effect->end_event ? state == effect->after
                                              : is_possible(effect, state));
            has_seen_half |= loss == LOSE_ALL && state == effect->half;
        }
    }
    /* So a PIN's try is on the disk before the right value gives it back. */
    CHECK(has_seen_half || !step->spends_try);
}

static void the_power_goes_at_each_write_and_sync(void **state)
{
    const struct workload *workload = *state;
    struct run run;
    record_reference(workload);
    run_up_to(&run, workload, workload->step_count);
    size_t length = history_length();
    assert_int_equal(length, effects[workload->step_count - 1].end_event);
    for (size_t i = 0; i < workload->step_count; i++)
        cut_within(&workload->steps[i], &effects[i]);
    run_end(&run);
    print_message("# %zu places\n", length - effects[0].first_event);
}

/* clang-format off */
#define TEST(test, workload) {#test " in " #workload, test, NULL, NULL, (void *)&workload_##workload}
/* clang-format on */
#define DISK_TESTS(workload)                                                                       \
    TEST(each_write_and_sync_fails, workload), TEST(the_power_goes_at_each_write_and_sync, workload)
#define ALL_TESTS(workload) TEST(each_allocation_fails, workload), DISK_TESTS(workload)
#define SAMPLED_TESTS(workload) TEST(sampled_allocations_fail, workload), DISK_TESTS(workload)

/* An argument is a pattern for the names of the tests to run. */
int main(int argc, char **argv)
{
    cmocka_set_test_filter(argc > 1 ? argv[1] : NULL);
    heap_install();
    disk_install();
    const struct CMUnitTest tests[] = {
        TEST(each_allocation_fails, mixed),
        TEST(each_allocation_fails, replace_killed),
        TEST(each_allocation_fails, key_files),
        DISK_TESTS(mixed),
        DISK_TESTS(key_files),
        ALL_TESTS(scp02),
        ALL_TESTS(scp03),
        ALL_TESTS(content),
        ALL_TESTS(packets),
        SAMPLED_TESTS(download),
        SAMPLED_TESTS(management),
        SAMPLED_TESTS(esim_changes),
        TEST(each_allocation_fails, quiet_switch),
        DISK_TESTS(save),
        DISK_TESTS(replace),
        DISK_TESTS(replace_killed),
        DISK_TESTS(put_back),
        DISK_TESTS(replace_put_back),
    };
    return cmocka_run_group_tests(tests, workloads_set_up, workloads_tear_down);
}
