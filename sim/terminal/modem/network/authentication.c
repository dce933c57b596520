#include "terminal/modem/network/authentication.h"

#include "apdu/error.h"
#include "apdu/tlv.h"
#include "applets/aka/aka.h"
#include "runtime/isdp_store.h"
#include "terminal/modem/selection.h"

static enum verdict conclude(enum verdict verdict, const char *reason, struct vusim_error *error)
{
    error_set(error, "%s", reason);
    return verdict;
}

static bool is_of_eps_or_5gs(const struct authentication_run *run)
{
    return run->domain == DOMAIN_EPS || run->domain == DOMAIN_5GS;
}

/* Only a vector for EPS or 5GS has the AMF's separation bit (TS 33.102 Annex H). */
static bool make_vector(const struct sim *sim, struct authentication_run *run,
                        struct vusim_error *error)
{
    static const uint8_t plain_amf[AMF_SIZE] = {0};
    enum application application = sim_is_2g(sim) ? APPLICATION_SIM : APPLICATION_USIM;
    struct subscriber subscriber;
    bool is_stale = run->cell->challenge == CHALLENGE_STALE_SQN && !run->is_resynchronised;
    bool has_wrong_key = run->cell->challenge == CHALLENGE_WRONG_KEY;
    struct sqn_counter *counter =
        harness_sqn_counter(sim->harness, fs_enabled_isdp(&sim->harness->card->fs), application);
    if (!counter)
        return FAIL_NO_MEMORY(error);
    struct vector_options options = {.amf = is_stale || is_of_eps_or_5gs(run) ? NULL : plain_amf,
                                     .has_bad_mac = has_wrong_key,
                                     .has_stale_sqn = is_stale,
                                     .counter = counter};
    if (is_stale && sim_is_2g(sim))
        return FAIL(error, "a SIM has no SQN that could be stale");
    if (!subscriber_of_card(sim->harness->card, application, &subscriber, error) ||
        !vector_make(&subscriber, &options, &run->keys.vector, error))
        return false;
    /* With a USIM, a terminal takes part in GSM's AKA only in GSM (TS 33.102 §6.8.1.4). */
    bool is_2g_usim = run->keys.vector.is_triplet && !sim_is_2g(sim);
    if (is_2g_usim && (is_stale || run->cell->technology != TECHNOLOGY_GSM))
        return FAIL(error, "the USIM's algorithm %s %s",
                    subscriber.subscription.secret.algorithm->name,
                    is_stale ? "has no SQN that could be stale" : "serves only in GSM");
    run->keys.vector.sres[0] ^= has_wrong_key;
    return true;
}

static vusim_sw send_challenge(struct sim *sim, const struct vector *vector)
{
    uint8_t storage[CHALLENGE_APDU_SIZE_MAX];
    struct vusim_buffer apdu = BUFFER_OF(storage);
    struct vusim_command cmd;
    enum challenge_command of_usim =
        vector->is_triplet ? COMMAND_AUTHENTICATE_GSM : COMMAND_AUTHENTICATE;
    vector_put_command(vector, sim_is_2g(sim) ? COMMAND_RUN_GSM_ALGORITHM : of_usim, &apdu);
    vusim_sw sw = file_select(sim, 0, &PATH(file_application(sim)));
    if (!sw_is_success(sw) || !command_parse(buffer_bytes(&apdu), &cmd))
        return SW_NO_ANSWER;
    return sim_send(sim, (struct sim_command){0, cmd.ins, cmd.p1, cmd.p2, .data = cmd.data});
}

/* Moves a length and that many bytes from `rest` to `key`, if the length is `size`. */
static bool take_key(bytes_t *rest, uint8_t *key, size_t size)
{
    bytes_t value;
    if (!lv_next(rest, &value) || value.len != size)
        return false;
    memcpy(key, value.data, size);
    return true;
}

/* TS 31.102 §7.1.2.1 and TS 51.011 §9.2.16. The card's keys replace those of the vector. */
static enum verdict check_answer(const struct sim *sim, struct agreed_keys *keys,
                                 struct vusim_error *error)
{
    struct vector *vector = &keys->vector;
    bytes_t rest = bytes_from(sim->data, vector->is_triplet ? 0 : 1);
    bytes_t response;
    if (sim_is_2g(sim) && rest.len == SRES_SIZE + KC_SIZE) {
        response = bytes_slice(rest, 0, SRES_SIZE);
        memcpy(vector->kc, rest.data + SRES_SIZE, KC_SIZE);
        keys->has_kc = true;
    } else if (!sim_is_2g(sim) && vector->is_triplet && lv_next(&rest, &response) &&
               take_key(&rest, vector->kc, KC_SIZE)) {
        keys->has_kc = true;
    } else if (!vector->is_triplet && bytes_start_with(sim->data, BYTES(TAG_SUCCESS)) &&
               lv_next(&rest, &response) &&
               take_key(&rest, vector->keys.ck, vector->sizes.ck_size) &&
               take_key(&rest, vector->keys.ik, vector->sizes.ik_size)) {
        keys->has_kc = take_key(&rest, vector->kc, KC_SIZE);
    } else {
        return conclude(VERDICT_CARD_FAILED, "the card's answer to the challenge is malformed",
                        error);
    }
    return bytes_equal(response, vector->is_triplet ? BYTES_OF(vector->sres) : vector_xres(vector))
               ? VERDICT_AUTHENTIC
               : conclude(VERDICT_MISMATCH, "the network expects another response", error);
}

static bool accepts_auts(const struct sim *sim, const struct vector *vector,
                         struct vusim_error *error)
{
    struct subscriber subscriber;
    return subscriber_of_card(sim->harness->card, APPLICATION_USIM, &subscriber, error) &&
           auts_open(&subscriber.subscription.secret, vector->rand, sim->data, &(uint64_t){0},
                     error);
}

static bool derive_keys(struct authentication_run *run, struct vusim_error *error)
{
    struct agreed_keys *keys = &run->keys;
    uint8_t plmn[PLMN_SIZE];
    number_to_bytes(run->cell->plmn, plmn, PLMN_SIZE);
    return !is_of_eps_or_5gs(run) ||
           (vector_derive(&keys->vector, plmn, &keys->serving, error) &&
            serving_derive_kamf(&keys->serving, run->imsi, keys->kamf, error));
}

/* A network resynchronises once, and gives up if the card finds the next SQN stale too. */
enum verdict authenticate(struct sim *sim, struct authentication_run *run,
                          struct vusim_error *error)
{
    for (bool may_resynchronise = true;; may_resynchronise = false) {
        if (!make_vector(sim, run, error))
            return VERDICT_NO_VECTOR;
        vusim_sw sw = send_challenge(sim, &run->keys.vector);
        if (sw == SW_INCORRECT_MAC)
            return conclude(VERDICT_MISMATCH, "the card finds the network's MAC wrong", error);
        if (!sw_is_success(sw))
            return conclude(VERDICT_CARD_FAILED, "the card has not answered the challenge", error);
        if (run->keys.vector.is_triplet || !bytes_start_with(sim->data, BYTES(TAG_SYNC_FAILURE)))
            break;
        if (!may_resynchronise || !accepts_auts(sim, &run->keys.vector, error))
            return conclude(VERDICT_MISMATCH, "the resynchronisation has failed", error);
        run->is_resynchronised = true;
    }
    enum verdict verdict = check_answer(sim, &run->keys, error);
    return verdict != VERDICT_AUTHENTIC || derive_keys(run, error) ? verdict : VERDICT_NO_VECTOR;
}
