/* This module runs one command of a script for remote applet management (TS 102 226 §8). */
#ifndef APPLETS_OTA_RAM_H
#define APPLETS_OTA_RAM_H

#include "apdu/command.h"

/* Returns whether table 8.1 has the instruction. */
bool ram_has_instruction(uint8_t ins);
/* Returns whether the command's P3 is Le in the compact format, so that no data follows it. */
bool ram_is_outgoing(const uint8_t header[HEADER_SIZE]);

/*
 * Has the selected security domain run the command. With Le = 00, GET STATUS gives as many entries
 * as `rsp` has room for. The status is 62F1 if the data had to be cut.
 */
vusim_sw ram_run(vusim_channel *remote, const struct vusim_command *cmd, struct vusim_buffer *rsp);

#endif
