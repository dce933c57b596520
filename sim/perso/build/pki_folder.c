#include "perso/build/pki_folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apdu/error.h"
#include "document/input.h"

enum {
    PKI_FILE_SIZE_MAX = 256 << 10,
    PKI_FILE_COUNT_MAX = 256,
};

static const char *const subfolders[] = {"CertificateIssuer", "CI", "EUM", "eUICC"};
static const char *const suffixes[] = {".pem", ".der", ".crt", ".cer", ".key"};

struct reader {
    struct pki_folder *folder;
    char file[PKI_NAME_SIZE]; /* The file that is being read */
    size_t file_count;
    bool is_recognised; /* That file has a certificate or a private key. */
};

static bool is_among(const char *name, const char *const *names, size_t count)
{
    for (size_t i = 0; name && i < count; i++)
        if (strcasecmp(name, names[i]) == 0)
            return true;
    return false;
}

static bool take_certificate(struct reader *reader, bytes_t der, struct vusim_error *error)
{
    struct pki_folder *folder = reader->folder;
    for (size_t i = 0; i < folder->count; i++) /* Most come both in PEM and in DER. */
        if (bytes_equal(credential_der(&folder->certificates[i].credential), der))
            return reader->is_recognised = true;
    struct certificate says;
    enum certificate_verdict verdict = certificate_read(der, &says);
    if (verdict == CERTIFICATE_FAILED)
        return libcrypto_lacked_memory()
                   ? FAIL_NO_MEMORY(error)
                   : FAIL(error, "the certificate %s", certificate_fault(verdict));
    reader->is_recognised |= verdict != CERTIFICATE_MALFORMED;
    if (verdict == CERTIFICATE_UNSUPPORTED_CURVE && says.role == ROLE_CI)
        memcpy(folder->unsupported, reader->file, sizeof reader->file);
    if (verdict != CERTIFICATE_OK || says.role > ROLE_EUM)
        return true;
    if (der.len > CERTIFICATE_SIZE_MAX)
        return FAIL(error, "a certificate has at most %d bytes", CERTIFICATE_SIZE_MAX);
    if (folder->count == PKI_COUNT_MAX)
        return FAIL(error, "a folder has at most %d certificates", PKI_COUNT_MAX);
    struct pki_certificate *taken = &folder->certificates[folder->count++];
    memcpy(taken->file, reader->file, sizeof reader->file);
    memcpy(taken->credential.der, der.data, der.len);
    taken->credential.len = der.len;
    taken->says = says;
    return true;
}

static bool take_key(struct reader *reader, bytes_t der, struct vusim_error *error)
{
    struct pki_folder *folder = reader->folder;
    if (folder->key_count == PKI_COUNT_MAX)
        return FAIL(error, "a folder has at most %d keys", PKI_COUNT_MAX);
    struct ecc_key *key = &folder->keys[folder->key_count];
    errno = 0;
    EVP_PKEY *parsed = d2i_PrivateKey(EVP_PKEY_EC, NULL, &der.data, (long)der.len);
    reader->is_recognised |= parsed != NULL;
    bool is_taken = parsed && ecc_from_libcrypto(parsed, &key->public_key, key->secret) == ECC_OK;
    folder->key_count += is_taken;
    EVP_PKEY_free(parsed);
    return is_taken || !libcrypto_lacked_memory() || FAIL_NO_MEMORY(error);
}

static bool take_pem_block(struct reader *reader, const char *kind, const char *header, bytes_t der,
                           struct vusim_error *error)
{
    if (strstr(kind, "ENCRYPTED") || strstr(header, "ENCRYPTED"))
        return FAIL(error, "the key has a password; take that off with 'openssl pkey'");
    if (strstr(kind, "PRIVATE KEY"))
        return take_key(reader, der, error);
    return strcmp(kind, PEM_STRING_X509) != 0 || take_certificate(reader, der, error);
}

