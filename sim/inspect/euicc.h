/* These functions present an eUICC as its chip and its eSIM profiles. Each profile is looked at as
 * an ordinary card in memory, which the caller closes with card_close. */
#ifndef INSPECT_EUICC_H
#define INSPECT_EUICC_H

#include "apdu/isdp.h"
#include "inspect/view.h"

enum chip {
    CHIP_OF_EUICC, /* The card has the eUICC's ATR, protocol and quirks. */
    CHIP_USUAL,    /* It has those of the default card. */
};

/* These return NULL on failure. A NULL `name` means the enabled profile. */
vusim_card *esim_card(const vusim_card *euicc, const char *name, enum chip chip,
                      struct vusim_error *error);
vusim_card *esim_card_at(const vusim_card *euicc, unsigned number, enum chip chip,
                         struct vusim_error *error);

/* Fails, and says what to do, if the card is an eUICC with no profile enabled. */
bool esim_check_enabled(const vusim_card *card, struct vusim_error *error);
/* Fails if the card is an eUICC, and one of its profiles is damaged. */
bool esim_check_all(const vusim_card *card, struct vusim_error *error);

/* A part is a view of one profile, or with NO_ISDP of the eUICC with none enabled. */
struct part {
    struct view view;
    vusim_card *card;
};

/* Fills a zeroed part, which needs closing even after a failure. */
bool part_open(struct part *part, const struct view *euicc, unsigned number,
               struct vusim_error *error);
void part_close(struct part *part);

/* euicc_summary.c */

/* Returns a list with each profile's ICCID, state and metadata. */
json_t *summary_of_esims(const struct fs *euicc);
json_t *summary_of_cis(const vusim_card *euicc);
/* Adds the EID, the CIs, the profiles and the pending notifications to a summary. */
void put_euicc(json_t **map, const vusim_card *euicc);

#endif
