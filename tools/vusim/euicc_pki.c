/* This file makes a test PKI in memory, and then writes all of its files or none. */
#include "euicc_pki.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <openssl/pem.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apdu/error.h"
#include "auth/credential.h"

/* The names are those of SGP.26. osmo-smdpp takes every file in CertificateIssuer for a
 * certificate, so the CI's key lies elsewhere. */
static const struct {
    enum certificate_role role;
    const char *name, *folder, *key_folder;
} holders[] = {
    {ROLE_CI, "CI_ECDSA", "CertificateIssuer", "CI"},
    {ROLE_EUM, "EUM_ECDSA", "EUM", "EUM"},
    {ROLE_DP_AUTH, "S_SM_DPauth_ECDSA", "DPauth", "DPauth"},
    {ROLE_DP_PB, "S_SM_DPpb_ECDSA", "DPpb", "DPpb"},
    {ROLE_DP_TLS, "S_SM_DP_TLS", "DPtls", "DPtls"},
};

static const char *const curve_names[ECC_CURVE_COUNT] = {
    [ECC_P256] = "NIST",
    [ECC_BRAINPOOL_P256R1] = "BRP",
};

enum {
    ITEM_COUNT_MAX = 48,
    ITEM_PATH_SIZE = 64,
    OPEN_MODE = 0666,
    KEY_MODE = 0600,
    FOLDER_MODE = 0777,
};

struct plan {
    struct item {
        char path[ITEM_PATH_SIZE];
        mode_t mode;
        BIO *content; /* NULL for a folder */
    } items[ITEM_COUNT_MAX];
    size_t count;
    size_t made_count; /* The items before this one exist on the disk. */
};

static void plan_folder(struct plan *plan, const char *name)
{
    struct item *item = &plan->items[plan->count++];
    snprintf(item->path, sizeof item->path, "%s", name);
}

/* Returns the file's content for the caller to write, or NULL if memory is short. */
__attribute__((format(printf, 3, 4))) static BIO *plan_file(struct plan *plan, mode_t mode,
                                                            const char *format, ...)
{
    struct item *item = &plan->items[plan->count++];
    va_list args;
    va_start(args, format);
    vsnprintf(item->path, sizeof item->path, format, args);
    va_end(args);
    item->mode = mode;
    return item->content = BIO_new(BIO_s_mem());
}

static bool plan_credential(struct plan *plan, size_t holder, enum ecc_curve ci_curve,
                            const struct credential *credential)
{
    const char *name = holders[holder].name;
    const char *folder = holders[holder].folder;
    const char *curve = curve_names[ci_curve];
    BIO *der = plan_file(plan, OPEN_MODE, "%s/CERT_%s_%s.der", folder, name, curve);
    BIO *pem = plan_file(plan, OPEN_MODE, "%s/CERT_%s_%s.pem", folder, name, curve);
    BIO *secret =
        plan_file(plan, KEY_MODE, "%s/SK_%s_%s.pem", holders[holder].key_folder, name, curve);
    EVP_PKEY *key = ecc_to_libcrypto(&credential->key.public_key, credential->key.secret);
    bool done =
        der && pem && secret && key && BIO_write(der, credential->der, (int)credential->len) > 0 &&
        PEM_write_bio(pem, PEM_STRING_X509, "", credential->der, (long)credential->len) > 0 &&
        PEM_write_bio_PrivateKey(secret, key, NULL, NULL, 0, NULL, NULL);
    EVP_PKEY_free(key);
    return done;
}

/* Without this file, osmo-smdpp spends minutes on finding a group. This one is from RFC 7919. */
static bool plan_dh_parameters(struct plan *plan)
{
    BIO *pem = plan_file(plan, OPEN_MODE, "dhparam2048.pem");
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, "DH", NULL);
    EVP_PKEY *group = NULL;
    bool done = pem && context && EVP_PKEY_paramgen_init(context) > 0 &&
                EVP_PKEY_CTX_set_group_name(context, SN_ffdhe2048) > 0 &&
                EVP_PKEY_paramgen(context, &group) > 0 && PEM_write_bio_Parameters(pem, group);
    EVP_PKEY_free(group);
    EVP_PKEY_CTX_free(context);
    return done;
}

