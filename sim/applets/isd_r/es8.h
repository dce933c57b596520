/* This header has the functions of ES8+, which a server calls through a bound profile package. */
#ifndef APPLETS_ISD_R_ES8_H
#define APPLETS_ISD_R_ES8_H

#include "applets/isd_r/download.h"

enum {
    PACKAGE_SIZE_MAX = 1 << 20, /* This counts the profile elements in the clear. */
    ISDP_AID_SIZE = 16,
    TAG_CONFIGURE_ISDP = 0xBF24,
};

enum bpp_error {
    BPP_NO_ERROR,
    BPP_INCORRECT_INPUT_VALUES,
    BPP_INVALID_SIGNATURE,
    BPP_INVALID_TRANSACTION_ID,
    BPP_UNSUPPORTED_CRT_VALUES,
    BPP_UNSUPPORTED_OPERATION,
    BPP_UNSUPPORTED_CLASS,
    BPP_STRUCTURE_ERROR,
    BPP_SECURITY_ERROR,
    BPP_ICCID_EXISTS,
    BPP_INSUFFICIENT_MEMORY,
    BPP_PE_PROCESSING_ERROR = 12,
    BPP_DATA_MISMATCH,
    BPP_INVALID_NAA_KEY,
    BPP_PPR_NOT_ALLOWED,
};

/* This is what one call of LoadBoundProfilePackage works with, and what comes of it. */
struct load {
    vusim_channel *channel;
    struct download *download;
    struct loading *loading;

    enum bpp_command command;
    /* A failure without a reason is the card's own, and is answered with a status. */
    enum bpp_error reason;
    struct pe_status pe_status;
    struct vusim_error error;

    bool is_installed;
    uint8_t aid[ISDP_AID_SIZE]; /* The ISD-P of the installed profile */
};

/* These fail with a reason. The first takes the message that `error` has already. */
static inline bool load_fail(struct load *load, enum bpp_error reason)
{
    load->reason = error_is_no_memory(&load->error) ? BPP_NO_ERROR : reason;
    return false;
}
#define REJECT(load, reason, ...) (error_set(&(load)->error, __VA_ARGS__), load_fail(load, reason))

/* es8_channel.c. `request` is the value of BF23. The other requests are in `loading`. */
bool es8_initialise_secure_channel(struct load *load, bytes_t request);
bool es8_configure_isdp(struct load *load);
bool es8_replace_session_keys(struct load *load);
/* Gives the value of the one object with this tag that `plain` must be. */
bool es8_unwrap(struct load *load, bytes_t plain, uint32_t tag, bytes_t *request);

/* es8_metadata.c. Other sessions may change the card, so the last segment checks again. */
bool es8_check_metadata(struct load *load);
/* Returns a member of the metadata, which is empty if it is absent or has not come yet. */
bytes_t es8_metadata(const struct loading *loading, uint32_t tag);
bool es8_is_test_profile(const struct loading *loading);
/* Writes the members of the new profile's ProfileInfo. */
void es8_put_info(const struct load *load, struct vusim_buffer *out);

/* es8_elements.c. It builds the profile of the whole package in the spool, and installs it. */
bool es8_load_profile_elements(struct load *load);

/* es8_result.c. It writes the ProfileInstallationResult, and keeps it as a notification. */
vusim_sw es8_put_result(const struct load *load, struct vusim_buffer *rsp);

#endif
