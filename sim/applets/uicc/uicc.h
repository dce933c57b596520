/*
 * This applet has the generic commands of TS 102 221, which every application on the card shares.
 */
#ifndef APPLETS_UICC_H
#define APPLETS_UICC_H

#include "privileged.h"

extern const struct vusim_applet uicc_applet;

/* This is the applet's transient memory. */
struct uicc_session {
    bool extended_channels; /* The terminal has announced extended logical channels. */
};

vusim_process uicc_select, uicc_status;
vusim_process uicc_read_binary, uicc_update_binary;
vusim_process uicc_read_record, uicc_update_record, uicc_search_record, uicc_increase;
vusim_process uicc_retrieve_data, uicc_set_data;
vusim_process uicc_deactivate_file, uicc_activate_file;
vusim_process uicc_verify_pin, uicc_change_pin, uicc_disable_pin, uicc_enable_pin, uicc_unblock_pin;
vusim_process uicc_manage_channel, uicc_get_challenge, uicc_terminal_capability, uicc_suspend;

/* Returns record `number`, counted from 1. The span is empty past the last record. */
struct vusim_bytes uicc_record(const vusim_file *file, unsigned number);

/*
 * Call this after the terminal has updated a record of `file`. If that is DF.TELECOM's EF.ADN or
 * EF.EXT1, it flags the phone book's entry as modified in EF.PBC.
 */
vusim_sw uicc_phonebook_note_update(vusim_channel *channel, const vusim_file *file,
                                    unsigned record);

/*
 * These return the number of the record after or before `pointer`, or 0 if there is none. A
 * `pointer` of 0 means that the record pointer is not set.
 */
unsigned uicc_next_record(const struct vusim_file_info *info, unsigned pointer);
unsigned uicc_previous_record(const struct vusim_file_info *info, unsigned pointer);

#endif
