/*
 * This module is `vusim check`. It finds what vusim allows on a card, since a test may want it, but
 * what makes terminals fail.
 */
#ifndef INSPECT_CHECK_CHECK_H
#define INSPECT_CHECK_CHECK_H

#include "inspect/view.h"

/*
 * Returns a new list of findings, each with "path", "kind" and "message" as docs/reference/check.md
 * describes them. Returns NULL if memory is short.
 */
json_t *view_check(const struct view *view);
/* Does the same without the eSIM profiles, and so of an eUICC checks only the chip. */
json_t *view_check_tree(const struct view *view);

/*
 * Returns a new list with a line for each file that a SUCI needs and that is empty, or NULL if
 * memory is short. This needs no view, so it is cheap enough to run for every new card.
 */
json_t *suci_warnings(const struct fs *fs);

#endif
