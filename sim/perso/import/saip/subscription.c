/* This file makes the card's one subscription from the parameters of the package's applications. */
#include <limits.h>
#include <stdio.h>

#include "apdu/error.h"
#include "applets/isim/isim.h"
#include "applets/usim/usim.h"
#include "perso/import/saip/aka.h"

static bool is_test_algorithm(const struct saip_aka *aka)
{
    return aka->secret.algorithm == &aka_xor;
}

static uint64_t delta_of(const struct saip_aka *aka)
{
    return is_test_algorithm(aka) || (aka->options & WITHOUT_DELTA) ? 0 : aka->delta;
}

static bool is_same_subscription(const struct saip_aka *a, const struct saip_aka *b)
{
    return a->secret.algorithm == b->secret.algorithm && bytes_equal(a->secret.k, b->secret.k) &&
           bytes_equal(a->secret.opc, b->secret.opc) &&
           bytes_equal(BYTES_OF_STRUCT(a->secret.parameters),
                       BYTES_OF_STRUCT(b->secret.parameters)) &&
           delta_of(a) == delta_of(b);
}

static void note_losses(const struct package *package, const struct saip_aka *chosen)
{
    bool differs = false;
    bool shares_history = false;
    for (const struct saip_aka *aka = package->last_aka; aka; aka = aka->previous) {
        differs |= !is_same_subscription(aka, chosen);
        shares_history |= aka->shares_history;
    }
    if (differs)
        import_note(package->import,
                    "the applications' AKA parameters differ; the card uses the %s for all",
                    package->first[IN_USIM] && package->first[IN_USIM]->aka ? "USIM's" : "first");
    if (is_test_algorithm(chosen))
        return;

    bool limits_age =
        !(chosen->options & WITHOUT_AGE_LIMIT) && chosen->age_limit != SQN_LIMIT_DEFAULT;
    char list[128];
    snprintf(list, sizeof list, "%s%s%s%s%s", chosen->has_counter ? ", authCounterMax" : "",
             limits_age ? ", sqnAgeLimit" : "",
             chosen->options & WITHOUT_AK ? ", SQN without AK" : "",
             chosen->options & WITHOUT_WRAP_AROUND ? "" : ", SQN wrap-around",
             shares_history ? ", one SQN array for two applications" : "");
    if (list[0])
        import_note(package->import, "the card ignores these AKA options: %s", list + 2);
}

static bool set_number(json_t *settings, const char *key, uint64_t number)
{
    return json_object_set_new(settings, key, json_integer((json_int_t)number)) == 0;
}

static bool set_hex(json_t *map, const char *key, bytes_t bytes)
{
    return json_object_set_new(map, key, tree_hex(bytes)) == 0;
}

static bool write_milenage(const struct aka_secret *secret, json_t *settings)
{
    for (unsigned i = 0; i < MILENAGE_OUTPUTS; i++) {
        if (!set_number(settings, setting_key(SETTING_R1 + i), secret->parameters.r[i]) ||
            !set_hex(settings, setting_key(SETTING_C1 + i), BYTES_OF(secret->parameters.c[i])))
            return false;
    }
    return set_hex(settings, "opc", secret->opc);
}

static bool write_tuak(const struct aka_secret *secret, json_t *settings)
{
    const struct aka_parameters *parameters = &secret->parameters;
    return set_hex(settings, "topc", secret->opc) &&
           set_number(settings, "mac_bits", (uint64_t)CHAR_BIT * parameters->mac_size) &&
           set_number(settings, "ck_bits", (uint64_t)CHAR_BIT * parameters->ck_size) &&
           set_number(settings, "ik_bits", (uint64_t)CHAR_BIT * parameters->ik_size) &&
           set_number(settings, "keccak_iterations", parameters->keccak_iterations);
}

static bool write_secret(const struct aka_secret *secret, json_t *settings)
{
    const struct aka_algorithm *algorithm = secret->algorithm;
    if (json_object_set_new(settings, "algorithm", json_string(algorithm->name)) != 0 ||
        !set_hex(settings, "k", secret->k))
        return false;
    if (algorithm == &aka_milenage)
        return write_milenage(secret, settings);
    return set_number(settings, "res_bits", (uint64_t)CHAR_BIT * secret->parameters.res_size) &&
           (algorithm != &aka_tuak || write_tuak(secret, settings));
}

static bool write_history(const struct saip_file *adf, const struct aka_application *application,
                          json_t *objects)
{
    return !adf || !adf->aka || is_test_algorithm(adf->aka) ||
           set_hex(objects, application->sqn_object, BYTES_OF_STRUCT(adf->aka->history));
}

bool saip_write_aka(struct package *package, json_t *settings, json_t *objects,
                    struct vusim_error *error)
{
    const struct saip_aka *aka = package->last_aka;
    while (aka && aka->previous)
        aka = aka->previous;
    if (package->first[IN_USIM] && package->first[IN_USIM]->aka)
        aka = package->first[IN_USIM]->aka;
    if (!aka) {
        import_note(package->import, "the package has no AKA parameters; set k and opc");
        return true;
    }
    note_losses(package, aka);
    return (write_secret(&aka->secret, settings) &&
            set_number(settings, "sqn_delta", delta_of(aka)) &&
            write_history(package->first[IN_USIM], &usim_application, objects) &&
            write_history(package->first[IN_ISIM], &isim_application, objects)) ||
           FAIL_NO_MEMORY(error);
}
