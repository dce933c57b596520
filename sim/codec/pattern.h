/*
 * This module expands a pattern, which is file content as TS 31.102 Annex E writes it: hex, with
 * ".." to repeat and "xxxxxx" for the home PLMN. An example is 00FF..FF.
 */
#ifndef CODEC_PATTERN_H
#define CODEC_PATTERN_H

#include "apdu/coding.h"

/*
 * Fills all `size` bytes of `out`. A pattern that is short and has no ".." is padded with `filler`.
 */
bool pattern_expand(const char *pattern, const uint8_t home_plmn[PLMN_SIZE], uint8_t filler,
                    uint8_t *out, size_t size, struct vusim_error *error);

/* Returns whether the pattern has "..", and so stretches to the size of its file. */
bool pattern_is_elastic(const char *pattern);

#endif
