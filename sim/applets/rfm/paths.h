/* Where a file lies. */
#ifndef APPLETS_RFM_PATHS_H
#define APPLETS_RFM_PATHS_H

#include "apdu/bytes.h"

enum {
    RFM_ID_SIZE = 2,
    RFM_PATH_SIZE_MAX = 48, /* of the deepest file, even with an AID in it */
    RFM_MF = 0x3F00,
    RFM_ADF = 0x7FFF,
    RFM_DF_GSM = 0x7F20,
};

/* RFM_ADF for any ADF */
uint16_t rfm_id(const vusim_file *file);
/* The ids from below the MF */
void rfm_put_path(struct vusim_buffer *out, const vusim_file *file);

/* Where a file lies, as stored lists give it: the AID of its ADF if it has one, and its path. */
bytes_t rfm_place(const vusim_file *file, uint8_t storage[RFM_PATH_SIZE_MAX]);

/* The MF's child that the file is, or lies in; for the MF, itself. */
const vusim_file *rfm_top(const vusim_file *file);
/* The ADF of the USIM that scripts manage; NULL if the card has none. */
vusim_file *rfm_usim(const vusim_channel *channel);

#endif
