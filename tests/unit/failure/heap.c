#include "heap.h"

#include <dirent.h>
#include <errno.h>
#include <jansson.h>
#include <openssl/crypto.h>
#include <sqlite3.h>

#include "../support.h"
#include "wrap.h"

struct fault heap_fault;
void (*heap_observer)(void);
bool heap_serves_libcrypto;
static long blocks;

long heap_blocks(void)
{
    return blocks;
}

static bool is_short(void)
{
    if (heap_observer)
        heap_observer();
    bool strikes = fault_strikes(&heap_fault);
    if (strikes)
        errno = ENOMEM;
    return strikes;
}

static void *counted(void *block, bool is_new)
{
    blocks += block && is_new;
    return block;
}

WRAP(void *, malloc, size_t size)
{
    return is_short() ? NULL : counted(real_malloc(size), true);
}

WRAP(void *, calloc, size_t count, size_t size)
{
    return is_short() ? NULL : counted(real_calloc(count, size), true);
}

WRAP(void *, realloc, void *block, size_t size)
{
    return is_short() ? NULL : counted(real_realloc(block, size), !block);
}

WRAP(void *, reallocarray, void *block, size_t count, size_t size)
{
    return is_short() ? NULL : counted(real_reallocarray(block, count, size), !block);
}

WRAP(char *, strdup, const char *text)
{
    return is_short() ? NULL : counted(real_strdup(text), true);
}

WRAP(char *, realpath, const char *path, char *out)
{
    return !out && is_short() ? NULL : counted(real_realpath(path, out), !out);
}

/* The caller frees each entry, and the list. */
WRAP(int, scandirat64, int folder, const char *path, struct dirent ***entries,
     int (*takes)(const struct dirent *),
     int (*order)(const struct dirent **, const struct dirent **))
{
    int count = is_short() ? -1 : real_scandirat64(folder, path, entries, takes, order);
    blocks += count > 0 ? count + 1 : 0;
    return count;
}

WRAP(void, free, void *block)
{
    blocks -= block != NULL;
    real_free(block);
}

static sqlite3_mem_methods sqlite_heap;

static void *sqlite_malloc(int size)
{
    return is_short() ? NULL : counted(sqlite_heap.xMalloc(size), true);
}

static void *sqlite_realloc(void *block, int size)
{
    return is_short() ? NULL : sqlite_heap.xRealloc(block, size);
}

static void sqlite_free(void *block)
{
    blocks--;
    sqlite_heap.xFree(block);
}

static bool is_short_for_libcrypto(void)
{
    heap_serves_libcrypto = true;
    bool strikes = is_short();
    heap_serves_libcrypto = false;
    return strikes;
}

static void *openssl_malloc(size_t size, const char *file, int line)
{
    return is_short_for_libcrypto() ? NULL : real_malloc(size);
}

static void *openssl_realloc(void *block, size_t size, const char *file, int line)
{
    return is_short_for_libcrypto() ? NULL : real_realloc(block, size);
}

static void openssl_free(void *block, const char *file, int line)
{
    real_free(block);
}

void heap_install(void)
{
    assert_int_equal(sqlite3_config(SQLITE_CONFIG_GETMALLOC, &sqlite_heap), SQLITE_OK);
    sqlite3_mem_methods methods = sqlite_heap;
    methods.xMalloc = sqlite_malloc;
    methods.xRealloc = sqlite_realloc;
    methods.xFree = sqlite_free;
    assert_int_equal(sqlite3_config(SQLITE_CONFIG_MALLOC, &methods), SQLITE_OK);
    assert_true(CRYPTO_set_mem_functions(openssl_malloc, openssl_realloc, openssl_free));
    json_set_alloc_funcs(wrap_malloc, wrap_free);
}
