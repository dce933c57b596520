/* A search tries the cells in the card's order until one accepts the card. This module also decides
 * when the modem searches. It does nothing while no test has described the networks. */
#ifndef TERMINAL_MODEM_NETWORK_SEARCH_H
#define TERMINAL_MODEM_NETWORK_SEARCH_H

#include "terminal/modem/network/ranking.h"
#include "terminal/modem/state.h"

/* Takes the harness's networks, among which the modem then has to search anew. With
 * `starts_afresh`, it also forgets the client's choice and its last network. */
void search_adopt_networks(struct modem *modem, bool starts_afresh);
/* Call this after the card was removed, inserted, reset or restored. */
void search_lose_session(struct modem *modem, bool is_restored);
/* Call this when an eUICC has switched profiles. */
void search_lose_profile(struct modem *modem);
void search_close(struct modem *modem);

/* Returns true if a test has described the networks, and +CFUN lets the modem see them. */
bool search_is_possible(const struct modem *modem);

/* Starts the card, and ranks the cells by its lists alone. */
enum at_result search_rank(struct modem *modem, struct ranking *ranking);

/* Searches now, in the modem's mode, because the client has asked for it. A network that the client
 * has chosen is tried even if it is forbidden. Returns AT_OK if the modem is then registered. */
enum at_result search_for_client(struct modem *modem);

bool search_is_due(const struct modem *modem);
/* Searches if that is due. It may move the card's selection. */
void search_tend(struct modem *modem);
/* Does the same, and also looks whether a locked card has been unlocked by someone else. Call this
 * before telling anyone of the registration. */
void search_catch_up(struct modem *modem);

/* Says why the modem is not registered. */
const char *search_explain(const struct modem *modem);

#endif
