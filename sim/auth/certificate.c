#include "auth/certificate.h"

#include <openssl/err.h>
#include <openssl/x509v3.h>

const char *certificate_fault(enum certificate_verdict verdict)
{
    static const char *const faults[] = {
        [CERTIFICATE_OK] = "is valid",
        [CERTIFICATE_MALFORMED] = "is not valid X.509",
        [CERTIFICATE_UNSUPPORTED_CURVE] = "has a key that is on neither P-256 nor brainpoolP256r1",
        [CERTIFICATE_NO_KEY_ID] = "lacks its subject or authority key identifier",
        [CERTIFICATE_UNKNOWN_ISSUER] = "names an issuer whose key the card does not have",
        [CERTIFICATE_OTHER_CURVE] = "has a key on another curve than its issuer's",
        [CERTIFICATE_WRONG_SIGNATURE] = "lacks its issuer's signature by ECDSA with SHA-256",
        [CERTIFICATE_UNKNOWN_EXTENSION] = "has an unknown extension that is critical",
        [CERTIFICATE_WRONG_ROLE] = "lacks the policy of its role",
        [CERTIFICATE_WRONG_USAGE] =
            "has a key usage or basic constraints that do not suit its role",
        [CERTIFICATE_NO_OID] = "has no registeredID among its alternative names",
        [CERTIFICATE_FAILED] = "could not be checked, as libcrypto failed",
    };
    return faults[verdict];
}

/* An id that is too long counts as missing. */
static struct certificate_id id_of(bytes_t bytes)
{
    struct certificate_id id = {0};
    if (bytes.len > 0 && bytes.len <= sizeof id.data) {
        memcpy(id.data, bytes.data, bytes.len);
        id.len = (uint8_t)bytes.len;
    }
    return id;
}

static bytes_t string_bytes(const ASN1_STRING *string)
{
    return string ? (bytes_t){ASN1_STRING_get0_data(string), (size_t)ASN1_STRING_length(string)}
                  : NO_BYTES;
}

static bytes_t oid_bytes(const ASN1_OBJECT *oid)
{
    return (bytes_t){OBJ_get0_data(oid), OBJ_length(oid)};
}

static enum certificate_role role_of(const X509 *x509)
{
    const bytes_t prefix = BYTES(ROLE_POLICY_PREFIX);
    CERTIFICATEPOLICIES *policies = X509_get_ext_d2i(x509, NID_certificate_policies, NULL, NULL);
    enum certificate_role role = ROLE_NONE;
    size_t count = 0;
    for (int i = 0; i < sk_POLICYINFO_num(policies); i++) {
        bytes_t oid = oid_bytes(sk_POLICYINFO_value(policies, i)->policyid);
        if (oid.len == prefix.len + 1 && bytes_start_with(oid, prefix) &&
            oid.data[prefix.len] < ROLE_NONE)
            role = count++ == 0 ? (enum certificate_role)oid.data[prefix.len] : ROLE_NONE;
    }
    CERTIFICATEPOLICIES_free(policies);
    return role;
}

static struct certificate_id registered_id_of(const X509 *x509)
{
    GENERAL_NAMES *names = X509_get_ext_d2i(x509, NID_subject_alt_name, NULL, NULL);
    struct certificate_id id = {0};
    for (int i = 0; id.len == 0 && i < sk_GENERAL_NAME_num(names); i++)
        if (sk_GENERAL_NAME_value(names, i)->type == GEN_RID)
            id = id_of(oid_bytes(sk_GENERAL_NAME_value(names, i)->d.registeredID));
    GENERAL_NAMES_free(names);
    return id;
}

static struct certificate_id serial_number_of(const X509_NAME *name)
{
    int index = X509_NAME_get_index_by_NID(name, NID_serialNumber, -1);
    return id_of(string_bytes(X509_NAME_ENTRY_get_data(X509_NAME_get_entry(name, index))));
}

/* libcrypto cannot read a key on a curve that it does not know, such as SGP.22's FRP256V1. */
static bool names_unknown_curve(const X509 *x509)
{
    X509_ALGOR *algorithm = NULL;
    int type = V_ASN1_UNDEF;
    const void *curve = NULL;
    if (X509_PUBKEY_get0_param(NULL, NULL, NULL, &algorithm, X509_get_X509_PUBKEY(x509)))
        X509_ALGOR_get0(NULL, &type, &curve, algorithm);
    return type == V_ASN1_OBJECT && OBJ_obj2nid(curve) == NID_undef;
}

