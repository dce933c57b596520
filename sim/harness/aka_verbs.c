#include "harness/aka_verbs.h"

#include "apdu/error.h"
#include "document/tree.h"
#include "document/value.h"
#include "network/vector.h"
#include "perso/profile/settings.h"

enum {
    RESPONSE_SIZE_MAX = 256 + sizeof(vusim_sw),
};

static void put_hex(const struct request *request, const char *name, bytes_t bytes)
{
    tree_put(request->reply, name, tree_hex(bytes));
}

/* Fills all of `out`, unless the request lacks the member. */
static bool read_hex(const struct request *request, const char *name, struct vusim_buffer out,
                     struct vusim_error *error)
{
    const char *text = json_string_value(request_member(request, name));
    return !text || parse_hex(text, out.capacity, &out, error) || FAIL_IN(error, "%s", name);
}

/* An SQN is written as for the setting of that name. */
static bool read_sqn(const json_t *value, uint64_t *sqn, struct vusim_error *error)
{
    char storage[SCALAR_TEXT_SIZE];
    const char *text;
    struct settings settings = {0};
    if (!scalar_text(value, storage, &text, error) ||
        !settings_set(&settings, setting_key(SETTING_SQN), text, 1, error))
        return FAIL_IN(error, "sqn");
    *sqn = setting_number(&settings, SETTING_SQN);
    return true;
}

static bool read_subscriber(const struct request *request, struct subscriber *subscriber,
                            struct vusim_error *error)
{
    const vusim_card *card = request->card;
    const char *name = json_string_value(request_member(request, "application"));
    size_t application = subscriber_default_application(card);
    if (name && !PARSE_CHOICE(name, application_names, &application, error))
        return FAIL_IN(error, "application");
    return subscriber_of_card(card, (enum application)application, subscriber, error);
}

static void put_command(const struct request *request, const char *name,
                        const struct vector *vector, enum challenge_command command)
{
    uint8_t storage[CHALLENGE_APDU_SIZE_MAX];
    struct vusim_buffer apdu = BUFFER_OF(storage);
    vector_put_command(vector, command, &apdu);
    put_hex(request, name, buffer_bytes(&apdu));
}

static void put_2g_commands(const struct request *request, const struct vector *vector)
{
    put_command(request, "gsm_apdu", vector, COMMAND_AUTHENTICATE_GSM);
    put_command(request, "sim_apdu", vector, COMMAND_RUN_GSM_ALGORITHM);
}

static bool put_triplet(const struct request *request, const struct subscriber *subscriber,
                        const struct vector *vector, struct vusim_error *error)
{
    static const char *const of_aka[] = {"sqn", "amf", "serving_network", "bad_mac", "stale_sqn"};
    bool is_sim = subscriber->application == APPLICATION_SIM;
    for (size_t i = 0; i < COUNT_OF(of_aka); i++)
        if (request_member(request, of_aka[i]) &&
            !json_is_false(request_member(request, of_aka[i])))
            return FAIL(error, "%s: %s is challenged with a RAND alone", of_aka[i],
                        is_sim ? "a 2G SIM" : "a USIM with a 2G algorithm");
    put_hex(request, "rand", BYTES_OF(vector->rand));
    put_hex(request, "sres", BYTES_OF(vector->sres));
    put_hex(request, "kc", BYTES_OF(vector->kc));
    put_command(request, "apdu", vector,
                is_sim ? COMMAND_RUN_GSM_ALGORITHM : COMMAND_AUTHENTICATE_GSM);
    if (!is_sim)
        put_2g_commands(request, vector);
    return true;
}

static void put_quintet(const struct request *request, const struct aka_secret *secret,
                        const struct vector *vector)
{
    put_hex(request, "rand", BYTES_OF(vector->rand));
    put_hex(request, "autn", vector_autn(vector));
    put_hex(request, "xres", vector_xres(vector));
    put_hex(request, "ck", vector_ck(vector));
    put_hex(request, "ik", vector_ik(vector));
    put_hex(request, "sres", BYTES_OF(vector->sres));
    put_hex(request, "kc", BYTES_OF(vector->kc));
    uint8_t kc[KC_SIZE];
    aka_kc(secret, &vector->keys, kc);
    if (secret->algorithm_2g || !bytes_equal(BYTES_OF(kc), BYTES_OF(vector->kc)))
        put_hex(request, "kc_3g", BYTES_OF(kc));
    tree_put(request->reply, "sqn", json_integer((json_int_t)vector->sqn));
    put_hex(request, "amf", bytes_slice(vector_autn(vector), SQN_SIZE, AMF_SIZE));
}

