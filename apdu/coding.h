/*
 * This module codes identities, numbers and text as a card's files hold them. The caller must check
 * a string of digits before it passes one in.
 */
#ifndef APDU_CODING_H
#define APDU_CODING_H

#include "apdu/bytes.h"

/*
 * Each BCD digit stands at the index of its value (TS 31.102 table 4.4). The letter p is the DTMF
 * separator or a pause, and ? is the wild digit.
 */
#define BCD_DIGITS "0123456789*#p?e"
#define DIGITS "0123456789"

enum {
    MCC_LENGTH = 3,
    BCD_DIGITS_MAX = 20,
    PLMN_SIZE = 3,
    PLMN_DIGITS_MAX = 6,
    IMSI_SIZE = 9,
    ICCID_SIZE = 10,
    DIALLING_NUMBER_SIZE = 14,
    DIALLING_DIGITS_MAX = 20,
    TON_MASK = 0x70, /* TS 24.008 §10.5.4.7 */
    TON_INTERNATIONAL = 0x10,
    NUMBER_UNKNOWN_ISDN = 0x81,
    NUMBER_INTERNATIONAL_ISDN = 0x91,
};

/* Writes two digits to a byte, the first in the low nibble, and fills the rest with F. */
void code_bcd(const char *digits, uint8_t *out, size_t size);

/*
 * Reads the digits from the nibble at index `first` up to the F that fills the rest. Fails on a
 * digit that is not in `allowed`, and on an F among the digits.
 */
bool bcd_read(bytes_t bcd, size_t first, const char *allowed, char digits[BCD_DIGITS_MAX + 1],
              struct vusim_error *error);

/* Returns the Luhn digit that follows the first `count` digits of an ICCID (ITU-T E.118). */
char code_check_digit(const char *digits, size_t count);

/* Writes the content of EF.IMSI (TS 31.102 §4.2.2). */
void code_imsi(const char *digits, uint8_t out[IMSI_SIZE]);

/* Writes the PLMN with which an IMSI starts, coded as in TS 24.008 §10.5.1.3. */
void code_plmn(const char *imsi, unsigned mnc_length, uint8_t out[PLMN_SIZE]);

/* Reads a PLMN as its MCC followed by its MNC. `names` has a character for each nibble value. */
void plmn_read(const uint8_t plmn[PLMN_SIZE], const char *names, char digits[PLMN_DIGITS_MAX + 1]);

/* Writes the home network domain name of an IMSI (TS 23.003 §13.2), without a NUL. */
void code_ims_domain(const char *imsi, unsigned mnc_length, struct vusim_buffer *out);

static inline bool number_is_international(uint8_t ton_npi)
{
    return (ton_npi & TON_MASK) == TON_INTERNATIONAL;
}

/* Writes the bytes that follow the name in a record like EF.ADN's (TS 31.102 §4.4.2.3). */
void code_dialling_number(const char *digits, bool international,
                          uint8_t out[DIALLING_NUMBER_SIZE]);

/* Writes an alpha field (TS 102 221 Annex A) without padding, in the GSM alphabet if possible. */
bool code_text(const char *utf8, struct vusim_buffer *out, struct vusim_error *error);

#endif
