/*
 * The undo journal makes a set of changes one transaction. A change shows in memory at once, and
 * lasts only if it is committed. One transaction may change several file systems.
 */
#ifndef FS_JOURNAL_H
#define FS_JOURNAL_H

#include "fs/change.h"

/* A journal starts out as zeros, which is an empty transaction and no card file. */
struct journal {
    struct change *changes; /* The changes of the open transaction, oldest first */
    size_t count;
    struct store *store; /* The card file that commits go to; NULL for a card in memory */
};

/*
 * All of these fail if memory is short. Writing to a link changes its original.
 * journal_edit_content returns the file's bytes for the caller to change in place.
 */
uint8_t *journal_edit_content(struct journal *journal, vusim_file *file);
bool journal_set_content(struct journal *journal, vusim_file *file, bytes_t content);
/* Gives the file the content of another card's file, without copying it. */
bool journal_share_content(struct journal *journal, vusim_file *file, const vusim_file *model);
bool journal_set_object(struct journal *journal, struct fs *fs, const char *name, bytes_t value);
/* Replaces the file's FCP with one that keeps the file's id. Fails if the FCP is not valid. */
bool journal_set_fcp(struct journal *journal, struct fs *fs, vusim_file *file, bytes_t fcp);
/* Adds a file, or returns NULL where fs_add_file would. */
vusim_file *journal_add_file(struct journal *journal, struct fs *fs, vusim_file *parent,
                             const struct file_definition *definition);
/* Removes the file, all files below it, and the links to any of them. `file` must not be the MF. */
bool journal_remove_file(struct journal *journal, struct fs *fs, const vusim_file *file);
/* Returns whether journal_remove_file, when given `removed`, also removes `file`. */
bool journal_removal_takes(const vusim_file *removed, const vusim_file *file);

/* Makes the changes durable. If that fails, it rolls them back and returns false. */
bool journal_commit(struct journal *journal, struct vusim_error *error);
void journal_rollback(struct journal *journal);
/* Undoes only the changes after the first `count`. */
void journal_rollback_to(struct journal *journal, size_t count);

/* Rolls back the open transaction and closes the store. Call this before any fs_clear. */
void journal_close(struct journal *journal);

#endif