/* The caller frees `x509`, even after a failure. */
static enum certificate_verdict parse(bytes_t der, X509 **x509, struct certificate *certificate)
{
    *certificate = (struct certificate){.role = ROLE_NONE};
    const uint8_t *end = der.data;
    *x509 = der.len > 0 ? d2i_X509(NULL, &end, (long)der.len) : NULL;
    if (!*x509 || end != der.data + der.len || X509_get_version(*x509) != X509_VERSION_3 ||
        (X509_get_extension_flags(*x509) & EXFLAG_INVALID))
        return CERTIFICATE_MALFORMED;
    certificate->role = role_of(*x509);
    certificate->key_id = id_of(string_bytes(X509_get0_subject_key_id(*x509)));
    certificate->issuer_key_id = id_of(string_bytes(X509_get0_authority_key_id(*x509)));
    certificate->oid = registered_id_of(*x509);
    certificate->serial_number = serial_number_of(X509_get_subject_name(*x509));
    const EVP_PKEY *key = X509_get0_pubkey(*x509);
    if (!key)
        return names_unknown_curve(*x509) ? CERTIFICATE_UNSUPPORTED_CURVE : CERTIFICATE_MALFORMED;
    enum ecc_verdict verdict = ecc_from_libcrypto(key, &certificate->key, NULL);
    if (verdict == ECC_INVALID)
        return CERTIFICATE_UNSUPPORTED_CURVE;
    return verdict == ECC_OK ? CERTIFICATE_OK : CERTIFICATE_FAILED;
}

/* If memory is short, a sound certificate seems malformed or to lack an extension. But malloc may
 * set errno even when it succeeds in the end, so only a second shortage is a failure. */
static enum certificate_verdict parse_with_care(bytes_t der, X509 **x509,
                                                struct certificate *certificate)
{
    *x509 = NULL;
    for (int tries = 0; tries < 2; tries++) {
        X509_free(*x509);
        errno = 0;
        enum certificate_verdict verdict = parse(der, x509, certificate);
        if (!libcrypto_lacked_memory())
            return verdict;
    }
    return CERTIFICATE_FAILED;
}

enum certificate_verdict certificate_read(bytes_t der, struct certificate *certificate)
{
    X509 *x509;
    enum certificate_verdict verdict = parse_with_care(der, &x509, certificate);
    X509_free(x509);
    ERR_clear_error();
    return verdict;
}

static enum certificate_verdict check_signature(X509 *x509, const struct certificate *certificate,
                                                const struct ecc_public_key *issuer)
{
    EVP_PKEY *key = ecc_to_libcrypto(issuer, NULL);
    if (!key)
        return CERTIFICATE_FAILED;
    bool is_signed =
        X509_get_signature_nid(x509) == NID_ecdsa_with_SHA256 && X509_verify(x509, key) == 1;
    EVP_PKEY_free(key);
    if (!is_signed)
        return libcrypto_lacked_memory() ? CERTIFICATE_FAILED : CERTIFICATE_WRONG_SIGNATURE;
    return certificate->key.curve == issuer->curve ? CERTIFICATE_OK : CERTIFICATE_OTHER_CURVE;
}

static enum certificate_verdict check_issuer(X509 *x509, const struct certificate *certificate,
                                             const struct certificate_issuer *issuers, size_t count)
{
    /* A CI signs its own certificate, and need not say so. */
    bytes_t id = certificate_id_bytes(certificate->role == ROLE_CI ? &certificate->key_id
                                                                   : &certificate->issuer_key_id);
    if (id.len == 0 || certificate->key_id.len == 0)
        return CERTIFICATE_NO_KEY_ID;
    for (size_t i = 0; i < count; i++)
        if (bytes_equal(issuers[i].key_id, id))
            return check_signature(x509, certificate, &issuers[i].key);
    return CERTIFICATE_UNKNOWN_ISSUER;
}

static enum certificate_verdict check_role(X509 *x509, const struct certificate *certificate,
                                           enum certificate_role role)
{
    uint32_t flags = X509_get_extension_flags(x509);
    bool issues = role == ROLE_CI || role == ROLE_EUM;
    if (flags & EXFLAG_CRITICAL)
        return CERTIFICATE_UNKNOWN_EXTENSION;
    if (certificate->role != role && !(role == ROLE_DP_AUTH && certificate->role == ROLE_DS_AUTH))
        return CERTIFICATE_WRONG_ROLE;
    if (!(flags & EXFLAG_KUSAGE) || issues != ((flags & EXFLAG_CA) != 0) ||
        !(X509_get_key_usage(x509) & (issues ? KU_KEY_CERT_SIGN : KU_DIGITAL_SIGNATURE)))
        return CERTIFICATE_WRONG_USAGE;
    return issues || role == ROLE_EUICC || certificate->oid.len > 0 ? CERTIFICATE_OK
                                                                    : CERTIFICATE_NO_OID;
}

enum certificate_verdict certificate_check(bytes_t der, enum certificate_role role,
                                           const struct certificate_issuer *issuers, size_t count,
                                           struct certificate *certificate)
{
    X509 *x509;
    enum certificate_verdict verdict = parse_with_care(der, &x509, certificate);
    if (verdict == CERTIFICATE_OK)
        verdict = check_issuer(x509, certificate, issuers, count);
    if (verdict == CERTIFICATE_OK)
        verdict = check_role(x509, certificate, role);
    X509_free(x509);
    ERR_clear_error();
    return verdict;
}
