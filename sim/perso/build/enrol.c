#include "perso/build/enrol.h"

#include "apdu/error.h"
#include "applets/isd_r/ecasd.h"
#include "perso/profile/eid.h"

/* What a folder has for one EID under one CI. Any member but `ci` may be NULL. */
struct lineage {
    const struct pki_certificate *ci, *eum, *euicc;
};

static bool fail_to_issue(struct vusim_error *error)
{
    if (libcrypto_lacked_memory())
        return FAIL_NO_MEMORY(error);
    return FAIL(error, "libcrypto could not make the eUICC's certificate");
}

static struct certificate_issuer issuer_of(const struct certificate *ci)
{
    return (struct certificate_issuer){certificate_id_bytes(&ci->key_id), ci->key};
}

/* Makes the certificates that are NULL, with the key of the one above. */
static bool put_identity(const struct certificate *says, const struct credential *ci,
                         const struct credential *eum, const struct credential *euicc,
                         const char *eid, struct vusim_buffer *out)
{
    struct credential made[2];
    if (!eum && credential_issue(ci, ROLE_EUM, eid, &made[0]))
        eum = &made[0];
    if (eum && !euicc && credential_issue(eum, ROLE_EUICC, eid, &made[1]))
        euicc = &made[1];
    if (eum && euicc)
        ecasd_put_ci(
            out, &(struct ecasd_ci){issuer_of(says), credential_der(euicc), credential_der(eum)},
            &euicc->key);
    explicit_bzero(made, sizeof made);
    return eum && euicc;
}

bool enrol_provisionally(const char *eid, struct vusim_buffer *out, struct vusim_error *error)
{
    struct credential ci;
    struct certificate says;
    return (credential_make_ci(ECC_P256, &ci) &&
            certificate_read(credential_der(&ci), &says) == CERTIFICATE_OK &&
            put_identity(&says, &ci, NULL, NULL, eid, out)) ||
           fail_to_issue(error);
}

/* Returns the next certificate of `role` after `after` that names `issuer` as its issuer, or NULL.
 * `after` is NULL for the first, and `issuer` for any. */
static const struct pki_certificate *next(const struct pki_folder *folder,
                                          enum certificate_role role,
                                          const struct pki_certificate *issuer,
                                          const struct pki_certificate *after)
{
    for (const struct pki_certificate *each = after ? after + 1 : folder->certificates;
         each < folder->certificates + folder->count; each++)
        if (each->says.role == role &&
            (!issuer || bytes_equal(certificate_id_bytes(&each->says.issuer_key_id),
                                    certificate_id_bytes(&issuer->says.key_id))))
            return each;
    return NULL;
}

static bool names_eid(const struct pki_certificate *euicc, const char *eid)
{
    return bytes_equal(certificate_id_bytes(&euicc->says.serial_number), bytes_of_text(eid));
}

static bool admits(const struct pki_certificate *eum, const char *eid, char prefix[EID_DIGITS + 1])
{
    return eum_admits(credential_der(&eum->credential), eid, prefix);
}

/* A ready certificate is best, then an EUM's key, and then the CI's. */
static bool find_lineage(const struct pki_folder *folder, const struct pki_certificate *ci,
                         const char *eid, struct lineage *lineage)
{
    char prefix[EID_DIGITS + 1];
    *lineage = (struct lineage){.ci = ci};
    for (const struct pki_certificate *eum = NULL; (eum = next(folder, ROLE_EUM, ci, eum));) {
        for (const struct pki_certificate *own = NULL;
             (own = next(folder, ROLE_EUICC, eum, own));) {
            if (own->has_key && names_eid(own, eid)) {
                *lineage = (struct lineage){ci, eum, own};
                return true;
            }
        }
        if (!lineage->eum && eum->has_key && admits(eum, eid, prefix))
            lineage->eum = eum;
    }
    return lineage->eum || ci->has_key;
}

static bool is_digits(const char *text)
{
    return *text && text[strspn(text, DIGITS)] == '\0';
}

void enrol_choose_eid(const struct pki_folder *folder, char eid[EID_DIGITS + 1])
{
    char text[EID_DIGITS + 1] = "";
    for (const struct pki_certificate *own = NULL; (own = next(folder, ROLE_EUICC, NULL, own));) {
        if (own->has_key && own->says.serial_number.len == EID_DIGITS &&
            is_digits(memcpy(text, own->says.serial_number.data, EID_DIGITS))) {
            memcpy(eid, text, sizeof text);
            return;
        }
    }
    struct lineage lineage;
    for (const struct pki_certificate *ci = NULL; (ci = next(folder, ROLE_CI, NULL, ci));)
        if (find_lineage(folder, ci, eid, &lineage))
            return;
    for (const struct pki_certificate *eum = NULL; (eum = next(folder, ROLE_EUM, NULL, eum));) {
        if (eum->has_key && !admits(eum, eid, text) && is_digits(text)) {
            memcpy(eid, text, strnlen(text, EID_DIGITS));
            eid_complete(eid);
            return;
        }
    }
}