static bool plan_pki(struct plan *plan)
{
    _Static_assert(COUNT_OF(holders) * (2 + 3 * ECC_CURVE_COUNT) < ITEM_COUNT_MAX,
                   "a plan has room");
    for (size_t i = 0; i < COUNT_OF(holders); i++) {
        plan_folder(plan, holders[i].folder);
        if (strcmp(holders[i].key_folder, holders[i].folder) != 0)
            plan_folder(plan, holders[i].key_folder);
    }
    bool done = plan_dh_parameters(plan);
    for (enum ecc_curve curve = 0; done && curve < ECC_CURVE_COUNT; curve++) {
        struct credential ci, issued;
        done = credential_make_ci(curve, &ci) && plan_credential(plan, 0, curve, &ci);
        for (size_t i = 1; done && i < COUNT_OF(holders); i++)
            done = credential_issue(&ci, holders[i].role, DEFAULT_EID, &issued) &&
                   plan_credential(plan, i, curve, &issued);
    }
    return done;
}

/* These two leave the cause of a failure in errno. */

static bool write_all(int fd, BIO *content)
{
    char *data;
    for (long rest = BIO_get_mem_data(content, &data), len; rest > 0; rest -= len, data += len)
        if ((len = write(fd, data, (size_t)rest)) < 0)
            return false;
    return true;
}

static bool make_item(int folder, const struct item *item, size_t *made_count)
{
    int made = item->content
                   ? openat(folder, item->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, item->mode)
                   : mkdirat(folder, item->path, FOLDER_MODE);
    if (made < 0)
        return false;
    ++*made_count;
    if (!item->content)
        return true;
    bool written = write_all(made, item->content);
    return close(made) == 0 && written;
}

static bool is_empty(DIR *folder)
{
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            return false;
    return true;
}

static bool fill_folder(DIR *folder, struct plan *plan, struct vusim_error *error)
{
    if (!is_empty(folder))
        return FAIL(error, "it is not empty, and vusim overwrites no keys; give a new folder");
    bool done = true;
    for (const struct item *item = plan->items; done && item < plan->items + plan->count; item++)
        done = make_item(dirfd(folder), item, &plan->made_count) ||
               FAIL(error, "%s: %s", item->path, strerror(errno));
    while (!done && plan->made_count > 0) {
        const struct item *item = &plan->items[--plan->made_count];
        unlinkat(dirfd(folder), item->path, item->content ? 0 : AT_REMOVEDIR);
    }
    return done;
}

/* The folder is filled in its place, as it may be a mount point or the current one. */
static bool write_plan(struct plan *plan, const char *path, struct vusim_error *error)
{
    bool is_new = mkdir(path, FOLDER_MODE) == 0;
    DIR *folder = is_new || errno == EEXIST ? opendir(path) : NULL;
    bool done = folder ? fill_folder(folder, plan, error)
                       : FAIL(error, "%s; give a new or empty folder, within one that exists",
                              strerror(errno));
    if (folder)
        closedir(folder);
    if (!done && is_new)
        rmdir(path);
    return done || FAIL_IN(error, "%s", path);
}

int euicc_pki(const struct arguments *arguments)
{
    struct plan plan = {0};
    struct vusim_error error;
    bool done = plan_pki(&plan) || FAIL(&error, "libcrypto could not make the certificates");

    sigset_t all, before; /* A signal waits, so that it leaves no half of a PKI. */
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    done = done && write_plan(&plan, arguments->operands[1], &error);
    sigprocmask(SIG_SETMASK, &before, NULL);

    for (size_t i = 0; i < plan.count; i++)
        BIO_free(plan.items[i].content);
    return done ? STATUS_OK : report_failure(&error);
}
