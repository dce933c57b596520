/* The targets `euicc` and `package` share an eUICC, its server, and what must hold for it. */
#ifndef TESTS_FUZZ_EUICC_H
#define TESTS_FUZZ_EUICC_H

#include "../unit/failure/smdp.h"
#include "fuzz.h"

/* The messages are there once euicc_as_new has been called. */
extern struct smdp smdp;

/* Returns the card of tests/unit/failure/euicc.yaml, with the ISD-R selected. */
struct harness euicc_as_new(bool uses_t0, bool traces);
void select_isd_r(struct harness *harness, uint8_t channel);

/* Sends a command. No answer may have a key, the list must agree with the images, and an image that
 * the card has both before and after must be the same. */
bytes_t euicc_exchange(struct harness *harness, bytes_t command);
/* Sends an ES10 request, or a whole bound package, by such commands. A part of a download that
 * installs no profile may change only the notifications. */
bytes_t euicc_call(struct harness *harness, uint8_t channel, bytes_t request);
bytes_t euicc_load(struct harness *harness, uint8_t channel, bytes_t package);

size_t profile_count(const vusim_card *card);
/* Each profile can be enabled. */
void expect_sound_images(const vusim_card *card);
/* The card file gives the same card again, except that opening finishes a switch that waits. */
void expect_euicc_to_open(const vusim_card *card);

#endif
