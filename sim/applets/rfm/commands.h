/* This module runs one command of a script for remote file management (TS 102 226 §7.1). */
#ifndef APPLETS_RFM_COMMANDS_H
#define APPLETS_RFM_COMMANDS_H

#include "apdu/command.h"
#include "applets/rfm/changes.h"

bool rfm_is_on_pin(uint8_t ins);
/* Returns whether the command's P3 is Le in the compact format, so that no data follows it. */
bool rfm_is_outgoing(const uint8_t header[HEADER_SIZE]);

/*
 * Runs one command, and adds what it changes to `changes`. With Le = 00 it gives all the data that
 * there is, and answers 62F1 if that does not fit.
 */
vusim_sw rfm_run(vusim_channel *remote, struct changes *changes, const struct vusim_command *cmd,
                 struct vusim_buffer *rsp);

#endif
