#include "harness/suci_verbs.h"

#include "apdu/error.h"
#include "document/tree.h"
#include "document/value.h"
#include "network/deconceal.h"

enum {
    KEY_ID_MAX = 254, /* TS 24.501 §9.11.3.4 reserves 255, and has 0 for "no key". */
};

static const char *text_of(const struct request *request, const char *name)
{
    return json_string_value(request_member(request, name));
}

static void put_text(const struct request *request, const char *name, const char *text)
{
    tree_put(request->reply, name, json_string(text));
}

/* A scheme may also be named as in a profile, or numbered as in Open5GS. */
static bool read_profile(const char *text, enum ecies_profile *profile, struct vusim_error *error)
{
    static const char *const names[] = {"A", "B", "profile_a", "profile_b", "1", "2"};
    size_t index = 0;
    if (text && !PARSE_CHOICE(text, names, &index, error))
        return FAIL(error, "scheme: expected A or B");
    *profile = index % 2 == 0 ? ECIES_PROFILE_A : ECIES_PROFILE_B;
    return true;
}

static bool read_key_id(const json_t *value, uint64_t *id, struct vusim_error *error)
{
    char storage[SCALAR_TEXT_SIZE];
    const char *text = "1";
    return ((!value || scalar_text(value, storage, &text, error)) &&
            parse_number(text, 1, KEY_ID_MAX, id, error)) ||
           FAIL_IN(error, "key_id");
}

static bool read_or_make_key(const struct request *request, struct home_key *key,
                             struct vusim_error *error)
{
    const char *scheme = text_of(request, "scheme");
    const char *given = text_of(request, "private_key");
    enum ecies_profile profile;
    if (!read_profile(scheme, &profile, error))
        return false;
    if (!given)
        return home_key_generate(profile, key, error);
    if (!home_key_parse(given, profile, key, error))
        return FAIL_IN(error, "private_key");
    return !scheme || key->profile == profile ||
           FAIL(error, "private_key: it is a key of profile %s, but the scheme is %s",
                profile_letter(key->profile), profile_letter(profile));
}

/* This is an item of `hnet` in udm.yaml, with the file name that Open5GS itself would use. */
static json_t *describe_hnet(const struct home_key *key, int id)
{
    const char *curve = key->profile == ECIES_PROFILE_A ? "curve25519" : "secp256r1";
    return json_pack("{si si so}", "id", id, "scheme", (int)key->profile, "key",
                     json_sprintf("/etc/open5gs/hnet/%s-%d.key", curve, id));
}

bool do_suci_key(const struct request *request, struct vusim_error *error)
{
    struct home_key key;
    uint64_t id;
    if (!read_key_id(request_member(request, "key_id"), &id, error) ||
        !read_or_make_key(request, &key, error))
        return false;
    json_t *changes = home_key_changes(&key, (uint8_t)id, request->card, error);
    if (!changes)
        return false;
    put_text(request, "scheme", profile_letter(key.profile));
    tree_put(request->reply, "key_id", json_integer((json_int_t)id));
    tree_put(request->reply, "private_key", tree_hex(BYTES_OF(key.private_key)));
    tree_put(request->reply, "public_key", tree_hex(home_key_public(&key)));
    tree_put(request->reply, "pem", home_key_pem(&key));
    tree_put(request->reply, "hnet", describe_hnet(&key, (int)id));
    tree_put(request->reply, "changes", changes);
    return true;
}

static void put_supi(const struct request *request, const struct suci *suci,
                     const struct revealed_supi *supi)
{
    /* TS 29.571 §5.3.2 */
    static const char *const prefixes[] = {[SUPI_IMSI] = "imsi",
                                           [SUPI_NETWORK_SPECIFIC] = "nai",
                                           [SUPI_GLOBAL_LINE] = "gli",
                                           [SUPI_GLOBAL_CABLE] = "gci"};
    tree_put(request->reply, "supi", json_sprintf("%s-%s", prefixes[suci->type], supi->text));
    if (suci->type != SUPI_IMSI) {
        put_text(request, "nai", supi->text);
        put_text(request, "home_network", suci->realm);
        return;
    }
    put_text(request, "imsi", supi->text);
    tree_put(request->reply, "home_network",
             json_sprintf("%.3s-%.*s", supi->text, (int)supi->mnc_length, supi->text + MCC_LENGTH));
    if (supi->is_mnc_guessed)
        tree_put(request->reply, "notes",
                 json_pack("[o]", json_sprintf("the realm does not tell whether the MNC has two "
                                               "digits or three; it was taken to have %u",
                                               supi->mnc_length)));
}

bool do_deconceal(const struct request *request, struct vusim_error *error)
{
    const char *given = text_of(request, "private_key");
    struct suci suci;
    struct home_key key;
    struct revealed_supi supi;
    if (!suci_parse(text_of(request, "suci"), &suci, error))
        return FAIL_IN(error, "suci");
    enum ecies_profile profile = suci.scheme == ECIES_PROFILE_B ? ECIES_PROFILE_B : ECIES_PROFILE_A;
    if (given && !home_key_parse(given, profile, &key, error))
        return FAIL_IN(error, "private_key");
    if (!suci_deconceal(&suci, given ? &key : NULL, &supi, error))
        return FAIL_IN(error, "suci");

    bool is_clear = suci.scheme == SUCI_NULL_SCHEME;
    put_supi(request, &suci, &supi);
    put_text(request, "scheme", is_clear ? "null" : profile_letter(profile));
    tree_put(request->reply, "key_id", json_integer(suci.key_id));
    put_text(request, "routing_indicator", suci.routing_indicator);
    if (is_clear && given)
        tree_put(request->reply, "warnings",
                 json_pack("[s]", "the SUCI has the null scheme, so it shows the SUPI to anyone, "
                                  "and the private key was not needed"));
    return true;
}
