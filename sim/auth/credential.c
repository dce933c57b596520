#include "auth/credential.h"

#include <openssl/rand.h>
#include <openssl/x509v3.h>

/* osmo-smdpp insists on this name. */
#define TEST_SERVER_NAME "testsmdpplus1.example.com"
#define ORGANISATION "vusim"
/* The start suits a machine whose clock is wrong, and the end means "never" (RFC 5280 §4.1.2.5). */
#define NOT_BEFORE "19700101000001Z"
#define NOT_AFTER "99991231235959Z"

#define ISSUES "critical,keyCertSign"
#define SIGNS "critical,digitalSignature"
/* 2.999 is the arc for examples. These three are the OIDs that SGP.26 takes from it. */
#define CI_OID "RID:2.999.1"
#define EUM_OID "RID:2.999.5"
#define SERVER_OID "RID:2.999.10"

enum {
    TAG_OID = 0x06,
    TAG_SEQUENCE = 0x30,
    TAG_PERMITTED_SUBTREES = 0xA0,
    TAG_DIRECTORY_NAME = 0xA4,
    EXTENSION_SIZE_MAX = 128,
};

/* The extensions are in the words of x509v3_config(5). */
static const struct form {
    const char *name, *key_usage, *alternative_name, *constraints, *extended_usage;
} forms[] = {
    [ROLE_CI] = {"Test CI", ISSUES ",cRLSign", CI_OID, .constraints = "critical,CA:TRUE"},
    [ROLE_EUICC] = {"Test eUICC", .key_usage = SIGNS},
    [ROLE_EUM] = {"Test EUM", ISSUES, EUM_OID, .constraints = "critical,CA:TRUE,pathlen:0"},
    [ROLE_DP_TLS] = {TEST_SERVER_NAME, SIGNS, "DNS:" TEST_SERVER_NAME "," SERVER_OID,
                     .extended_usage = "critical,serverAuth,clientAuth"},
    [ROLE_DP_AUTH] = {"Test SM-DP+", SIGNS, .alternative_name = SERVER_OID},
    [ROLE_DP_PB] = {"Test SM-DP+", SIGNS, .alternative_name = SERVER_OID},
};

static X509 *parse(bytes_t der)
{
    return d2i_X509(NULL, &der.data, (long)der.len);
}

static bool add_text(X509_NAME *name, int id, const char *text, int len)
{
    return X509_NAME_add_entry_by_NID(name, id, MBSTRING_UTF8, (const uint8_t *)text, len, -1, 0);
}

/* GSMA means the serialNumber of a name constraint as a prefix, which X.509 itself does not. This
 * returns the permitted name that admits `eid`, or NULL. `prefix` is empty if no name has one. */
static const X509_NAME *admitting_name(const NAME_CONSTRAINTS *constraints, const char *eid,
                                       char prefix[EID_DIGITS + 1])
{
    *prefix = '\0';
    for (int i = 0; constraints && i < sk_GENERAL_SUBTREE_num(constraints->permittedSubtrees);
         i++) {
        const GENERAL_NAME *base =
            sk_GENERAL_SUBTREE_value(constraints->permittedSubtrees, i)->base;
        if (base->type == GEN_DIRNAME &&
            X509_NAME_get_text_by_NID(base->d.dirn, NID_serialNumber, prefix, EID_DIGITS + 1) > 0 &&
            strncmp(eid, prefix, strlen(prefix)) == 0)
            return base->d.dirn;
    }
    return NULL;
}

bool eum_admits(bytes_t eum, const char *eid, char prefix[EID_DIGITS + 1])
{
    X509 *x509 = parse(eum);
    NAME_CONSTRAINTS *constraints =
        x509 ? X509_get_ext_d2i(x509, NID_name_constraints, NULL, NULL) : NULL;
    bool admits = admitting_name(constraints, eid, prefix) || (x509 && !*prefix);
    NAME_CONSTRAINTS_free(constraints);
    X509_free(x509);
    return admits;
}

/* An eUICC has the organisation that its EUM's constraint names, or else the EUM's own. */
static bool name_euicc(X509_NAME *name, const X509 *eum, const char *eid)
{
    char prefix[EID_DIGITS + 1];
    NAME_CONSTRAINTS *constraints = X509_get_ext_d2i(eum, NID_name_constraints, NULL, NULL);
    const X509_NAME *model = admitting_name(constraints, eid, prefix);
    if (!model)
        model = X509_get_subject_name(eum);
    int index = X509_NAME_get_index_by_NID(model, NID_organizationName, -1);
    bool done =
        (index < 0 || X509_NAME_add_entry(name, X509_NAME_get_entry(model, index), -1, 0)) &&
        add_text(name, NID_serialNumber, eid, EID_DIGITS);
    NAME_CONSTRAINTS_free(constraints);
    return done;
}

static bool set_names(X509 *x509, const X509 *issuer, enum certificate_role role, const char *eid)
{
    X509_NAME *name = X509_NAME_new();
    bool done = name &&
                (role == ROLE_EUICC ? name_euicc(name, issuer, eid)
                                    : add_text(name, NID_organizationName, ORGANISATION, -1)) &&
                add_text(name, NID_commonName, forms[role].name, -1) &&
                X509_set_subject_name(x509, name) &&
                X509_set_issuer_name(x509, X509_get_subject_name(issuer));
    X509_NAME_free(name);
    return done;
}

