/*
 * This header declares what the built-in applets may know of a command's security, and how a
 * security domain reaches its keys. "The domain" is the running applet if that is a security
 * domain, and else the ISD.
 */
#ifndef PRIVILEGED_SECURE_CHANNEL_H
#define PRIVILEGED_SECURE_CHANNEL_H

#include "apdu/gp_keys.h"
#include "privileged.h"

#define ISD_PREFIX "isd"

/* Makes a note of why a command is refused, and has the value `sw`. */
#define REFUSE(channel, sw, ...) (vusim_note(channel, __VA_ARGS__), (vusim_sw)(sw))

enum {
    TAG_DIVERSIFICATION_DATA = 0xCF,
};

/*
 * Says which key set secured the packet of a script, for PUT KEY to find its DEK. Call it after
 * vusim_remote_open, with the version of the packet's KIc and KID, or with 0 if they name none.
 */
void vusim_remote_set_key_version(vusim_channel *remote, unsigned version);
unsigned vusim_remote_key_version(const vusim_channel *remote);
/* Ends what scripts have begun with the domain that `remote` has selected. It may be closed. */
void vusim_remote_forget(vusim_channel *remote);

/* Makes traces mask the data of the command in progress. */
void vusim_mask_command(vusim_channel *channel);

/* Returns the DEK of the secure channel through which the command came, or NULL. */
const struct gp_key *vusim_channel_dek(const vusim_channel *channel);

/* These two read and replace all keys of the domain. Each refusal has a note. */
vusim_sw vusim_domain_keys(vusim_channel *channel, struct gp_keys *keys);
vusim_sw vusim_domain_set_keys(vusim_channel *channel, const struct gp_keys *keys);

/* Each key set has a sequence counter for its secure channels. */
uint32_t vusim_domain_counter(const vusim_channel *channel, unsigned version);
vusim_sw vusim_domain_set_counter(vusim_channel *channel, unsigned version, uint32_t counter);

/* These two reach the value that STORE DATA has given a tag of GET DATA. It is empty until then. */
bytes_t vusim_domain_data(const vusim_channel *channel, uint32_t tag);
vusim_sw vusim_domain_set_data(vusim_channel *channel, uint32_t tag, bytes_t value);
/* Writes the ten bytes with which the answer to INITIALIZE UPDATE starts. */
void vusim_domain_diversification(const vusim_channel *channel, struct vusim_buffer *out);

#endif
