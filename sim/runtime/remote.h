/*
 * This module runs the commands of a script that came over the air (TS 102 226 §4), and gives an
 * instance its packet. Both run within the terminal's ENVELOPE, and so within its transaction.
 */
#ifndef RUNTIME_REMOTE_H
#define RUNTIME_REMOTE_H

#include "privileged/remote.h"
#include "runtime/session.h"

/*
 * This takes the place of a commit within a script. The changes so far then outlast a refusal of
 * the script's command, but are still undone if the ENVELOPE is.
 */
void remote_keep_changes(vusim_channel *remote);

/* This is vusim_remote_start without a channel. */
vusim_file *remote_start_of(const struct fs *fs, const struct tar_entry *entry);

/* Returns whether the access domain of the script's TAR satisfies the file's rule. */
bool remote_is_granted(vusim_channel *remote, const vusim_file *file, enum vusim_access access);

#endif
