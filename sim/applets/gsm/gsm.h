/*
 * This applet is the GSM SIM of TS 51.011, which answers in class A0. Most of its commands are the
 * UICC's, with fewer parameters and other status words.
 */
#ifndef APPLETS_GSM_H
#define APPLETS_GSM_H

#include "privileged.h"

extern const struct vusim_applet gsm_applet;

/* These ids are from figure 8. */
enum {
    ID_DF_TELECOM = 0x7F10,
    ID_DF_GSM = 0x7F20,
};

/* This is the applet's transient memory. */
struct gsm_session {
    bool fdn_applied;
};

vusim_process gsm_select, gsm_status;
vusim_process gsm_read_binary, gsm_update_binary;
vusim_process gsm_read_record, gsm_update_record, gsm_seek, gsm_increase;
vusim_process gsm_invalidate, gsm_rehabilitate;
vusim_process gsm_verify_chv, gsm_change_chv, gsm_disable_chv, gsm_enable_chv, gsm_unblock_chv;
vusim_process gsm_run_algorithm;

/*
 * Writes the file's header, with which SELECT answers. A BER-TLV file has none, and must not be
 * passed.
 */
void gsm_put_header(const vusim_channel *channel, const vusim_file *file, struct vusim_buffer *rsp);

/* Returns whether the file was cloned from another SIM, and keeps the header that it had there. */
bool gsm_is_cloned(const vusim_channel *channel, const vusim_file *file);

/* Translates a status word of TS 102 221 into that of §9.4. */
vusim_sw gsm_sw(vusim_sw sw);

/* Returns whether the file is the MF's child with this id. */
bool gsm_is_top_df(const vusim_file *file, uint16_t id);

/*
 * Starts fixed dialling, if that is enabled and the terminal has just selected EF.IMSI or EF.LOCI.
 */
vusim_sw gsm_fdn_note_selection(vusim_channel *channel, const vusim_file *selected);

#endif
