/* This module reads EF.SUCI_Calc_Info (TS 31.102 §4.4.11.8). */
#ifndef APPLETS_USIM_CALC_INFO_H
#define APPLETS_USIM_CALC_INFO_H

#include "auth/suci.h"

/* Returns whether the content is well formed and lists neither a scheme nor a key. */
bool calc_info_is_empty(bytes_t content);

/*
 * Chooses the scheme of the highest priority that the card can run. Its key points into `content`.
 * Returns false if there is no such scheme or the content is malformed, since falling back to the
 * null scheme would then give the SUPI away.
 */
bool calc_info_choose(bytes_t content, struct suci_protection *protection);

#endif
