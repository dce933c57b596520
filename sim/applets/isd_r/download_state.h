/* This header has the state of a download, which lies in the ISD-R's session memory. */
#ifndef APPLETS_ISD_R_DOWNLOAD_STATE_H
#define APPLETS_ISD_R_DOWNLOAD_STATE_H

#include "auth/bsp.h"
#include "auth/certificate.h"

enum {
    RSP_CHALLENGE_SIZE = 16,
    TRANSACTION_ID_SIZE_MAX = 16,
    SERVER_ADDRESS_SIZE_MAX = 255,
    KEPT_SIZE_MAX = 256,
    METADATA_SIZE_MAX = 4096,
};

enum download_stage {
    DOWNLOAD_IDLE,
    DOWNLOAD_CHALLENGED,
    /* From here on, a server is authenticated, and CancelSession can name its transaction. */
    DOWNLOAD_AUTHENTICATED,
    DOWNLOAD_PREPARED,
    DOWNLOAD_LOADING,
    DOWNLOAD_FAILED,
};

/* A few bytes that a later function needs */
struct kept {
    size_t len;
    uint8_t data[KEPT_SIZE_MAX];
};

/* This is how far the bound package has come. */
struct loading {
    size_t package_left, sequence_left; /* The bytes that their headers still promise */
    unsigned sequence_count;            /* The sequences that have begun, or were left out */
    unsigned segment_count;             /* The segments of the latest sequence */
    uint32_t sent_count;                /* The segments as the LPA has cut them, in all */
    bool has_keys;
    struct bsp bsp;
    /* The plain texts of the sequences of 87 and 88, and the length of that in the spool */
    struct kept configuration, new_keys;
    size_t metadata_len, elements_len;
    uint8_t metadata[METADATA_SIZE_MAX];
};

struct download {
    enum download_stage stage;
    uint8_t challenge[RSP_CHALLENGE_SIZE];
    struct kept transaction_id, server_address;
    struct kept ci_key_id;  /* The card signs with its key under this CI. */
    struct kept signature1; /* The whole object euiccSignature1 */
    struct certificate auth_certificate, pb_certificate;
    struct loading loading;
};

/* This key pair outlasts a download that is broken off, for the server to name in bppEuiccOtpk. */
struct one_time_key {
    struct certificate_id server_oid; /* It is empty if there is no key. */
    struct ecc_key key;
};

#endif
