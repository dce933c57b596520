/* This module says where a file lies, in the forms that REFRESH and the stored lists need. */
#ifndef APPLETS_RFM_PATHS_H
#define APPLETS_RFM_PATHS_H

#include "apdu/bytes.h"

enum {
    RFM_ID_SIZE = 2,
    RFM_PATH_SIZE_MAX = 48, /* This fits the deepest file's path, even with an AID. */
    RFM_MF = 0x3F00,
    RFM_ADF = 0x7FFF,
    RFM_DF_GSM = 0x7F20,
};

/* Returns the file's id, or RFM_ADF for any ADF. */
uint16_t rfm_id(const vusim_file *file);
/* Writes the file's path as ids, without that of the MF. */
void rfm_put_path(struct vusim_buffer *out, const vusim_file *file);

/*
 * Returns a file's place as stored lists give it: the AID of its ADF if it has one, and then its
 * path. The result points into `storage`.
 */
bytes_t rfm_place(const vusim_file *file, uint8_t storage[RFM_PATH_SIZE_MAX]);

/* Returns the MF's child that the file is or lies in. For the MF, it returns the MF. */
const vusim_file *rfm_top(const vusim_file *file);
/* Returns the ADF of the USIM that scripts manage, or NULL if the card has no USIM. */
vusim_file *rfm_usim(const vusim_channel *channel);

#endif
