#include "fs/journal.h"

#include <stdlib.h>

#include "fs/store.h"

static bool reserve(struct journal *journal)
{
    struct change *changes = array_grow(journal->changes, journal->count, sizeof *changes);
    if (changes)
        journal->changes = changes;
    return changes != NULL;
}

/* Gives the blob a copy of `value`, and keeps its old bytes until the transaction ends. */
static bool replace(struct journal *journal, struct change change, bytes_t value)
{
    struct blob after;
    if (!reserve(journal) || !blob_copy(value, &after))
        return false;
    change.before = *change.blob;
    *change.blob = after;
    journal->changes[journal->count++] = change;
    return true;
}

bool journal_set_content(struct journal *journal, vusim_file *file, bytes_t content)
{
    file = file->original;
    return replace(journal, (struct change){.file = file, .blob = &file->content}, content);
}

uint8_t *journal_edit_content(struct journal *journal, vusim_file *file)
{
    return journal_set_content(journal, file, file_content(file)) ? file->original->content.data
                                                                  : NULL;
}

bool journal_set_object(struct journal *journal, struct fs *fs, const char *name, bytes_t value)
{
    struct object *object = fs_make_object(fs, name);
    return object &&
           replace(journal, (struct change){.object = object, .blob = &object->value}, value);
}

bool journal_set_fcp(struct journal *journal, struct fs *fs, vusim_file *file, bytes_t fcp)
{
    if (!fcp_decode(fcp, &(struct fcp){0}) ||
        !replace(journal, (struct change){.fs = fs, .file = file, .blob = &file->encoded_fcp}, fcp))
        return false;
    fs_reread_fcp(fs, file);
    return true;
}

vusim_file *journal_add_file(struct journal *journal, struct fs *fs, vusim_file *parent,
                             const struct file_definition *definition)
{
    struct vusim_error error;
    vusim_file *file = reserve(journal) ? fs_add_file(fs, parent, definition, &error) : NULL;
    if (file)
        journal->changes[journal->count++] = (struct change){.fs = fs, .file = file};
    return file;
}

static bool is_within(const vusim_file *file, const vusim_file *top)
{
    while (file && file != top)
        file = file->parent;
    return file != NULL;
}

bool journal_remove_file(struct journal *journal, struct fs *fs, const vusim_file *file)
{
    for (size_t i = fs->files.count; i-- > 0;) {
        vusim_file *candidate = fs->files.items[i];
        if (!is_within(candidate, file) && !is_within(candidate->original, file))
            continue;
        if (!reserve(journal))
            return false;
        fs_detach(fs, candidate);
        journal->changes[journal->count++] =
            (struct change){.fs = fs, .file = candidate, .removal = true};
    }
    return true;
}

bool journal_commit(struct journal *journal, struct vusim_error *error)
{
    if (journal->count > 0 && journal->store &&
        !store_commit(journal->store, journal->changes, journal->count, error)) {
        journal_rollback(journal);
        return false;
    }
    while (journal->count > 0) {
        struct change *change = &journal->changes[--journal->count];
        blob_free(&change->before);
        if (change->removal)
            fs_discard(change->fs, change->file);
    }
    return true;
}

static void undo(const struct change *change)
{
    struct fs *fs = change->fs;
    if (change->blob) {
        blob_free(change->blob);
        *change->blob = change->before;
        if (change->file && change->blob == &change->file->encoded_fcp)
            fs_reread_fcp(fs, change->file);
    } else if (change->removal) {
        fs_attach(fs, change->file);
    } else {
        fs_detach(fs, change->file);
        fs_discard(fs, change->file);
    }
}

void journal_rollback_to(struct journal *journal, size_t count)
{
    while (journal->count > count)
        undo(&journal->changes[--journal->count]);
}

void journal_rollback(struct journal *journal)
{
    journal_rollback_to(journal, 0);
}

void journal_close(struct journal *journal)
{
    journal_rollback(journal);
    store_close(journal->store);
    free(journal->changes);
    *journal = (struct journal){0};
}
