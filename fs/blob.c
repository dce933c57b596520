/* These functions copy and free a blob, which is bytes on the heap. */
#include <stdlib.h>

#include "fs/fs.h"

bool blob_copy(bytes_t bytes, struct blob *blob)
{
    *blob = (struct blob){0};
    if (bytes.len == 0)
        return true;
    blob->data = malloc(bytes.len);
    if (!blob->data)
        return false;
    memcpy(blob->data, bytes.data, bytes.len);
    blob->len = bytes.len;
    return true;
}

void blob_free(struct blob *blob)
{
    if (blob->data)
        explicit_bzero(blob->data, blob->len);
    free(blob->data);
    *blob = (struct blob){0};
}
