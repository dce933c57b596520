#include "server/plugin.h"

#include <dlfcn.h>
#include <errno.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "apdu/bytes.h"
#include "apdu/error.h"
#include "document/foreign.h"
#include "document/input.h"

#define ENTRY "vusim_plugin_init"

typedef bool plugin_entry(vusim_card *card, struct vusim_error *error);

static bool fail_to_read(struct vusim_error *error)
{
    return FAIL(error, "%s; give the path of a shared object", strerror(errno));
}

static bool fail_as_other_kind(FILE *file, struct vusim_error *error)
{
    struct blob bytes = {0};
    rewind(file);
    if (!input_read(file, &bytes, error) || check_not_cap(blob_bytes(bytes), error))
        error_set(error, "not a shared object; build it with 'cc -shared -fPIC'");
    blob_free(&bytes);
    return false;
}

/* dlopen would wait at a pipe, and crash at a file that is cut short. */
static bool check_file(const char *path, struct vusim_error *error)
{
    struct stat status;
    ElfW(Ehdr) header;
    if (stat(path, &status) != 0)
        return fail_to_read(error);
    if (!S_ISREG(status.st_mode))
        return FAIL(error, "not a regular file; give the path of a shared object");
    FILE *file = fopen(path, "rbe");
    if (!file)
        return fail_to_read(error);
    bool is_elf = (fread(&header, sizeof header, 1, file) == 1 &&
                   memcmp(header.e_ident, ELFMAG, SELFMAG) == 0) ||
                  fail_as_other_kind(file, error);
    fclose(file);
    if (!is_elf)
        return false;
    return header.e_shoff <= (uint64_t)status.st_size ||
           FAIL(error, "it is cut short, or for another machine; build it again");
}

static bool check_name(const char *path, struct vusim_error *error)
{
    static const char *const tokens[] = {"$ORIGIN", "$LIB", "$PLATFORM", "${"};
    for (size_t i = 0; i < COUNT_OF(tokens); i++)
        if (strstr(path, tokens[i]))
            return FAIL(error, "the loader would replace the %s in its path; rename it", tokens[i]);
    return true;
}

/* Opening it again for another card only counts a reference. It is never closed, as cards point
 * into it until the program ends. */
static bool load(const char *real_path, plugin_entry **entry, struct vusim_error *error)
{
    void *handle = dlopen(real_path, RTLD_NOW | RTLD_LOCAL);
    if (!handle)
        return FAIL(error, "cannot load it (%s); build it for this vusim and this machine",
                    dlerror());
    void *symbol = dlsym(handle, ENTRY);
    memcpy(entry, &symbol, sizeof symbol);
    return symbol || FAIL(error, "it does not define " ENTRY ", which <vusim/applet.h> declares");
}

/* The path is made absolute, since dlopen would search the system for a bare name. */
static bool add(vusim_card *card, const char *path, struct vusim_error *error)
{
    char *real_path = realpath(path, NULL);
    if (!real_path)
        return fail_to_read(error);
    plugin_entry *entry;
    bool loaded = check_name(real_path, error) && check_file(real_path, error) &&
                  load(real_path, &entry, error);
    free(real_path);
    if (!loaded)
        return false;
    error_set(error, ENTRY " failed");
    return entry(card, error);
}

bool plugins_add(vusim_card *card, const char *const *paths, struct vusim_error *error)
{
    for (; *paths; paths++)
        if (!add(card, *paths, error))
            return FAIL_IN(error, "%s", *paths);
    return true;
}
