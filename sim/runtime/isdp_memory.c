#include "runtime/isdp_memory.h"

#include "apdu/error.h"
#include "fs/image.h"

static bool takes_memory(const char *object_name)
{
    return !object_is_of_chip(object_name);
}

size_t euicc_free_memory(const struct fs *fs)
{
    bytes_t given = fs_object_value(fs, OBJECT_EUICC_MEMORY);
    uint64_t size = given.len > 0 ? bytes_to_number(given) : EUICC_MEMORY_DEFAULT;
    uint64_t used = fs_enabled_isdp(fs) == NO_ISDP ? 0 : image_size(fs, takes_memory);
    bytes_t list = fs_object_value(fs, OBJECT_ISDPS);
    for (struct isdp isdp; isdp_next(&list, &isdp);)
        used += isdp_image(fs, isdp.number).len;
    uint64_t left = used < size ? size - used : 0;
    return left < UINT32_MAX ? (size_t)left : UINT32_MAX;
}

bool isdp_check_room(const struct fs *fs, const struct fs *profile, struct vusim_error *error)
{
    if (!isdp_free_number(fs_object_value(fs, OBJECT_ISDPS), &(uint8_t){0}))
        return FAIL(error, "the eUICC has %d profiles already, which is its limit", ISDP_COUNT_MAX);
    size_t needed = profile ? image_size(profile, takes_memory) : 0;
    if (needed > IMAGE_SIZE_MAX)
        return FAIL(error, "the profile needs %zu bytes, but no profile may have more than %d MiB",
                    needed, IMAGE_SIZE_MAX >> 20);
    size_t left = euicc_free_memory(fs);
    return needed <= left ||
           FAIL(error, "the profile needs %zu bytes of the eUICC's memory, but only %zu are free",
                needed, left);
}