/* Says what find_lineage has missed. The names of missing files are those of SGP.26. */
static void explain(const struct pki_folder *folder, const struct pki_certificate *ci,
                    const char *eid, struct vusim_error *error)
{
    const char *curve = ci->says.key.curve == ECC_P256 ? "NIST" : "BRP";
    const struct pki_certificate *eum = next(folder, ROLE_EUM, ci, NULL);
    const struct pki_certificate *own = eum ? next(folder, ROLE_EUICC, eum, NULL) : NULL;
    char prefix[EID_DIGITS + 1];
    if (!eum)
        error_set(error,
                  "%s has issued no EUM certificate here; add EUM/CERT_EUM_ECDSA_%s.der and "
                  "EUM/SK_EUM_ECDSA_%s.pem, or the CI's key CI/SK_CI_ECDSA_%s.pem",
                  ci->file, curve, curve, curve);
    else if (eum->has_key && !admits(eum, eid, prefix))
        error_set(error,
                  "%s admits only an EID that starts with %s; set such an eid, or add the CI's key "
                  "CI/SK_CI_ECDSA_%s.pem",
                  eum->file, prefix, curve);
    else if (own && own->has_key)
        error_set(
            error,
            "%s is for the EID %.*s; set that eid, or add the EUM's key EUM/SK_EUM_ECDSA_%s.pem",
            own->file, own->says.serial_number.len, (const char *)own->says.serial_number.data,
            curve);
    else
        error_set(error, "no file has the private key of %s; add %s_ECDSA_%s.pem",
                  own ? own->file : eum->file, own ? "eUICC/SK_EUICC" : "EUM/SK_EUM", curve);
}

/* What the folder lacks needs no check, as vusim will make it. */
static bool check(const struct pki_certificate *certificate, const struct pki_certificate *issuer,
                  struct vusim_error *error)
{
    if (!certificate || !issuer)
        return true;
    struct certificate_issuer above = issuer_of(&issuer->says);
    enum certificate_verdict verdict =
        certificate_check(credential_der(&certificate->credential), certificate->says.role, &above,
                          1, &(struct certificate){0});
    if (verdict == CERTIFICATE_FAILED && libcrypto_lacked_memory())
        return FAIL_NO_MEMORY(error);
    return verdict == CERTIFICATE_OK ||
           FAIL(error, "%s: the certificate %s", certificate->file, certificate_fault(verdict));
}

static bool put_lineage(const struct lineage *lineage, const char *eid, struct vusim_buffer *out,
                        struct vusim_error *error)
{
    return check(lineage->eum, lineage->ci, error) && check(lineage->euicc, lineage->eum, error) &&
           (put_identity(&lineage->ci->says, &lineage->ci->credential,
                         lineage->eum ? &lineage->eum->credential : NULL,
                         lineage->euicc ? &lineage->euicc->credential : NULL, eid, out) ||
            fail_to_issue(error));
}

/* P-256 comes first, as servers take the first CI that they know. A CI whose certificate was
 * renewed is listed once. Returns the count. */
static size_t list_cis(const struct pki_folder *folder,
                       const struct pki_certificate *cis[PKI_COUNT_MAX])
{
    size_t count = 0;
    for (unsigned curve = 0; curve < ECC_CURVE_COUNT; curve++) {
        for (const struct pki_certificate *ci = NULL; (ci = next(folder, ROLE_CI, NULL, ci));) {
            bool is_new = ci->says.key.curve == curve;
            for (size_t i = 0; i < count; i++)
                is_new &= !bytes_equal(certificate_id_bytes(&cis[i]->says.key_id),
                                       certificate_id_bytes(&ci->says.key_id));
            if (is_new)
                cis[count++] = ci;
        }
    }
    return count;
}

static bool check_count(const struct pki_folder *folder, size_t count, struct vusim_error *error)
{
    if (count == 0 && *folder->unsupported)
        return FAIL(error, "%s: the certificate %s", folder->unsupported,
                    certificate_fault(CERTIFICATE_UNSUPPORTED_CURVE));
    if (count == 0)
        return FAIL(
            error, "it has no certificate with a CI's policy, such as "
                   "CertificateIssuer/CERT_CI_ECDSA_NIST.der; 'vusim euicc pki' makes a whole PKI");
    return count <= ECASD_CI_COUNT_MAX ||
           FAIL(error, "a card has at most %d CIs", ECASD_CI_COUNT_MAX);
}

bool enrol(struct profile *profile, const struct pki_folder *folder, const char *eid,
           struct vusim_buffer *out, struct vusim_error *error)
{
    const struct pki_certificate *cis[PKI_COUNT_MAX];
    size_t count = list_cis(folder, cis);
    if (!check_count(folder, count, error))
        return false;
    struct vusim_error note;
    bool can_sign = false;
    for (size_t i = 0; i < count; i++) {
        struct lineage lineage;
        if (!check(cis[i], cis[i], error))
            return false;
        if (find_lineage(folder, cis[i], eid, &lineage)) {
            if (!put_lineage(&lineage, eid, out, error))
                return false;
            can_sign = true;
            continue;
        }
        ecasd_put_ci(out, &(struct ecasd_ci){.issuer = issuer_of(&cis[i]->says)}, NULL);
        explain(folder, cis[i], eid, &note);
        error_prefix(&note, "euicc_pki: the card trusts one CI without a certificate from it");
        profile_note(profile, note.message);
    }
    if (*folder->unsupported) {
        error_set(&note, "euicc_pki: %s is left out, as it %s", folder->unsupported,
                  certificate_fault(CERTIFICATE_UNSUPPORTED_CURVE));
        profile_note(profile, note.message);
    }
    size_t meant = 0; /* A CI that has an EUM is most likely the one that the user means. */
    while (meant < count && !next(folder, ROLE_EUM, cis[meant], NULL))
        meant++;
    if (!can_sign)
        explain(folder, cis[meant < count ? meant : 0], eid, error);
    return can_sign;
}
