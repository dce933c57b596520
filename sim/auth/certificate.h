/*
 * This module reads and checks the X.509 certificates of SGP.22 §4.5.2, which are in DER. A card
 * has no clock, so no date is checked.
 */
#ifndef AUTH_CERTIFICATE_H
#define AUTH_CERTIFICATE_H

#include "auth/ecc.h"

enum {
    CERTIFICATE_SIZE_MAX = 2048,
    CERTIFICATE_ID_SIZE_MAX = 64,
};

/* A role is the last arc of the policy 2.23.146.1.2.1.N. */
enum certificate_role {
    ROLE_CI,
    ROLE_EUICC,
    ROLE_EUM,
    ROLE_DP_TLS,
    ROLE_DP_AUTH,
    ROLE_DP_PB,
    ROLE_DS_TLS,
    ROLE_DS_AUTH,
    ROLE_NONE, /* The certificate has none of these policies, or several. */
};

#define ROLE_POLICY_PREFIX 0x67, 0x81, 0x12, 0x01, 0x02, 0x01

struct certificate_id {
    uint8_t len; /* It is 0 if the certificate has no such id. */
    uint8_t data[CERTIFICATE_ID_SIZE_MAX];
};

static inline bytes_t certificate_id_bytes(const struct certificate_id *id)
{
    return (bytes_t){id->data, id->len};
}

/* What a certificate says. It has no pointers, so session memory can hold it. */
struct certificate {
    enum certificate_role role;
    struct ecc_public_key key;
    struct certificate_id key_id, issuer_key_id;
    struct certificate_id oid;           /* The registeredID, as the value of a DER object */
    struct certificate_id serial_number; /* That of the subject's name, which is an eUICC's EID */
};

enum certificate_verdict {
    CERTIFICATE_OK,
    CERTIFICATE_MALFORMED,
    CERTIFICATE_UNSUPPORTED_CURVE,
    CERTIFICATE_NO_KEY_ID,
    CERTIFICATE_UNKNOWN_ISSUER,
    CERTIFICATE_OTHER_CURVE, /* Its key is not on the curve of its issuer's key. */
    CERTIFICATE_WRONG_SIGNATURE,
    CERTIFICATE_UNKNOWN_EXTENSION, /* The extension is critical. */
    CERTIFICATE_WRONG_ROLE,
    CERTIFICATE_WRONG_USAGE,
    CERTIFICATE_NO_OID,
    CERTIFICATE_FAILED, /* A call to libcrypto failed. */
};

/* Returns words that can follow "the certificate ", such as "is not valid X.509". */
const char *certificate_fault(enum certificate_verdict verdict);

/* Checks only the form and the curve. The other members are filled even if the curve is wrong. */
enum certificate_verdict certificate_read(bytes_t der, struct certificate *certificate);

struct certificate_issuer {
    bytes_t key_id;
    struct ecc_public_key key;
};

/*
 * Reads a certificate, and checks that one of `count` issuers has signed it and that it is fit for
 * `role`. An SM-DS authenticates as an SM-DP+ does, so ROLE_DP_AUTH admits ROLE_DS_AUTH too.
 */
enum certificate_verdict certificate_check(bytes_t der, enum certificate_role role,
                                           const struct certificate_issuer *issuers, size_t count,
                                           struct certificate *certificate);

#endif
