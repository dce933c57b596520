/* A profile names what it extends. The product reaches such a file by fopen or, if it may be a card
 * file, by realpath. It reaches the folder of a PKI by openat. So those three are the fence. */
#include "fuzz.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdlib.h>
#include <sys/stat.h>

/* Too long for a path to get a "did you mean", whose course would vary with the random name. */
#define INSIDE "the-only-folder-that-an-input-can-reach/"

static char top[128];
static bool is_fenced;

static bool admits(const char *path)
{
    struct file_name inside = folder_path("");
    bool is_inside = strncmp(path, inside.text, strlen(inside.text)) == 0 &&
                     !strstr(path + strlen(inside.text), "..");
    if (!is_fenced || is_inside)
        return true;
    errno = ENOENT;
    return false;
}

__typeof__(fopen) fenced_fopen STAND_IN(fopen64), real_fopen ORIGINAL(fopen64);
__typeof__(realpath) fenced_realpath STAND_IN(realpath), real_realpath ORIGINAL(realpath);

FILE *fenced_fopen(const char *path, const char *mode)
{
    return admits(path) ? real_fopen(path, mode) : NULL;
}

char *fenced_realpath(const char *path, char *resolved)
{
    return admits(path) ? real_realpath(path, resolved) : NULL;
}

/* The product only reads by openat, and so gives no mode. */
int fenced_openat(int folder, const char *path, int flags) STAND_IN(openat64);
__typeof__(openat) real_openat ORIGINAL(openat64);

int fenced_openat(int folder, const char *path, int flags)
{
    return folder != AT_FDCWD || admits(path) ? real_openat(folder, path, flags, 0) : -1;
}

void folder_fence(bool is_up)
{
    is_fenced = is_up;
}

struct file_name folder_path(const char *name)
{
    struct file_name path;
    EXPECT(snprintf(path.text, sizeof path.text, "%s/" INSIDE "%s", top, name) <
           (int)sizeof path.text);
    return path;
}

struct file_name folder_write(const char *name, bytes_t content)
{
    struct file_name path = folder_path(name);
    FILE *file = fopen(path.text, "wbe");
    EXPECT_OR_SAY(file, strerror(errno));
    EXPECT(content.len == 0 || fwrite(content.data, content.len, 1, file) == 1);
    EXPECT(fclose(file) == 0);
    return path;
}

/* Returns whether a profile with this start, and then this name, gets as far as to read the file.
 */
static bool can_reach(const char *start, const char *name, bool with_fence)
{
    char yaml[2 * sizeof(struct file_name)];
    snprintf(yaml, sizeof yaml, "%s '%s'", start, name);
    struct file_name path = folder_write("probe", bytes_of_text(yaml));
    struct vusim_error error = {""};
    folder_fence(with_fence);
    vusim_close(vusim_new(path.text, NULL, &error));
    folder_fence(false);
    return !strstr(error.message, strerror(ENOENT));
}

static void expect_fence(const char *start, const char *name)
{
    EXPECT_OR_SAY(can_reach(start, name, false) && !can_reach(start, name, true), start);
}

/* No input runs if the product has found another way to open files. */
static void check_fence(void)
{
    vusim_card *card =
        vusim_new(folder_write("../yaml", bytes_of_text("extends: empty")).text, NULL, NULL);
    EXPECT(card && vusim_save(card, folder_path("../card").text, 0, NULL));
    vusim_close(card);
    char absolute[sizeof(struct file_name)];
    snprintf(absolute, sizeof absolute, "%s/yaml", top);
    const char *const names[] = {"../yaml", "../card", absolute};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        expect_fence("extends:", names[i]);
    expect_fence("extends: euicc\nesim_profiles:\n- profile:", "../yaml");
    expect_fence("extends: euicc\nsettings:\n  euicc_pki:", "..");
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    return remove(path);
}

static void remove_folder(void)
{
    nftw(top, remove_entry, 2, FTW_DEPTH | FTW_PHYS);
}

void folder_open(void)
{
    char *parent = realpath(getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp", NULL);
    EXPECT(parent && snprintf(top, sizeof top, "%s/vusim-fuzz-XXXXXX", parent) < (int)sizeof top);
    free(parent);
    EXPECT_OR_SAY(mkdtemp(top) && mkdir(folder_path("").text, S_IRWXU) == 0, strerror(errno));
    atexit(remove_folder);
    check_fence();
}
