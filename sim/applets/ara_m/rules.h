/*
 * This module checks, searches and edits the ARA-M's access rules (Secure Element Access Control
 * v1.1, chapter 6). A list of rules is their REF-AR-DOs end to end.
 */
#ifndef APPLETS_ARA_M_RULES_H
#define APPLETS_ARA_M_RULES_H

#include "apdu/bytes.h"

bool ara_rules_are_valid(bytes_t rules);

/* Finds the first rule with this REF-DO, and gives its whole AR-DO as a span of `rules`. */
vusim_sw ara_rules_find(bytes_t rules, bytes_t ref_do, bytes_t *ar_do);

/* Each takes the value of its command (tables 5-2 and 5-4), and writes the new list to `out`. */
vusim_sw ara_rules_add(bytes_t rules, bytes_t ref_ar_do, struct vusim_buffer *out);
vusim_sw ara_rules_delete(bytes_t rules, bytes_t target_do, struct vusim_buffer *out);

#endif
