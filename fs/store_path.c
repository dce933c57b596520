#include "fs/store_path.h"

#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "apdu/error.h"

enum {
    SQLITE_PATH_MAX = 504, /* its MAX_PATHNAME, less the room for "-journal" */
    TEMPORARY_SUFFIX_LENGTH = 7,
    NAME_LENGTH_MAX = NAME_MAX - (sizeof "-wal" - 1),
};

const char *base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* SQLite counts the path from the root, with its symbolic links resolved. The result is 0 if the
 * folder cannot be found, which the store then reports. */
static size_t full_length(const char *path)
{
    char copy[PATH_MAX];
    char resolved[PATH_MAX];
    if (snprintf(copy, sizeof copy, "%s", path) >= PATH_MAX)
        return strlen(path);
    if (realpath(path, resolved))
        return strlen(resolved);
    return realpath(dirname(copy), resolved) ? strlen(resolved) + 1 + strlen(base_name(path)) : 0;
}

bool store_check_path(const char *path, bool is_new, struct vusim_error *error)
{
    size_t max = SQLITE_PATH_MAX - (is_new ? TEMPORARY_SUFFIX_LENGTH : 0);
    size_t len = full_length(path);
    if (len > max)
        return FAIL(
            error,
            "the path is too long for a card file, with %zu bytes from the root; choose one "
            "of at most %zu",
            len, max);
    return !is_new || strlen(base_name(path)) <= NAME_LENGTH_MAX ||
           FAIL(error, "the name is too long for a card file; choose one of at most %d bytes",
                NAME_LENGTH_MAX);
}
