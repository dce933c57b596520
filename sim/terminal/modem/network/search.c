#include "terminal/modem/network/search.h"

#include "apdu/error.h"
#include "document/tree.h"
#include "terminal/modem/network/attempt.h"
#include "terminal/modem/network/cells.h"
#include "terminal/modem/network/status.h"
#include "terminal/modem/pins.h"

enum {
    FULL_FUNCTIONALITY = 1, /* of +CFUN */
};

static void forget_last_network(struct radio *radio)
{
    radio->last_plmn = NO_PLMN;
    radio->equivalents.count = 0;
}

static void forget_attempts(struct radio *radio)
{
    json_decref(radio->attempts);
    radio->attempts = NULL;
}

void search_adopt_networks(struct modem *modem, bool starts_afresh)
{
    struct radio *radio = &modem->radio;
    struct registration *registration = &modem->sim.session.registration;
    json_t *networks = modem->sim.harness->networks;
    if (!networks && !radio->networks)
        return;
    if (starts_afresh || !radio->networks)
        forget_last_network(radio);
    if (starts_afresh) {
        radio->mode = MODE_AUTOMATIC;
        *registration = (struct registration){0};
    }
    forget_attempts(radio);
    json_decref(radio->networks);
    radio->networks = json_incref(networks);
    /* The request that gave this list has checked it. */
    bool is_read = cells_read(networks, radio->cells, &radio->reason);
    radio->cell_count = is_read ? json_array_size(networks) : 0;
    registration->is_settled = false;
    if (registration_holds(registration))
        registration->status = STATUS_SEARCHING;
}

void search_lose_session(struct modem *modem, bool is_restored)
{
    if (is_restored)
        search_adopt_networks(modem, true);
    forget_attempts(&modem->radio);
    if (modem->sim.harness->is_removed)
        forget_last_network(&modem->radio);
}

void search_lose_profile(struct modem *modem)
{
    forget_attempts(&modem->radio);
    forget_last_network(&modem->radio);
}

void search_close(struct modem *modem)
{
    forget_attempts(&modem->radio);
    json_decref(modem->radio.networks);
    modem->radio.networks = NULL;
}

bool search_is_possible(const struct modem *modem)
{
    return modem->radio.networks && modem->functionality == FULL_FUNCTIONALITY;
}

static enum at_result rank(struct modem *modem, bool resumes, struct ranking *ranking)
{
    struct sim *sim = &modem->sim;
    struct radio *radio = &modem->radio;
    TRY(sim_start_subscription(sim));
    for (size_t i = 0; i < radio->cell_count; i++)
        if (radio->cells[i].follows_card)
            radio->cells[i].technology = sim_is_2g(sim) ? TECHNOLOGY_GSM : TECHNOLOGY_LTE;

    struct modem_pin pin;
    struct registration *registration = &sim->session.registration;
    TRY(pin_inquire(sim, FIRST_PIN, &pin));
    registration->is_locked = pin.need != AT_OK && !registration_holds(registration);
    registration->awaited_key =
        registration->is_locked && !sim->session.is_verified[pin.key] ? pin.key : 0;
    TRY(pin.need);
    return ranking_make(sim, radio, resumes, ranking);
}

enum at_result search_rank(struct modem *modem, struct ranking *ranking)
{
    search_catch_up(modem);
    return rank(modem, false, ranking);
}

static const char *explain_card(enum at_result result)
{
    switch (result) {
    case CME_SIM_NOT_INSERTED:
        return "the card is removed";
    case CME_PIN_REQUIRED:
        return "the card wants its PIN";
    case CME_PUK_REQUIRED:
        return "the card wants its PUK";
    case CME_SIM_WRONG:
        return "the card has neither a USIM nor a SIM";
    case CME_NOT_FOUND:
        return "the card has no IMSI";
    default:
        return "the card has failed while the modem was reading it";
    }
}

/* Returns why the modem may not try this candidate, or NULL if it may. */
static const char *obstacle_to(const struct modem *modem, const struct candidate *candidate,
                               bool is_for_client)
{
    const struct radio *radio = &modem->radio;
    const struct cell *cell = candidate->cell;
    bool is_manual = radio->mode != MODE_AUTOMATIC;
    if (is_manual &&
        (cell->plmn != radio->chosen_plmn || (radio->chosen_technology != ANY_TECHNOLOGY &&
                                              radio->chosen_technology != cell->technology)))
        return "the network that the client has chosen is not there";
    if (sim_is_2g(&modem->sim) && cell->technology > TECHNOLOGY_UMTS)
        return "a SIM gives no access to LTE or NR";
    if (candidate->is_forbidden && !(is_manual && is_for_client))
        return "the network is in EF.FPLMN";
    return NULL;
}

static enum at_result try_candidate(struct modem *modem, struct attempt *attempt)
{
    struct radio *radio = &modem->radio;
    struct registration *registration = &modem->sim.session.registration;
    const struct cell *cell = attempt->candidate->cell;
    json_t *event;
    enum at_result result = attempt_make(&modem->sim, attempt, &event);
    if (!radio->attempts)
        radio->attempts = json_array();
    tree_append(&radio->attempts, json_incref(event));
    harness_announce_modem(modem->sim.harness, EVENT_NETWORK, event);

