/*
 * This header declares how the data of a packet that came over the air reaches its application. A
 * script, or an instance's event, runs within the terminal's command, and is committed or undone
 * with it. None of it is exported.
 */
#ifndef PRIVILEGED_REMOTE_H
#define PRIVILEGED_REMOTE_H

#include "apdu/tars.h"
#include "privileged/instances.h"

/* Returns the DF in which scripts for the entry start, or NULL if the card lacks its application.
 */
vusim_file *vusim_remote_start(const vusim_channel *channel, const struct tar_entry *entry);

/*
 * Opens the channel on which a script for `tar` runs. The channel has `df` selected, has the rights
 * of the TAR's access domains, and reaches no ADF but `df`. It belongs to the session; call
 * vusim_remote_close when the script ends.
 */
vusim_channel *vusim_remote_open(vusim_channel *channel, uint32_t tar, vusim_file *df);
void vusim_remote_close(vusim_channel *remote);

/*
 * Runs a command of a built-in platform applet, and undoes it if it is refused. The response is the
 * handler's own, without the 61xx and 6Cxx of T=0.
 */
vusim_sw vusim_remote_run(vusim_channel *remote, const struct vusim_command *cmd,
                          struct vusim_buffer *rsp);

/* Returns whether the card has the security domain, so that a script can select it. */
bool vusim_remote_reaches(const vusim_channel *channel, const struct security_domain *domain);
void vusim_remote_select(vusim_channel *remote, const struct security_domain *domain);
/*
 * This is vusim_remote_run for a command of the selected domain. It appends as much of the response
 * as fits, and answers 62F1 if that is not all.
 */
vusim_sw vusim_remote_run_in_domain(vusim_channel *remote, const struct vusim_command *cmd,
                                    struct vusim_buffer *rsp);

struct vusim_change {
    /* For a change of content through a link, this is the original. */
    vusim_file *file;
    bool has_new_content, came_or_went; /* If neither is set, the file's FCP has changed. */
};

/*
 * These list and undo the changes of the script's latest command. `cursor` starts as 0, and a file
 * may be listed several times.
 */
bool vusim_remote_next_change(const vusim_channel *remote, size_t *cursor,
                              struct vusim_change *change);
void vusim_remote_undo(vusim_channel *remote);

/*
 * Each TAR may have one chain of scripts open. Like a logical channel, the chain holds its current
 * file and its data object, which the terminal may then be unable to use.
 */

/* Returns whether the card can keep a chain for the script's TAR. If not, it adds a note. */
bool vusim_chain_has_room(vusim_channel *remote);
/* Gives the script the context of its TAR's chain. Returns SW_DATA_NOT_FOUND if none is open. */
vusim_sw vusim_chain_resume(vusim_channel *remote, bool *outlasts_reset);
/* Stores the script's context for the next one. `path` leads from the MF to its current file. */
vusim_sw vusim_chain_keep(vusim_channel *remote, bytes_t path, bool outlasts_reset);
vusim_sw vusim_chain_end(vusim_channel *remote);

/*
 * Gives an instance the event VUSIM_SMS_PP. If the instance answers with an error, this empties
 * `rsp`, and undoes all that the terminal's command has not committed.
 */
vusim_sw vusim_instance_deliver(vusim_channel *channel, unsigned number, bytes_t data,
                                struct vusim_buffer *rsp);

/* Returns how many proactive commands the session's queue holds. */
size_t vusim_proactive_count(const vusim_channel *channel);
/* Moves the queued commands from the index `first` up to `end` behind all the others. */
void vusim_proactive_postpone(vusim_channel *channel, size_t first, size_t end);

#endif
