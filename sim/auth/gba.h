/* This module has the algorithms of GBA_U (TS 33.220 §5.3). */
#ifndef AUTH_GBA_H
#define AUTH_GBA_H

#include "auth/aka.h"

enum {
    GBA_KS_SIZE_MAX = 2 * AKA_SIZE_MAX,
    GBA_NAF_KEY_SIZE = 32,
};

/* This procedure is AKA with AUTN* in the place of AUTN. It flips the last bit of RES (§5.3.2). */
aka_procedure gba_authenticate;

struct gba_derivation {
    bytes_t ks, rand, impi, naf_id;
};

struct gba_naf_keys {
    uint8_t external[GBA_NAF_KEY_SIZE], internal[GBA_NAF_KEY_SIZE];
};

/* Derives Ks_ext_NAF and Ks_int_NAF (Annex B.3) from inputs of up to 255 bytes each. */
bool gba_derive(const struct gba_derivation *from, struct gba_naf_keys *keys);

#endif
