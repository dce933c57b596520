/* Some work takes too many allocations to start again for each. So the process forks at the first
 * from each chain of callers, and there it fails: in one child once, and in another from then on.
 */
#ifndef FAILURE_SAMPLING_H
#define FAILURE_SAMPLING_H

#include <stdbool.h>
#include <stddef.h>

/* libcrypto's elliptic curves have thousands of chains. After this call, only one in 16 of its
 * chains fails, unless VUSIM_EVERY_CHAIN is set. */
void thin_out_libcrypto(void);

void start_failing(void);
void stop_failing(void);
bool is_failing_child(void);

/* Ends a child, which has passed if `fault` is NULL. In the parent, it checks that all have passed,
 * and returns the number of places. */
size_t conclude(const char *fault, const char *detail);

#endif
