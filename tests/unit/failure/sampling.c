#include "sampling.h"

#include <execinfo.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../support.h"
#include "heap.h"
#include "state.h"

enum {
    CHAIN_LENGTH = 11,
    REPORT_COUNT_MAX = 5,
    LIBCRYPTO_STRIDE = 16,
    HANG_SECONDS = 60,
    CHAIN_COUNT_MAX = 1 << 15,
};

static uint64_t chains[CHAIN_COUNT_MAX];
static size_t chain_count, libcrypto_chain_count, place_count, failure_count;
static size_t libcrypto_stride = 1;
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
    if (!is_new_chain() || (heap_serves_libcrypto && libcrypto_chain_count++ % libcrypto_stride))
        return;
    place_count++;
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

void thin_out_libcrypto(void)
{
    libcrypto_stride = getenv("VUSIM_EVERY_CHAIN") ? 1 : LIBCRYPTO_STRIDE;
}

void start_failing(void)
{
    memset(chains, 0, sizeof chains);
    chain_count = libcrypto_chain_count = place_count = failure_count = 0;
    fflush(NULL);
    heap_observer = fail_in_children;
}

void stop_failing(void)
{
    heap_observer = NULL;
    heap_fault = (struct fault){0};
}

bool is_failing_child(void)
{
    return is_child;
}

size_t conclude(const char *fault, const char *detail)
{
    if (is_child && fault)
        print_error("# %s: %s\n", fault, detail);
    if (is_child)
        _exit(fault != NULL);
    assert_string_equal(fault ? fault : "", "");
    assert_int_equal(failure_count, 0);
    return place_count;
}