static bool put_serving_keys(const struct request *request, const struct vector *vector,
                             struct vusim_error *error)
{
    const char *text = json_string_value(request_member(request, "serving_network"));
    uint8_t plmn[PLMN_SIZE];
    struct serving_keys keys;
    if (text && !network_parse(text, plmn, error))
        return FAIL_IN(error, "serving_network");
    if ((!text && !subscriber_home_network(request->card, plmn, error)) ||
        !vector_derive(vector, plmn, &keys, error))
        return false;

    char digits[PLMN_DIGITS_MAX + 1];
    plmn_read(plmn, BCD_DIGITS "f", digits);
    tree_put(request->reply, "serving_network",
             json_sprintf("%.3s-%s", digits, digits + MCC_LENGTH));
    put_hex(request, "kasme", BYTES_OF(keys.kasme));
    put_hex(request, "xres_star", BYTES_OF(keys.xres_star));
    put_hex(request, "kausf", BYTES_OF(keys.kausf));
    return true;
}

bool do_challenge(const struct request *request, struct vusim_error *error)
{
    uint8_t rand[RAND_SIZE];
    uint8_t amf[AMF_SIZE];
    uint64_t sqn = 0;
    struct sqn_counter counter;
    const struct vector_options options = {
        .rand = request_member(request, "rand") ? rand : NULL,
        .amf = request_member(request, "amf") ? amf : NULL,
        .sqn = request_member(request, "sqn") ? &sqn : NULL,
        .has_bad_mac = json_is_true(request_member(request, "bad_mac")),
        .has_stale_sqn = json_is_true(request_member(request, "stale_sqn")),
        .counter = &counter,
    };
    struct subscriber subscriber;
    struct vector vector;
    if (!read_hex(request, "rand", BUFFER_OF(rand), error) ||
        !read_hex(request, "amf", BUFFER_OF(amf), error) ||
        (options.sqn && !read_sqn(request_member(request, "sqn"), &sqn, error)) ||
        !read_subscriber(request, &subscriber, error))
        return false;
    struct sqn_counter *kept =
        harness_sqn_counter(request->harness, request->isdp_number, subscriber.application);
    if (!kept)
        return FAIL_NO_MEMORY(error);
    counter = *kept;
    counter.has_wrapped = false;
    if (!vector_make(&subscriber, &options, &vector, error))
        return false;
    if (subscriber_takes_triplets(&subscriber))
        return put_triplet(request, &subscriber, &vector, error);

    put_quintet(request, &subscriber.subscription.secret, &vector);
    if (!put_serving_keys(request, &vector, error))
        return false;
    put_command(request, "apdu", &vector, COMMAND_AUTHENTICATE);
    if (subscriber.has_2g_key)
        put_2g_commands(request, &vector);
    if (counter.has_wrapped)
        tree_put(request->reply, "notes",
                 json_pack("[s]", "an earlier challenge has this SQN too, as the card accepts no "
                                  "higher one until it has answered some"));
    *kept = counter;
    return true;
}

bool do_resync(const struct request *request, struct vusim_error *error)
{
    uint8_t rand[RAND_SIZE];
    uint8_t storage[RESPONSE_SIZE_MAX];
    struct vusim_buffer auts = BUFFER_OF(storage);
    struct subscriber subscriber;
    uint64_t sqn;
    if (!read_hex(request, "rand", BUFFER_OF(rand), error) ||
        !read_subscriber(request, &subscriber, error))
        return false;
    if (subscriber.application == APPLICATION_SIM)
        return FAIL(error, "a 2G SIM has no sequence numbers, and gives no AUTS");
    if (!parse_hex(json_string_value(request_member(request, "auts")), 1, &auts, error) ||
        !auts_open(&subscriber.subscription.secret, rand, buffer_bytes(&auts), &sqn, error))
        return FAIL_IN(error, "auts");
    tree_put(request->reply, "sqn", json_integer((json_int_t)sqn));
    return true;
}