/* Takes `extension`, which may be NULL after a failure. */
static bool add_extension(X509 *x509, X509_EXTENSION *extension)
{
    bool done = extension && X509_add_ext(x509, extension, -1);
    X509_EXTENSION_free(extension);
    return done;
}

static bool add_described(X509 *x509, X509V3_CTX *context, int id, const char *text)
{
    return !text || add_extension(x509, X509V3_EXT_nconf_nid(NULL, context, id, text));
}

/* Adds an extension that is `core` within the objects of `tags`, the outermost first. */
static bool add_nested(X509 *x509, int id, bool is_critical, bytes_t tags, bytes_t core)
{
    uint8_t storage[EXTENSION_SIZE_MAX];
    struct vusim_buffer der = BUFFER_OF(storage);
    for (size_t i = 0; i < tags.len; i++) /* Every length has the short form. */
        buffer_put(&der, BYTES(tags.data[i], (uint8_t)(core.len + 2 * (tags.len - 1 - i))));
    buffer_put(&der, core);
    ASN1_OCTET_STRING value = {
        .length = (int)der.len, .type = V_ASN1_OCTET_STRING, .data = storage};
    return !der.overflow &&
           add_extension(x509, X509_EXTENSION_create_by_NID(NULL, id, is_critical, &value));
}

static bool add_name_constraint(X509 *x509, const char *eid)
{
    X509_NAME *name = X509_NAME_new();
    bytes_t der;
    bool done =
        name && add_text(name, NID_organizationName, ORGANISATION, -1) &&
        add_text(name, NID_serialNumber, eid, IIN_DIGITS) &&
        X509_NAME_get0_der(name, &der.data, &der.len) &&
        add_nested(x509, NID_name_constraints, true,
                   BYTES(TAG_SEQUENCE, TAG_PERMITTED_SUBTREES, TAG_SEQUENCE, TAG_DIRECTORY_NAME),
                   der);
    X509_NAME_free(name);
    return done;
}

static bool add_extensions(X509 *x509, X509 *issuer, enum certificate_role role, const char *eid)
{
    const struct form *form = &forms[role];
    X509V3_CTX context = {0};
    X509V3_set_ctx(&context, issuer, x509, NULL, NULL, 0);
    return add_described(x509, &context, NID_subject_key_identifier, "hash") &&
           add_described(x509, &context, NID_authority_key_identifier, "keyid:always") &&
           add_described(x509, &context, NID_key_usage, form->key_usage) &&
           add_described(x509, &context, NID_ext_key_usage, form->extended_usage) &&
           add_described(x509, &context, NID_subject_alt_name, form->alternative_name) &&
           add_described(x509, &context, NID_basic_constraints, form->constraints) &&
           add_nested(x509, NID_certificate_policies, role != ROLE_DP_TLS,
                      BYTES(TAG_SEQUENCE, TAG_SEQUENCE, TAG_OID),
                      BYTES(ROLE_POLICY_PREFIX, (uint8_t)role)) &&
           (role != ROLE_EUM || add_name_constraint(x509, eid));
}

static bool set_basics(X509 *x509, const struct ecc_public_key *public_key)
{
    uint64_t serial;
    EVP_PKEY *key = ecc_to_libcrypto(public_key, NULL);
    bool done = key && X509_set_version(x509, X509_VERSION_3) && X509_set_pubkey(x509, key) &&
                RAND_bytes((uint8_t *)&serial, sizeof serial) == 1 &&
                ASN1_INTEGER_set_uint64(X509_get_serialNumber(x509), serial | 1) &&
                ASN1_TIME_set_string_X509(X509_getm_notBefore(x509), NOT_BEFORE) &&
                ASN1_TIME_set_string_X509(X509_getm_notAfter(x509), NOT_AFTER);
    EVP_PKEY_free(key);
    return done;
}

static bool sign(X509 *x509, const struct ecc_key *signer, struct credential *issued)
{
    EVP_PKEY *key = ecc_to_libcrypto(&signer->public_key, signer->secret);
    int len = key && X509_sign(x509, key, EVP_sha256()) > 0 ? i2d_X509(x509, NULL) : 0;
    EVP_PKEY_free(key);
    issued->len = (size_t)len;
    return len > 0 && len <= CERTIFICATE_SIZE_MAX &&
           i2d_X509(x509, &(uint8_t *){issued->der}) == len;
}

/* A CI is its own `issuer`. */
static bool make(enum ecc_curve curve, const struct credential *issuer, enum certificate_role role,
                 const char *eid, struct credential *issued)
{
    X509 *x509 = X509_new();
    X509 *above = role == ROLE_CI ? x509 : parse(credential_der(issuer));
    bool done = x509 && above && ecc_generate(curve, &issued->key) &&
                set_basics(x509, &issued->key.public_key) && set_names(x509, above, role, eid) &&
                add_extensions(x509, above, role, eid) && sign(x509, &issuer->key, issued);
    if (above != x509)
        X509_free(above);
    X509_free(x509);
    return done;
}

bool credential_make_ci(enum ecc_curve curve, struct credential *ci)
{
    return make(curve, ci, ROLE_CI, NULL, ci);
}

bool credential_issue(const struct credential *issuer, enum certificate_role role, const char *eid,
                      struct credential *issued)
{
    /* By default, OpenSSL's clients offer no brainpool curve in TLS. */
    enum ecc_curve curve = role == ROLE_DP_TLS ? ECC_P256 : issuer->key.public_key.curve;
    return role != ROLE_CI && role < COUNT_OF(forms) && make(curve, issuer, role, eid, issued);
}
