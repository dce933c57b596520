/* This header has what the functions of a download share. docs/reference/euicc-download.md
 * describes them. */
#ifndef APPLETS_ISD_R_DOWNLOAD_H
#define APPLETS_ISD_R_DOWNLOAD_H

#include "apdu/der.h"
#include "apdu/error.h"
#include "applets/isd_r/es10.h"
#include "privileged/download.h"

enum {
    RSP_TAG_TRANSACTION_ID = 0x80,
    RSP_TAG_SIGNATURE = 0x5F37,
    RSP_TAG_ONE_TIME_KEY = 0x5F49,
    /* The two choices of a response */
    RSP_TAG_OK = 0xA0,
    RSP_TAG_ERROR = 0xA1,
    RSP_UNDEFINED_ERROR = 127,
};

#define TRANSACTION_ID_FIELD                                                                       \
    {                                                                                              \
        "transactionId", RSP_TAG_TRANSACTION_ID, DER_REQUIRED, 1, TRANSACTION_ID_SIZE_MAX          \
    }

/* Notes why a function fails, and gives the code of its error. */
#define DENY(channel, code, ...) (vusim_note(channel, __VA_ARGS__), (code))

struct download *download_of(vusim_channel *channel);
struct one_time_key *one_time_key_of(vusim_channel *channel);

/* Frees and wipes what has come of the package, and leaves the download at `stage`. With
 * DOWNLOAD_IDLE, it forgets the server too. */
void download_stop(vusim_channel *channel, enum download_stage stage);
/* Ends any download, and erases the one-time key. */
void download_discard(vusim_channel *channel);

/* The caller has checked that the bytes fit. */
void keep(struct kept *kept, bytes_t bytes);

static inline bytes_t kept_bytes(const struct kept *kept)
{
    return (bytes_t){kept->data, kept->len};
}

/* A signature covers an object as it was received, with its tag and its length. */
struct received {
    bytes_t whole, value;
};

/* Takes `count` objects from `rest`, which must be those of `fields` in their order. One that is
 * optional and absent stays empty. */
bool download_take(bytes_t *rest, const struct der_field *fields, size_t count,
                   struct received *objects, struct vusim_error *error);

/* Checks that `objects` are whole, and so all that is nested in them. tlv_find gives up at any
 * other, so a request must pass this before the card searches it or hands it on. */
bool download_check_nesting(const char *name, bytes_t objects, struct vusim_error *error);

/* Appends the object 5F37. It signs all that `out` has from `start` on, and then `more`. */
vusim_sw download_sign(vusim_channel *channel, struct vusim_buffer *out, size_t start,
                       bytes_t more);

/* Writes the error of AuthenticateServer or PrepareDownload, and returns SW_OK. */
vusim_sw download_put_error(struct vusim_buffer *rsp, bytes_t transaction_id, unsigned code);

#endif
