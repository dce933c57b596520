/* This module issues the certificates of a test PKI, after the profiles of SGP.22 §4.5.2.1. */
#ifndef AUTH_CREDENTIAL_H
#define AUTH_CREDENTIAL_H

#include "auth/certificate.h"

/* This is the EID in profiles/euicc.yaml. */
#define DEFAULT_EID "89001010000000000000000000000106"

enum {
    EID_DIGITS = 32,
    IIN_DIGITS = 8,
};

/* A credential is a certificate with its private key. */
struct credential {
    struct ecc_key key;
    size_t len;
    uint8_t der[CERTIFICATE_SIZE_MAX];
};

static inline bytes_t credential_der(const struct credential *credential)
{
    return (bytes_t){credential->der, credential->len};
}

/* These two make a key and a certificate that never expires. They fail only if libcrypto does. */
bool credential_make_ci(enum ecc_curve curve, struct credential *ci);
/* An eUICC's certificate names `eid`, and an EUM's is limited to the EIDs with the same IIN. */
bool credential_issue(const struct credential *issuer, enum certificate_role role, const char *eid,
                      struct credential *issued);

/* Says whether an EUM's name constraint admits `eid`. If not, `prefix` is one that it admits, or
 * is empty if the certificate could not be read. */
bool eum_admits(bytes_t eum, const char *eid, char prefix[EID_DIGITS + 1]);

#endif
