/* This module has what an eUICC answers to the elements of a SAIP package. */
#ifndef APDU_PE_STATUS_H
#define APDU_PE_STATUS_H

#include "apdu/bytes.h"

/* These are values of a PEStatus. */
enum pe_code {
    PE_OK = 0,
    PE_NOT_SUPPORTED = 1,
    PE_BAD_VALUES = 3,
    PE_NOT_ENOUGH_MEMORY = 4,
    PE_INVALID_REQUEST_FORMAT = 5,
    PE_TEMPLATE_NOT_SUPPORTED = 9,
    PE_FEATURE_NOT_SUPPORTED = 10,
    PE_UNSUPPORTED_PROFILE_VERSION = 31,
};

struct pe_status {
    enum pe_code code;
    bool is_identified; /* One element is at fault, and its PEHeader has this identification. */
    uint16_t identification;
};

/* These two look at the PEHeader of the element with which `elements` starts. */
struct pe_status pe_status_of(enum pe_code code, bytes_t elements);
bool pe_is_mandated(bytes_t elements);

/* Writes an EUICCResponse. Any code but PE_OK says that the installation was aborted. */
void pe_status_put(struct vusim_buffer *out, struct pe_status status);

#endif