    if (attempt->outcome == OUTCOME_REGISTERED) {
        registration->status = attempt->candidate->is_home ? STATUS_HOME : STATUS_ROAMING;
        registration->cell = (size_t)(cell - radio->cells);
        registration->is_packet_denied = attempt->is_packet_denied;
        radio->registration_count++;
        radio->last_plmn = cell->plmn;
        radio->equivalents = cell->equivalents;
        return AT_OK;
    }
    radio->reason = attempt->reason;
    if (attempt->outcome != OUTCOME_FAILED)
        registration->status = STATUS_DENIED;
    registration->is_card_invalid = attempt->exclusion == EXCLUDES_CARD;
    return result;
}

static bool excludes(const struct attempt *attempt, const struct cell *cell)
{
    bool is_same_plmn = cell->plmn == attempt->candidate->cell->plmn;
    return attempt->exclusion == EXCLUDES_CARD ||
           attempt->exclusion == (is_same_plmn ? EXCLUDES_PLMN : EXCLUDES_OTHER_PLMNS);
}

/* Returns AT_OK unless the card has failed. */
static enum at_result try_in_order(struct modem *modem, const struct ranking *ranking,
                                   bool is_for_client)
{
    struct radio *radio = &modem->radio;
    bool is_excluded[CELL_COUNT_MAX] = {0};
    for (size_t i = 0; i < ranking->count && !status_serving_cell(modem); i++) {
        struct attempt attempt = {.candidate = &ranking->candidates[i], .imsi = ranking->imsi};
        const char *obstacle = obstacle_to(modem, attempt.candidate, is_for_client);
        bool is_chosen =
            radio->mode != MODE_AUTOMATIC && attempt.candidate->cell->plmn == radio->chosen_plmn;
        if (obstacle && !radio->attempts && (i == 0 || is_chosen))
            error_set(&radio->reason, "%s", obstacle);
        if (obstacle || is_excluded[i])
            continue;
        TRY(try_candidate(modem, &attempt));
        for (size_t j = i; j < ranking->count; j++)
            is_excluded[j] |= excludes(&attempt, ranking->candidates[j].cell);
    }
    return AT_OK;
}

static enum at_result search_once(struct modem *modem, bool is_for_client)
{
    struct radio *radio = &modem->radio;
    struct registration *registration = &modem->sim.session.registration;
    struct ranking ranking;
    registration->is_settled = true;
    registration->is_locked = false;
    registration->awaited_key = 0;
    if (registration->is_card_invalid) {
        registration->status = STATUS_DENIED;
        error_set(&radio->reason, "a network has called the card invalid, until it is reset");
        return CME_NETWORK_NOT_ALLOWED;
    }
    registration->status = STATUS_IDLE;
    enum at_result result = rank(modem, !is_for_client, &ranking);
    error_set(&radio->reason, "%s", result == AT_OK ? "no network is there" : explain_card(result));
    TRY(result);
    registration->status = STATUS_SEARCHING;

    result = try_in_order(modem, &ranking, is_for_client);
    if (result != AT_OK)
        registration->status = STATUS_IDLE;
    if (result != AT_OK || registration_holds(registration))
        return result;
    return registration->status == STATUS_DENIED ? CME_NETWORK_NOT_ALLOWED : CME_NO_NETWORK;
}

static enum at_result search(struct modem *modem, bool is_for_client)
{
    struct radio *radio = &modem->radio;
    forget_attempts(radio);
    enum at_result result = search_once(modem, is_for_client);
    if (radio->mode == MODE_MANUAL_OR_AUTOMATIC &&
        (result == CME_NO_NETWORK || result == CME_NETWORK_NOT_ALLOWED)) {
        radio->mode = MODE_AUTOMATIC;
        result = search_once(modem, is_for_client);
    }
    status_drop_unwanted(modem);
    return result;
}

enum at_result search_for_client(struct modem *modem)
{
    return search_is_possible(modem) ? search(modem, true) : CME_NO_NETWORK;
}

/* Any command would take the response data that the client has yet to get. */
static bool may_search(const struct modem *modem)
{
    bool owes_data = modem->has_client && modem->sim.session.has_data_waiting;
    return search_is_possible(modem) && modem->radio.mode != MODE_DEREGISTERED &&
           !modem->sim.harness->is_removed && !owes_data && modem->sim.contact == CONTACT_KEPT;
}

bool search_is_due(const struct modem *modem)
{
    const struct sim_session *session = &modem->sim.session;
    uint8_t key = session->registration.awaited_key;
    return may_search(modem) &&
           (!session->registration.is_settled || (key && session->is_verified[key]));
}

void search_tend(struct modem *modem)
{
    status_drop_unwanted(modem);
    if (search_is_due(modem))
        (void)search(modem, false);
}

void search_catch_up(struct modem *modem)
{
    struct registration *registration = &modem->sim.session.registration;
    if (registration->is_locked)
        registration->is_settled = false;
    search_tend(modem);
}

const char *search_explain(const struct modem *modem)
{
    if (!modem->radio.networks)
        return "no test has described a network";
    if (!search_is_possible(modem))
        return "the client has switched the radio off by +CFUN";
    if (modem->radio.mode == MODE_DEREGISTERED)
        return "the client has deregistered by +COPS";
    if (modem->sim.harness->is_removed)
        return explain_card(CME_SIM_NOT_INSERTED);
    if (!modem->sim.session.registration.is_settled)
        return "the modem will search once its client's exchange with the card is over";
    return modem->radio.reason.message;
}
