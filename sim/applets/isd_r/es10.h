/* This header has what the ISD-R's functions share. Each lies in the file of its interface. */
#ifndef APPLETS_ISD_R_ES10_H
#define APPLETS_ISD_R_ES10_H

#include "apdu/command.h"
#include "apdu/status.h"
#include "apdu/tlv.h"
#include "applets/gp/content.h"
#include "applets/isd_r/download_state.h"
#include "privileged/es10_calls.h"
#include "privileged/euicc.h"
#include "privileged/secure_channel.h"

/* The version of SGP.22 that the card states */
#define SGP_22_VERSION 2, 2, 2

enum {
    ES10_REQUEST_SIZE_MAX = 4096,
    ES10_RESPONSE_SIZE_MAX = ANY_RESPONSE_MAX,
};

/* The blocks of STORE DATA that have come so far */
struct es10_blocks {
    size_t len;
    unsigned next_number;
    uint8_t bytes[ES10_REQUEST_SIZE_MAX];
};

/* This is the ISD-R's session memory, since an LPA may open a new channel for each function. */
struct es10_session {
    struct content_session content; /* The commands of GlobalPlatform expect it first. */
    struct es10_blocks blocks;
    struct download download;
    struct one_time_key one_time_key;
};

/*
 * A function gets the value of its request, and writes the value of its response, which has the
 * request's tag. It answers an error that its ASN.1 defines with SW_OK, and any other with a
 * status.
 */
typedef vusim_sw es10_function(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp);

/* STORE DATA joins its blocks, and calls the function that their tag names. */
vusim_process es10_store_data;

/* es10a.c */
es10_function es10_get_addresses, es10_set_default_address;

/* euicc_info.c, authenticate_server.c, prepare_download.c and cancel_session.c */
es10_function es10_get_info1, es10_get_info2;
es10_function es10_get_challenge, es10_authenticate_server, es10_load_crl;
es10_function es10_prepare_download, es10_cancel_session;

/* bound_package.c. A segment need not be a whole object, so the function gets all of its bytes. It
 * writes a whole response, or none while the package goes on. */
bool es10_is_package_segment(bytes_t request);
es10_function es10_load_package;
/* Gives the command's record the number and the kind of the segment that starts with this tag. */
void es10_name_segment(vusim_channel *channel, uint32_t tag);

/* injected_error.c. It takes the place of any other function, and writes what that would. */
vusim_sw es10_give_injected_error(vusim_channel *channel, struct tlv request,
                                  struct vusim_buffer *rsp);

/* es10c.c */
es10_function es10_get_eid, es10_get_profiles_info, es10_set_nickname;

/* profile_state.c. The last one follows the REFRESH of a switch, as the applet's `toolkit`. */
es10_function es10_enable_profile, es10_disable_profile, es10_delete_profile, es10_reset_memory;
vusim_sw es10_follow_toolkit(vusim_channel *channel, const struct vusim_toolkit_event *event,
                             struct vusim_buffer *rsp);

/* notifications.c and policy.c */
es10_function es10_list_notifications, es10_retrieve_notifications, es10_remove_notification;
es10_function es10_get_rat;

#endif
