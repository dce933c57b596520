/* These functions read, change and make a card, as the requests `get`, `set` and `insert` do. */
#ifndef HARNESS_GET_SET_H
#define HARNESS_GET_SET_H

#include <jansson.h>

#include "perso/personalise.h"

/* Adds "value" to the object `*result`, and for a file or a record also "hex". Without a key, the
 * value is the card's summary. `*result` becomes NULL if memory is short. */
bool card_get(const vusim_card *card, const char *key, bool shows_secrets, json_t **result,
              struct vusim_error *error);

/* Changes the card, whole or not at all. The object `remarks` gets the lists "notes" and
 * "warnings", each only if it has a line. */
bool card_set(vusim_card *card, const struct recipe *recipe, json_t *remarks,
              struct vusim_error *error);

/* This is card_make, with the same remarks. */
vusim_card *card_make_with_remarks(const struct recipe *recipe, json_t *remarks,
                                   struct vusim_error *error);

/* Adds a warning for each instance whose module the card lacks. */
void remark_on_missing_applets(json_t *remarks, const vusim_card *card);

#endif
