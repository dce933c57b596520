/*
 * The ECASD holds an eUICC's identity (SGP.22 §2.4.2): the keys of the CIs that it trusts, and
 * under each CI a private key with its certificate and the EUM's. It is one object, whose layout
 * docs/reference/card-file.md gives. Only this module reads the private keys.
 */
#ifndef APPLETS_ISD_R_ECASD_H
#define APPLETS_ISD_R_ECASD_H

#include "apdu/isdp.h"
#include "auth/certificate.h"

#define OBJECT_ECASD EUICC_PREFIX "ecasd"

/* A note can end with this when ecasd_is_provisional. */
#define ECASD_ADVICE "no server knows this card's CI, so give the card a PKI with euicc_pki=FOLDER"

enum {
    ECASD_CI_COUNT_MAX = 16,
};

/* The spans point into the card's object. */
struct ecasd_ci {
    struct certificate_issuer issuer; /* The CI's key id and public key */
    /* These are whole DER objects. They are empty if the card only verifies with this CI. */
    bytes_t certificate, eum_certificate;
};

/* Lists the CIs from index 0 on. Returns false past the last. */
bool ecasd_ci_at(const vusim_card *card, size_t index, struct ecasd_ci *ci);
/* Finds the CI with this key id, if the card can sign under it. An empty id finds the first. */
bool ecasd_find_signer(const vusim_card *card, bytes_t key_id, struct ecasd_ci *ci);
/* Says whether the card got no PKI, and so has an identity that vusim made up for it alone. */
bool ecasd_is_provisional(const vusim_card *card);

/* Signs the joined parts with the key that ecasd_find_signer finds. Returns false if it finds none,
 * or if libcrypto fails. */
bool ecasd_sign(const vusim_card *card, bytes_t key_id, const bytes_t *parts, size_t count,
                uint8_t signature[ECC_SIGNATURE_SIZE]);

/* This is certificate_check with the card's CIs as the issuers. */
enum certificate_verdict ecasd_check_server(const vusim_card *card, bytes_t der,
                                            enum certificate_role role, struct certificate *server);

/* These are for personalisation, which makes the object of a header and then each CI. */

struct ecasd_header {
    bytes_t eid; /* The EID that the certificates name */
    bool is_provisional;
};

/* Returns false if the object is malformed, or has no key to sign with. */
bool ecasd_read_header(bytes_t object, struct ecasd_header *header);
void ecasd_put_header(struct vusim_buffer *out, const struct ecasd_header *header);
/* `key` is the card's, and is NULL if the card only verifies with this CI. */
void ecasd_put_ci(struct vusim_buffer *out, const struct ecasd_ci *ci, const struct ecc_key *key);

#endif
