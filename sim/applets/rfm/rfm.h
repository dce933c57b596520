/*
 * Remote file management (TS 102 226 §7) runs the scripts that applets/ota/ receives for the card's
 * files. This header declares what is needed to personalise it.
 */
#ifndef APPLETS_RFM_H
#define APPLETS_RFM_H

#include "apdu/bytes.h"
#include "privileged.h"

#define OBJECT_OTA_NO_REFRESH "ota.no_refresh"
#define OBJECT_OTA_ADVICE "ota.advice"

/*
 * TS 31.102 Annex A advises whether a file may be changed over the air. The values are in order of
 * severity, and are stored in the card file.
 */
enum advice {
    ADVICE_UNSTATED,
    ADVICE_YES,
    ADVICE_CAUTION,
    ADVICE_NO,
};

enum {
    ADVICE_SIZE_MAX = 64, /* The largest size of one file's item in the list */
};

/*
 * These write and search the list of files in OBJECT_OTA_ADVICE. A link has the advice of its
 * original, and a file that is not listed has ADVICE_YES.
 */
void rfm_advice_put(struct vusim_buffer *list, const vusim_file *file, enum advice advice);
enum advice rfm_advice_find(bytes_t list, const vusim_file *file);

#endif
