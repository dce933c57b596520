/* This header has the codings that fcp_read.c and fcp_write.c share. */
#ifndef FS_FCP_CODING_H
#define FS_FCP_CODING_H

#include "apdu/tlv.h"
#include "fs/fcp.h"

/* These tags stand within TAG_PROPRIETARY (§11.1.1.4.6). */
enum {
    TAG_UICC_CHARACTERISTICS = 0x80,
    TAG_AVAILABLE_MEMORY = 0x83,
    TAG_FILE_DETAILS = 0x84,
    TAG_RESERVED_SIZE = 0x85,
    TAG_MAXIMUM_SIZE = 0x86,
    TAG_SYSTEM_COMMANDS = 0x87,
    TAG_SPECIAL_INFORMATION = 0xC0, /* TS 102 222 table 5 */
};

enum {
    SHAREABLE = 0x40,
    DATA_CODING = 0x21,
    TERMINAL_CAPABILITY_SUPPORTED = 0x01,
    USABLE_WHILE_DEACTIVATED = 0x40,
    CLOCK_STOP_AND_CLASSES_ABC = 0x71,
    DER_ONLY = 0x01,
    SFI_SHIFT = 3,
};

/* The placeholders are amounts of memory that no card has (see `has_placeholder` in fcp.h). */
enum {
    DF_PLACEHOLDER = 0x46524545,  /* "FREE" */
    BER_TLV_PLACEHOLDER = 0xFFFF, /* It stands for both the used and the available memory. */
};

/*
 * These are the file descriptor bytes of table 11.5. An EF's mask leaves out the bit that tells an
 * internal EF from a working one.
 */
static const struct {
    enum vusim_structure structure;
    uint8_t descriptor, mask;
} descriptors[] = {
    {VUSIM_DF, 0x38, 0xBF},     {VUSIM_BER_TLV, 0x39, 0xBF}, {VUSIM_TRANSPARENT, 0x01, 0xB7},
    {VUSIM_LINEAR, 0x02, 0xB7}, {VUSIM_CYCLIC, 0x06, 0xB7},
};

/* These are the life cycle status bytes of table 11.7b. */
static const struct {
    uint8_t value, mask;
} life_cycles[] = {
    [VUSIM_ACTIVATED] = {0x05, 0xFD},
    [VUSIM_DEACTIVATED] = {0x04, 0xFD},
    [VUSIM_TERMINATED] = {0x0C, 0xFC},
};

/* ISO/IEC 7816-4 allows 00 and FF before, between and after objects. */
static inline bytes_t skip_padding(bytes_t bytes)
{
    while (bytes.len > 0 && (bytes.data[0] == 0x00 || bytes.data[0] == 0xFF))
        bytes = bytes_from(bytes, 1);
    return bytes;
}

static inline bool next_object(bytes_t *rest, struct tlv *object)
{
    *rest = skip_padding(*rest);
    return tlv_next(rest, object);
}

static inline bool is_security(uint32_t tag)
{
    return tag == TAG_SECURITY_REFERENCED || tag == TAG_SECURITY_COMPACT ||
           tag == TAG_SECURITY_EXPANDED;
}

#endif
