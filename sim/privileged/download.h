/* This header declares what the ISD-R needs to download a profile. None of it is exported. */
#ifndef PRIVILEGED_DOWNLOAD_H
#define PRIVILEGED_DOWNLOAD_H

#include "apdu/pe_status.h"
#include "privileged/euicc.h"

/*
 * The spool is RAM of the session, for bytes that do not fit in session memory. A reset and SUSPEND
 * UICC free it. A fault's dry run shares the spool with the real session. So the applet must keep
 * the count of the bytes in its session memory, and only ever append to them.
 */

/* Replaces the spool with one of `size` bytes. Fails if memory is short. */
bool vusim_spool_open(vusim_channel *channel, size_t size);
/* Returns the spool as a buffer in which `len` bytes are taken. Without a spool, it has no room. */
struct vusim_buffer vusim_spool(const vusim_channel *channel, size_t len);
void vusim_spool_close(vusim_channel *channel);

/* Returns the bytes of the eUICC's memory that no profile takes. */
size_t vusim_euicc_free_memory(const vusim_card *card);
/* Fails unless the eUICC has room for the draft. With NULL, it needs only a place in its list. */
bool vusim_isdp_check_room(const vusim_card *card, const vusim_card *draft,
                           struct vusim_error *error);

/*
 * Builds a draft, which is the card in memory that `vusim create` makes of an unprotected SAIP
 * package. The importer's notes become the command's. After a failure the result is NULL, and
 * `status` says what is at fault.
 */
vusim_card *vusim_draft_build(vusim_channel *channel, bytes_t package, struct pe_status *status,
                              struct vusim_error *error);
/* These return the content of an EF of the draft's MF or its USIM. It is empty without that EF. */
bytes_t vusim_draft_mf_file(const vusim_card *draft, uint16_t id);
bytes_t vusim_draft_usim_file(const vusim_card *draft, uint16_t id);
/* Adds the draft to the eUICC's profiles, disabled, with the members of its ProfileInfo. */
vusim_sw vusim_draft_install(vusim_channel *channel, const vusim_card *draft, bytes_t info);
/* `draft` may be NULL. */
void vusim_draft_free(vusim_card *draft);

#endif
