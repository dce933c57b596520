/*
 * This module holds the parts of a file that copies of a card share: its label and its content.
 * Neither changes once it has a second user, so a change to a file replaces the part. The counts of
 * users are atomic, as the cards may belong to different threads.
 */
#ifndef FS_SHARED_H
#define FS_SHARED_H

#include <stdatomic.h>

#include "fs/fcp.h"

/* A label is a file's name together with its FCP. */
struct file_label {
    struct fcp fcp; /* It points into `encoded_fcp`. */
    bytes_t encoded_fcp;
    const char *name;
    uint8_t name_key; /* This is name_key_of(name). */
    atomic_size_t users;
    uint8_t storage[]; /* The bytes of `encoded_fcp` and `name` */
};

struct content {
    atomic_size_t users;
    size_t len;
    uint8_t data[];
};

/* Hashes what follows a name's last '.' or '_', in any letter case. EF.IMSI, EF_IMSI and imsi have
 * the same key, so a search by name need only look at the files that have that key. */
uint8_t name_key_of(const char *name);

/* Each of these two returns a part with one user, or NULL if memory is short. The label's `fcp` is
 * left for the caller to decode. */
struct file_label *label_new(const char *name, bytes_t encoded_fcp);
struct content *content_new(bytes_t bytes);

/* These add a user, and return the part. */
const struct file_label *label_share(const struct file_label *label);
const struct content *content_share(const struct content *content);

/* These drop a user. The last one frees the part, and wipes a content, which may hold keys. The
 * part may be NULL. */
void label_release(const struct file_label *label);
void content_release(const struct content *content);

/* Returns the label of which `fcp` is the first member. */
static inline const struct file_label *label_of(const struct fcp *fcp)
{
    return (const struct file_label *)fcp;
}

static inline bytes_t content_bytes(const struct content *content)
{
    return (bytes_t){content->data, content->len};
}

#endif
