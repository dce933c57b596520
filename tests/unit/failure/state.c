#include "state.h"

#include "runtime/session.h"
#include "runtime/suspend.h"

/* FNV-1a, with the length at the end */
uint64_t hash(uint64_t start, bytes_t bytes)
{
    const uint64_t prime = 0x100000001B3;
    for (size_t i = 0; i < bytes.len; i++)
        start = (start ^ bytes.data[i]) * prime;
    return (start ^ bytes.len) * prime;
}

card_state state_of_memory(const struct fs *fs)
{
    char name[FILE_PATH_SIZE];
    card_state sum = 1;
    for (size_t i = 0; i < fs->files.count; i++) {
        const vusim_file *file = fs->files.items[i];
        card_state state = hash(file->secret, bytes_of_text(file_path(file, name)));
        sum += hash(hash(state, file_encoded_fcp(file)), file_content(file));
    }
    for (const struct object *object = fs->objects; object; object = object->next) {
        /* A suspension's token is random. */
        size_t start = strcmp(object->name, OBJECT_SUSPENSION) == 0 ? VUSIM_TOKEN_SIZE : 0;
        if (object->value.len > 0)
            sum += hash(hash(0, bytes_of_text(object->name)),
                        bytes_from(blob_bytes(object->value), start));
    }
    return sum;
}

card_state state_of(const vusim_card *card)
{
    return state_of_memory(&card->fs);
}
