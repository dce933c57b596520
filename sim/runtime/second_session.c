#include "runtime/second_session.h"

#include <stdlib.h>

#include "fs/mirror.h"
#include "runtime/registry.h"

#define SWAP(a, b)                                                                                 \
    do {                                                                                           \
        uint8_t held[sizeof(a)];                                                                   \
        memcpy(held, &(a), sizeof held);                                                           \
        memcpy(&(a), &(b), sizeof held);                                                           \
        memcpy(&(b), held, sizeof held);                                                           \
    } while (0)

/* What points into a session is valid again once that is back in its place. */
void second_session_swap(vusim_card *card)
{
    struct parked_session *parked = card->parked;
    card->exchange.file = fs_successor(&card->fs, card->exchange.file);
    SWAP(card->channels, parked->channels);
    SWAP(card->open_channels, parked->open_channels);
    SWAP(card->has_answered, parked->has_answered);
    SWAP(card->verified, parked->verified);
    SWAP(card->verified_in_adfs, parked->verified_in_adfs);
    SWAP(card->own_chains, parked->own_chains);
    SWAP(card->pending, parked->pending);
    SWAP(card->toolkit, parked->toolkit);
    SWAP(card->exchange, parked->exchange);
    SWAP(card->response, parked->response);
    for (size_t i = 0; i < card->applet_count; i++)
        SWAP(card->applets[i].transient, parked->transients[i]);
}

static void reset_parked(vusim_card *card)
{
    second_session_swap(card);
    vusim_reset(card);
    second_session_swap(card);
}

bool second_session_open(vusim_card *card)
{
    if (card->parked)
        return true;
    struct parked_session *parked = card->parked = calloc(1, sizeof *parked);
    for (size_t i = 0; parked && i < card->applet_count; i++) {
        size_t size = registry_transient(&card->applets[i]).len;
        if (size > 0 && !(parked->transients[i] = malloc(size))) {
            second_session_close(card);
            return false;
        }
    }
    if (parked)
        reset_parked(card);
    return parked;
}

void second_session_close(vusim_card *card)
{
    if (!card->parked)
        return;
    reset_parked(card);
    for (size_t i = 0; i < card->applet_count; i++)
        free(card->parked->transients[i]);
    explicit_bzero(card->parked, sizeof *card->parked);
    free(card->parked);
    card->parked = NULL;
}
