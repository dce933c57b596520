#include "history.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../support.h"

enum {
    SECTOR_SIZE = 512,
    NAME_SIZE = 32,
    NAME_COUNT_MAX = 16,
    FILE_COUNT_MAX = 32,
    FILE_SIZE_MAX = 1 << 20,
    EVENT_COUNT_MAX = 4096,
};

struct event {
    enum {
        WRITE,
        TRUNCATE,
        SYNC,
        NAME
    } kind;
    int file; /* FOLDER for NAME */
    size_t offset;
    bytes_t data;
    int name, named; /* that name now stands for this file, or for NO_FILE */
};

/* Nothing is on the heap, which fails too. */
static struct {
    const char *folder;
    struct event events[EVENT_COUNT_MAX];
    size_t length;
    struct {
        char text[NAME_SIZE];
        int file;
    } names[NAME_COUNT_MAX];
    int name_count;
    ino_t inodes[FILE_COUNT_MAX];
    int file_count;
    uint8_t bytes[4 * FILE_SIZE_MAX];
    struct vusim_buffer written;
} history;

void folder_empty(const char *folder)
{
    DIR *entries = opendir(folder);
    assert_non_null(entries);
    for (const struct dirent *entry; (entry = readdir(entries));)
        assert_true(unlinkat(dirfd(entries), entry->d_name, 0) == 0 || errno == EISDIR);
    closedir(entries);
}

static void save(const char *folder, const char *name, bytes_t content)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    int fd = open(path, O_WRONLY | O_CREAT | O_EXCL, 0600);
    assert_int_equal(write(fd, content.data, content.len), content.len);
    assert_int_equal(close(fd), 0);
}

void history_start(const char *folder)
{
    folder_empty(folder);
    history.folder = folder;
    history.length = 0;
    history.name_count = 0;
    history.file_count = FOLDER + 1;
    history.written = BUFFER_OF(history.bytes);
}

void history_plant(const char *name, bytes_t content)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", history.folder, name);
    save(history.folder, name, content);
    int file = history_open(path);
    history_write(file, 0, content);
    history_sync(file);
    history_sync(FOLDER);
}

size_t history_length(void)
{
    return history.length;
}

static void add(struct event event)
{
    assert_true(history.length < EVENT_COUNT_MAX);
    if (event.file != NO_FILE)
        history.events[history.length++] = event;
}

/* Negative for a path in another folder */
static int name_of(const char *path)
{
    const char *text = path && history.folder ? strrchr(path, '/') : NULL;
    if (!text || !bytes_equal((bytes_t){(const uint8_t *)path, (size_t)(text++ - path)},
                              bytes_of_text(history.folder)))
        return -1;
    for (int name = 0; name < history.name_count; name++)
        if (strcmp(history.names[name].text, text) == 0)
            return name;
    assert_true(history.name_count < NAME_COUNT_MAX);
    snprintf(history.names[history.name_count].text, NAME_SIZE, "%s", text);
    history.names[history.name_count].file = NO_FILE;
    return history.name_count++;
}

static void give_name(int name, int file)
{
    history.names[name].file = file;
    add((struct event){NAME, FOLDER, .name = name, .named = file});
}

int history_open(const char *path)
{
    struct stat status;
    int name = name_of(path);
    if (name < 0)
        return NO_FILE;
    if (history.names[name].file == NO_FILE) {
        assert_true(history.file_count < FILE_COUNT_MAX);
        assert_int_equal(stat(path, &status), 0);
        history.inodes[history.file_count] = status.st_ino;
        give_name(name, history.file_count++);
    }
    return history.names[name].file;
}

int history_file_with(ino_t inode)
{
    for (int name = 0; name < history.name_count; name++)
        if (history.names[name].file != NO_FILE &&
            history.inodes[history.names[name].file] == inode)
            return history.names[name].file;
    return NO_FILE;
}

void history_write(int file, size_t offset, bytes_t data)
{
    if (file == NO_FILE)
        return;
    size_t start = history.written.len;
    buffer_put(&history.written, data);
    assert_true(!history.written.overflow && offset + data.len <= FILE_SIZE_MAX);
    add((struct event){WRITE, file, offset, .data = {history.bytes + start, data.len}});
}

void history_truncate(int file, size_t size)
{
    add((struct event){TRUNCATE, file, .offset = size});
}

void history_sync(int file)
{
    add((struct event){SYNC, .file = file});
}

void history_rename(const char *from, const char *to)
{
    if (name_of(from) < 0)
        return;
    give_name(name_of(to), history.names[name_of(from)].file);
    history_remove(from);
}

void history_remove(const char *path)
{
    if (name_of(path) >= 0)
        give_name(name_of(path), NO_FILE);
}

struct cut {
    size_t length;
    unsigned loss, seed;
    size_t synced[FILE_COUNT_MAX]; /* the events before this one are safe */
};

static bool survives(struct cut *cut, const struct event *event)
{
    if (event < history.events + cut->synced[event->file] || cut->loss == LOSE_NOTHING)
        return true;
    /* An odd seed loses little, so that what is nearly whole gets its turn. */
    return cut->loss != LOSE_ALL && rand_r(&cut->seed) % (cut->loss % 2 ? 8 : 2) != 0;
}

static void extend(struct vusim_buffer *content, size_t size)
{
    if (size > content->len) {
        memset(content->data + content->len, 0, size - content->len);
        content->len = size;
    }
}

static void write_sectors(struct cut *cut, const struct event *event, struct vusim_buffer *content)
{
    for (size_t done = 0; done < event->data.len;) {
        size_t offset = event->offset + done;
        bytes_t piece = bytes_slice(event->data, done, SECTOR_SIZE - offset % SECTOR_SIZE);
        if (survives(cut, event)) {
            extend(content, offset + piece.len);
            memcpy(content->data + offset, piece.data, piece.len);
        }
        done += piece.len;
    }
}

static bytes_t content_after(struct cut *cut, int file)
{
    static uint8_t bytes[FILE_SIZE_MAX];
    struct vusim_buffer content = BUFFER_OF(bytes);
    for (const struct event *event = history.events; event < history.events + cut->length;
         event++) {
        if (event->file == file && event->kind == WRITE) {
            write_sectors(cut, event, &content);
        } else if (event->file == file && event->kind == TRUNCATE && survives(cut, event)) {
            extend(&content, event->offset);
            content.len = event->offset;
        }
    }
    return buffer_bytes(&content);
}

void history_cut(size_t length, unsigned loss, const char *folder)
{
    struct cut cut = {length, loss, .seed = loss * EVENT_COUNT_MAX + (unsigned)length};
    const struct event *end = history.events + length;
    for (size_t i = 0; i < length; i++)
        if (history.events[i].kind == SYNC)
            cut.synced[history.events[i].file] = i;

    folder_empty(folder);
    for (int name = 0; name < history.name_count; name++) {
        int file = NO_FILE;
        for (const struct event *event = history.events; event < end; event++)
            if (event->kind == NAME && event->name == name && survives(&cut, event))
                file = event->named;
        if (file != NO_FILE)
            save(folder, history.names[name].text, content_after(&cut, file));
    }
}
