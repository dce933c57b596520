#include "fs/shared.h"

#include <stdlib.h>

uint8_t name_key_of(const char *name)
{
    unsigned key = 0;
    for (; *name; name++)
        key = *name == '.' || *name == '_' ? 0 : key * 37 + (unsigned char)(*name | ('a' - 'A'));
    return (uint8_t)key;
}

struct file_label *label_new(const char *name, bytes_t encoded_fcp)
{
    bytes_t text = {(const uint8_t *)name, strlen(name) + 1};
    struct vusim_buffer storage = {.capacity = encoded_fcp.len + text.len};
    struct file_label *label = malloc(sizeof *label + storage.capacity);
    if (!label)
        return NULL;
    storage.data = label->storage;
    buffer_put(&storage, encoded_fcp);
    buffer_put(&storage, text);
    label->encoded_fcp = (bytes_t){label->storage, encoded_fcp.len};
    label->name = (const char *)label->storage + encoded_fcp.len;
    label->name_key = name_key_of(name);
    atomic_init(&label->users, 1);
    return label;
}

struct content *content_new(bytes_t bytes)
{
    struct content *content = malloc(sizeof *content + bytes.len);
    if (!content)
        return NULL;
    buffer_put(&(struct vusim_buffer){.data = content->data, .capacity = bytes.len}, bytes);
    content->len = bytes.len;
    atomic_init(&content->users, 1);
    return content;
}

/* The count is the one member that the users of a part may change. */
static void add_user(const atomic_size_t *users)
{
    atomic_fetch_add_explicit((atomic_size_t *)users, 1, memory_order_relaxed);
}

static bool drop_last_user(const atomic_size_t *users)
{
    return atomic_fetch_sub_explicit((atomic_size_t *)users, 1, memory_order_acq_rel) == 1;
}

const struct file_label *label_share(const struct file_label *label)
{
    add_user(&label->users);
    return label;
}

const struct content *content_share(const struct content *content)
{
    add_user(&content->users);
    return content;
}

void label_release(const struct file_label *label)
{
    if (label && drop_last_user(&label->users))
        free((struct file_label *)label);
}

void content_release(const struct content *content)
{
    if (!content || !drop_last_user(&content->users))
        return;
    struct content *own = (struct content *)content;
    explicit_bzero(own->data, own->len);
    free(own);
}
