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

/* Takes over `content`, which is NULL if memory was short. */
static bool put_content(struct journal *journal, vusim_file *file, const struct content *content)
{
    if (!content || !reserve(journal)) {
        content_release(content);
        return false;
    }
    file = file->original;
    journal->changes[journal->count++] =
        (struct change){CHANGE_OF_CONTENT, .file = file, .old_content = file->content};
    file->content = content;
    return true;
}

bool journal_set_content(struct journal *journal, vusim_file *file, bytes_t content)
{
    return put_content(journal, file, content_new(content));
}

bool journal_share_content(struct journal *journal, vusim_file *file, const vusim_file *model)
{
    return put_content(journal, file, content_share(model->content));
}

uint8_t *journal_edit_content(struct journal *journal, vusim_file *file)
{
    struct content *copy = content_new(file_content(file));
    return put_content(journal, file, copy) ? copy->data : NULL;
}

bool journal_set_object(struct journal *journal, struct fs *fs, const char *name, bytes_t value)
{
    struct object *object = fs_make_object(fs, name);
    struct blob copy;
    if (!object || !reserve(journal) || !blob_copy(value, &copy))
        return false;
    journal->changes[journal->count++] =
        (struct change){CHANGE_OF_OBJECT, .object = object, .old_value = object->value};
    object->value = copy;
    return true;
}

bool journal_set_fcp(struct journal *journal, struct fs *fs, vusim_file *file, bytes_t fcp)
{
    const struct file_label *label =
        reserve(journal) ? file_make_label(file, file->name, fcp) : NULL;
    if (label)
        journal->changes[journal->count++] =
            (struct change){CHANGE_OF_FCP, fs, file, .old_label = fs_swap_label(fs, file, label)};
    return label != NULL;
}

vusim_file *journal_add_file(struct journal *journal, struct fs *fs, vusim_file *parent,
                             const struct file_definition *definition)
{
    struct vusim_error error;
    vusim_file *file = reserve(journal) ? fs_add_file(fs, parent, definition, &error) : NULL;
    if (file)
        journal->changes[journal->count++] = (struct change){CHANGE_ADDS_FILE, fs, .file = file};
    return file;
}

static bool is_within(const vusim_file *file, const vusim_file *top)
{
    while (file && file != top)
        file = file->parent;
    return file != NULL;
}

bool journal_removal_takes(const vusim_file *removed, const vusim_file *file)
{
    return is_within(file, removed) || is_within(file->original, removed);
}

bool journal_remove_file(struct journal *journal, struct fs *fs, const vusim_file *file)
{
    for (size_t i = fs->files.count; i-- > 0;) {
        vusim_file *candidate = fs->files.items[i];
        if (!journal_removal_takes(file, candidate))
            continue;
        if (!reserve(journal))
            return false;
        fs_detach(fs, candidate);
        journal->changes[journal->count++] =
            (struct change){CHANGE_REMOVES_FILE, fs, .file = candidate};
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
        blob_free(&change->old_value);
        content_release(change->old_content);
        label_release(change->old_label);
        if (change->kind == CHANGE_REMOVES_FILE)
            fs_discard(change->fs, change->file);
    }
    return true;
}

static void undo(const struct change *change)
{
    switch (change->kind) {
    case CHANGE_OF_OBJECT:
        blob_free(&change->object->value);
        change->object->value = change->old_value;
        break;
    case CHANGE_OF_CONTENT:
        content_release(change->file->content);
        change->file->content = change->old_content;
        break;
    case CHANGE_OF_FCP:
        label_release(fs_swap_label(change->fs, change->file, change->old_label));
        break;
    case CHANGE_ADDS_FILE:
        fs_detach(change->fs, change->file);
        fs_discard(change->fs, change->file);
        break;
    case CHANGE_REMOVES_FILE:
        fs_attach(change->fs, change->file);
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
