/* Several subcommands, such as `show` and `ls`, look at a card and leave it as it is. These
 * functions open the card for them. */
#ifndef VUSIM_LOOK_H
#define VUSIM_LOOK_H

#include "cli.h"
#include "inspect/euicc.h"

#define OPTIONS_LOOK (OPTIONS_NEW_CARD | OPTION_ESIM | OPTION_JSON)
#define CARD_OR_PROFILE "CARD is a card file, which may be in use, or else any profile."

struct opened_view {
    struct view view;
    vusim_card *card; /* in memory */
};

/* What a subcommand sees of an eUICC. With --esim, each sees the profile that this names. */
enum scope {
    SCOPE_LIVE,    /* The card as it is. A named profile is on the eUICC's chip. */
    SCOPE_WHOLE,   /* The card with all its profiles. A named profile is an ordinary card. */
    SCOPE_PROFILE, /* The enabled profile, as an ordinary card */
};

/* Returns a card in memory for the caller to close, or NULL. `name` is a card file or any profile,
 * or NULL for that of --profile. --set changes the card. If both `name` and `esim` are given, it
 * changes that eSIM profile, as `vusim set` does. */
vusim_card *load_copy(const struct arguments *arguments, const char *name, const char *esim,
                      struct vusim_error *error);

/* Gives a zeroed view the card of load_copy, with the applets of --applet. The view needs closing
 * even after a failure. */
bool load_for_view(struct opened_view *opened_view, const struct arguments *arguments,
                   const char *name, struct vusim_error *error);
/* Then opens the view, on the eSIM profile `esim` unless that is NULL. */
bool open_view(struct opened_view *opened_view, const char *esim, enum scope scope,
               struct vusim_error *error);
void close_view(struct opened_view *opened_view);

/* `file` is NULL unless an operand after the card names one. */
typedef int looker(const struct arguments *arguments, const struct view *view,
                   const struct entry *file);
/* Runs `look` on the card of the first operand, or without one on that of --profile and --set. */
int look_at_card(const struct arguments *arguments, enum scope scope, looker *look);

#endif
