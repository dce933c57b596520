/* Finds what is allowed on a card, as tests may want it, but makes terminals fail. */
#ifndef INSPECT_CHECK_CHECK_H
#define INSPECT_CHECK_CHECK_H

#include "inspect/view.h"

/* A list of {"path", "kind", "message"}, as docs/check.md describes it; NULL if memory is short. */
json_t *view_check(const struct view *view);

/* The files that a SUCI needs and that are empty, as a list of lines. This needs no view, so it is
 * cheap enough for every new card. NULL if memory is short. */
json_t *suci_warnings(const struct fs *fs);

#endif
