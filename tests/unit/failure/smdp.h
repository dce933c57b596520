/*
 * This is an SM-DP+ and an LPA for the failure injection and the fuzzers. It uses the card's own
 * cryptography, so it only serves to reach the card's code; tests/helpers/rsp checks that code.
 * With fixed random bytes, each download has the same messages, so they are made only once.
 */
#ifndef FAILURE_SMDP_H
#define FAILURE_SMDP_H

#include "auth/bsp.h"
#include "auth/credential.h"

enum {
    MESSAGE_SIZE_MAX = 2048,
};

enum message {
    GET_CHALLENGE,
    AUTHENTICATE_SERVER,
    PREPARE_DOWNLOAD,
    INITIALISE_CHANNEL,
    SMALL_PACKAGE, /* This is a whole bound package, which starts with the message before. */
    MESSAGE_COUNT,
};

struct smdp {
    struct credential ci, auth, pb;
    struct bsp bsp; /* The session keys, before the first segment */
    uint8_t storage[MESSAGE_COUNT][MESSAGE_SIZE_MAX];
    bytes_t messages[MESSAGE_COUNT];
};

/* These are the plain texts of a bound package. The new keys may be empty. */
struct plain_package {
    bytes_t configuration, metadata, new_keys, elements;
    size_t segment_size;
};

/* The profile of the small package has this K. */
#define SMALL_PACKAGE_K "3D5C7B9AB9D8F71635547392B1D0EF0E"

#define PKI_FILE "pki.pem"

/* Makes the server's keys, and writes an eUICC's as PKI_FILE into a folder. From then on,
 * libcrypto's random bytes are all 5A. */
void smdp_start(struct smdp *smdp, const char *folder);
/* Makes the messages, by starting a download on a card that has that folder as its PKI. */
void smdp_rehearse(struct smdp *smdp, vusim_card *card);
void smdp_bind(const struct smdp *smdp, const struct plain_package *plain,
               struct vusim_buffer *out);

#define SELECT_ISD_R "00A4040C 10 A0000005591010FFFFFFFF8900000100"

struct lpa {
    bytes_t (*transmit)(void *context, bytes_t command); /* NULL if the context is a card */
    void *context;
    uint8_t channel;
};

/* These return the whole response with its status word, which is valid until the next call. */
bytes_t lpa_call(const struct lpa *lpa, bytes_t request);
/* Sends a bound package in segments, until the card gives a result or a refusal. */
bytes_t lpa_load(const struct lpa *lpa, bytes_t package);

#endif
