/* This module tells from an AID whether an application is a USIM (TS 101 220 Annex E). */
#ifndef APDU_AID_H
#define APDU_AID_H

#include "apdu/bytes.h"

/* Every 3GPP AID starts with these bytes: the RID, and the first byte of the application code. */
#define AID_OF_3GPP 0xA0, 0x00, 0x00, 0x00, 0x87, 0x10

/* Where a card has several USIMs, "the USIM" is the first one of the highest kind. */
enum usim_kind {
    NO_USIM,
    USIM_INI,      /* A relay node starts with this USIM (TS 31.102 Annex L). */
    USIM_NON_IMSI, /* This USIM's identity is not an IMSI (Annex N). */
    USIM_IMSI,
};

/* A USIM-RN counts as no USIM, since it works only through a secure channel (Annex L.3). */
static inline enum usim_kind usim_kind_of(bytes_t aid)
{
    static const uint8_t codes[] = {[USIM_INI] = 0x08, [USIM_NON_IMSI] = 0x0B, [USIM_IMSI] = 0x02};
    enum usim_kind kind = USIM_IMSI;
    while (kind > NO_USIM && !bytes_start_with(aid, BYTES(AID_OF_3GPP, codes[kind])))
        kind--;
    return kind;
}

/*
 * Returns whether `aid` starts with `family`. If `family` is the start of an ordinary USIM's AID,
 * every kind of USIM matches it.
 */
static inline bool aid_is_of_family(bytes_t aid, bytes_t family)
{
    return bytes_start_with(aid, family) ||
           (bytes_equal(family, BYTES(AID_OF_3GPP, 0x02)) && usim_kind_of(aid) != NO_USIM);
}

#endif
