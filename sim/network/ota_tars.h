/* This module picks from a card's TARs the one to which a packet goes. */
#ifndef NETWORK_OTA_TARS_H
#define NETWORK_OTA_TARS_H

#include "applets/ota/target.h"
#include "runtime/card.h"

/* Returns false if the card takes no packets for the TAR. `target` is then as far as it is known.
 */
bool ota_target_of(const vusim_card *card, uint32_t tar, struct target *target);

/* Returns whether scripts for the TAR are in class A0. */
bool ota_is_for_sim(const vusim_card *card, uint32_t tar);

/*
 * Finds the best TAR for file management in `start`, which is the MF or an ADF. It prefers one with
 * full access, and one for a SIM only if `is_gsm`.
 */
bool ota_tar_for(const vusim_card *card, const vusim_file *start, bool is_gsm, uint32_t *tar);

/* Returns the TAR that suits a script, judging by its first command, which may be empty. */
uint32_t ota_usual_tar(const vusim_card *card, bytes_t first);

/* Returns the ADF of the card's USIM, or NULL. */
const vusim_file *ota_usim_of(const vusim_card *card);

#endif
