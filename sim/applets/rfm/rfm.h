/* Remote file management by SMS-PP: TS 102 225, TS 102 226 and TS 31.115. This is what its
 * personalisation needs. */
#ifndef APPLETS_RFM_H
#define APPLETS_RFM_H

#include "apdu/bytes.h"

extern const struct vusim_applet rfm_applet;

#define OBJECT_OTA_LEVEL "ota.msl"
#define OBJECT_OTA_NO_REFRESH "ota.no_refresh"
#define OBJECT_OTA_ADVICE "ota.advice"

enum {
    KEY_VERSION_COUNT = 15, /* from 1 */
    KEY_OBJECT_NAME_SIZE = 24,
    OTA_DEFAULT_LEVEL = 0x02, /* a cryptographic checksum */
};

/* What each key version has */
enum key_part {
    KEY_KIC,
    KEY_KID,
    KEY_COUNTER,
    KEY_PART_COUNT,
};

const char *rfm_key_object(enum key_part part, unsigned version, char name[KEY_OBJECT_NAME_SIZE]);

/* TS 31.102 Annex A, in order of severity. The values are those of the card file. */
enum advice {
    ADVICE_UNSTATED,
    ADVICE_YES,
    ADVICE_CAUTION,
    ADVICE_NO,
};

enum {
    ADVICE_SIZE_MAX = 64, /* of one file's */
};

/* The object is a list of files. A link has the advice of its original, and a file that is not
 * listed has ADVICE_YES. */
void rfm_advice_put(struct vusim_buffer *list, const vusim_file *file, enum advice advice);
enum advice rfm_advice_find(bytes_t list, const vusim_file *file);

#endif
