/*
 * This module reads and writes file control parameters (TS 102 221 §11.1.1.3). A file's FCP is its
 * definition: its id, structure, size and access rule are all read from there.
 */
#ifndef FS_FCP_H
#define FS_FCP_H

#include "apdu/bytes.h"

enum {
    ID_SIZE = 2,
    ID_MF = 0x3F00,
    ID_CURRENT_ADF = 0x7FFF,
    AID_SIZE_MAX = 16,
    SFI_MAX = 30,
    RECORD_COUNT_MAX = 254,
    FILE_SIZE_MAX = 0xFFFF,
    FCP_SIZE_MAX = 256,
    WITH_RECORDS = VUSIM_LINEAR | VUSIM_CYCLIC,
};

enum fcp_tag {
    TAG_FCP = 0x62,
    TAG_FILE_SIZE = 0x80,
    TAG_TOTAL_SIZE = 0x81,
    TAG_DESCRIPTOR = 0x82,
    TAG_FILE_ID = 0x83,
    TAG_DF_NAME = 0x84,
    TAG_SFI = 0x88,
    TAG_LIFE_CYCLE = 0x8A,
    TAG_SECURITY_REFERENCED = 0x8B,
    TAG_SECURITY_COMPACT = 0x8C,
    TAG_PROPRIETARY = 0xA5,
    TAG_SECURITY_EXPANDED = 0xAB,
    TAG_PIN_STATUS = 0xC6,
    /*
     * This tag is vusim's own. Its object follows the FCP template and is never sent. The objects
     * within it override those of the template. A cloned card can thus answer with the original's
     * FCP, even if that FCP is incomplete or says something that vusim cannot follow.
     */
    TAG_AMENDMENTS = 0xE0,
};

/*
 * Returns whether ISO/IEC 7816-4 or §8.6 reserves the id. An ADF that has no id is given 7FFF, so
 * that value is allowed for an ADF.
 */
static inline bool id_is_reserved(uint16_t id, bool of_adf)
{
    return id == 0 || id == 0x3FFF || id == 0xFFFF || (id == ID_CURRENT_ADF && !of_adf);
}

/* This is a decoded FCP. Its spans point into the bytes that were decoded. */
struct fcp {
    struct vusim_file_info info;
    size_t size;    /* The size of the content, or the capacity of a BER-TLV file */
    bool exclusive; /* Whether the file is not shareable */
    bool sfi_is_implicit;
    /*
     * In the FCP of a DF or a BER-TLV file, fcp_encode writes a placeholder for the amounts of
     * memory. The card fills in the true amounts each time that it answers.
     */
    bool has_placeholder;
    enum fcp_tag security_format;
    bytes_t security;
    bytes_t pin_status;
    bytes_t gsm_header; /* Only a file that was cloned from a GSM SIM has this. */
    bytes_t answer;     /* The bytes that the card sends, which are all but the amendments */
};

/* Decodes any FCP that a physical card may answer with, as long as it defines a file. */
bool fcp_decode(bytes_t encoded, struct fcp *fcp);
/*
 * Decodes the template of CREATE FILE (TS 102 222 §6.3), and is strict about it. In a template, an
 * EF's size gives its number of records, and a DF's size is the memory that the DF asks for.
 */
bool fcp_decode_template(bytes_t encoded, struct fcp *fcp);
void fcp_encode(const struct fcp *fcp, struct vusim_buffer *out);

/* Copies a valid FCP to `out`, replacing all of its security attributes with this one. */
void fcp_replace_security(bytes_t encoded, enum fcp_tag format, bytes_t security,
                          struct vusim_buffer *out);

/* These change an encoded FCP in place. They add no object that the FCP lacks. */
void fcp_set_life_cycle(struct vusim_buffer *encoded, enum vusim_life_cycle life_cycle);
void fcp_set_size(struct vusim_buffer *encoded, const struct vusim_file_info *info, size_t size);
void fcp_set_used(struct vusim_buffer *encoded, size_t used);
void fcp_set_available(struct vusim_buffer *encoded, size_t available);
/*
 * Sets both the used and the available memory of a BER-TLV file. If the old figures leave a part of
 * the capacity unaccounted for, as a physical card's do, the new ones keep that overhead.
 */
void fcp_set_usage(struct vusim_buffer *encoded, size_t used, size_t capacity);

#endif