/* A file without a block of PEM is taken for DER. */
static bool take_content(struct reader *reader, bytes_t content, struct vusim_error *error)
{
    BIO *pem = BIO_new_mem_buf(content.data, (int)content.len);
    bool taken = pem || FAIL_NO_MEMORY(error);
    bool is_pem = false;
    char *kind, *header;
    uint8_t *der;
    long len;
    while (taken) {
        errno = 0;
        if (!PEM_read_bio(pem, &kind, &header, &der, &len)) {
            taken = !libcrypto_lacked_memory() || FAIL_NO_MEMORY(error);
            break;
        }
        is_pem = true;
        taken = take_pem_block(reader, kind, header, (bytes_t){der, (size_t)len}, error);
        OPENSSL_free(kind);
        OPENSSL_free(header);
        OPENSSL_clear_free(der, (size_t)len);
    }
    BIO_free(pem);
    return taken && (is_pem || (take_certificate(reader, content, error) &&
                                (reader->is_recognised || take_key(reader, content, error))));
}

/* Opening a pipe would wait for its writer, but for O_NONBLOCK. The caller frees `content`. */
static bool read_file(int folder, const char *name, struct blob *content, struct vusim_error *error)
{
    int fd = openat(folder, name, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    FILE *file = fd >= 0 ? fdopen(fd, "rb") : NULL;
    struct stat status;
    bool read = (file && fstat(fd, &status) == 0) || FAIL(error, "%s", strerror(errno));
    if (read && (!S_ISREG(status.st_mode) || status.st_size > PKI_FILE_SIZE_MAX))
        read = FAIL(error, "expected a regular file of at most %d KiB", PKI_FILE_SIZE_MAX >> 10);
    read = read && input_read(file, content, error);
    if (file)
        fclose(file);
    else if (fd >= 0)
        close(fd);
    return read;
}

/* Public keys and CRLs may lie beside the rest. But SGP.26's names promise what a file holds. */
static bool take_file(struct reader *reader, int folder, const char *name,
                      struct vusim_error *error)
{
    if (++reader->file_count > PKI_FILE_COUNT_MAX)
        return FAIL(error, "a folder has at most %d such files", PKI_FILE_COUNT_MAX);
    struct blob content = {0};
    reader->is_recognised = false;
    bool taken = read_file(folder, name, &content, error) &&
                 take_content(reader, blob_bytes(content), error);
    blob_free(&content);
    if (taken && !reader->is_recognised && strncasecmp(name, "CERT_", strlen("CERT_")) == 0)
        return FAIL(error, "expected an X.509 certificate in PEM or DER");
    if (taken && !reader->is_recognised && strncasecmp(name, "SK_", strlen("SK_")) == 0)
        return FAIL(error, "expected a private key for ECDSA in PEM or DER");
    return taken;
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

/* NOLINTNEXTLINE(misc-no-recursion): only the top folder leads to others */
static bool take_folder(struct reader *reader, int parent, const char *path,
                        struct vusim_error *error)
{
    bool is_top = parent == AT_FDCWD;
    struct dirent **entries = NULL;
    int folder = openat(parent, path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    int count = folder >= 0 ? scandirat(folder, ".", &entries, is_visible, alphasort) : -1;
    bool taken = count >= 0 || FAIL(error, "%s", strerror(errno));
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        if (taken && is_top && is_among(name, subfolders, COUNT_OF(subfolders))) {
            taken = take_folder(reader, folder, name, error) || FAIL_IN(error, "%s", name);
        } else if (taken && is_among(strrchr(name, '.'), suffixes, COUNT_OF(suffixes))) {
            snprintf(reader->file, sizeof reader->file, "%.20s%s%.100s", is_top ? "" : path,
                     is_top ? "" : "/", name);
            taken = take_file(reader, folder, name, error) || FAIL_IN(error, "%s", name);
        }
        free(entries[i]);
    }
    free(entries);
    if (folder >= 0)
        close(folder);
    return taken;
}

static void find_key(const struct pki_folder *folder, struct pki_certificate *certificate)
{
    for (const struct ecc_key *key = folder->keys; key < folder->keys + folder->key_count; key++) {
        if (bytes_equal(BYTES_OF_STRUCT(key->public_key), BYTES_OF_STRUCT(certificate->says.key))) {
            certificate->credential.key = *key;
            certificate->has_key = true;
        }
    }
}

bool pki_folder_read(const char *path, struct pki_folder *folder, struct vusim_error *error)
{
    bool read = take_folder(&(struct reader){.folder = folder}, AT_FDCWD, path, error);
    ERR_clear_error();
    for (size_t i = 0; i < folder->count; i++)
        find_key(folder, &folder->certificates[i]);
    return read;
}
