/* This file checks the home network's public keys in EF.SUCI_Calc_Info (TS 31.102 §4.4.11.8). */
#include "apdu/hex.h"
#include "auth/ecies.h"
#include "inspect/check/checker.h"

enum {
    KEY_SIZE_MAX = 65,
};

#define CLAUSE_OF_KEYS TS_31_102 " §4.4.11.8"

static const struct fault bad_key = {"suci", "give it the home network's public key for its scheme",
                                     CLAUSE_OF_KEYS, true};
static const struct fault no_key = {"suci", "give the scheme the position of its key, from 1",
                                    CLAUSE_OF_KEYS, true};

/* Profile A has the keys of RFC 7748, and profile B the compressed or whole points of RFC 5480. */
static const struct scheme {
    const char *name, *curve;
    enum ecies_profile profile;
    size_t size, other_size;
} schemes[] = {
    {"profile_a", "Curve25519", ECIES_PROFILE_A, 32, 32},
    {"profile_b", "secp256r1", ECIES_PROFILE_B, 33, KEY_SIZE_MAX},
};

static const struct scheme *scheme_of(const json_t *listed)
{
    const char *name = json_string_value(json_object_get(listed, "scheme"));
    for (size_t i = 0; name && i < COUNT_OF(schemes); i++)
        if (strcmp(schemes[i].name, name) == 0)
            return &schemes[i];
    return NULL;
}

/* The surest test of a key is to conceal something with it. */
static bool conceals(const struct scheme *scheme, const char *hex)
{
    static const uint8_t ephemeral[ECIES_PRIVATE_KEY_SIZE] = {1};
    uint8_t storage[KEY_SIZE_MAX];
    struct vusim_buffer key = BUFFER_OF(storage);
    return hex_decode(bytes_of_text(hex), &key) &&
           ecies_encrypt(scheme->profile, buffer_bytes(&key), ephemeral, BYTES(0),
                         &(struct ecies_output){0});
}

static void check_key(struct checker *checker, const struct entry *file,
                      const struct scheme *scheme, size_t index, const char *hex)
{
    size_t size = strlen(hex) / 2;
    char sizes[PHRASE_SIZE] = "";
    phrase_add(sizes, "%zu", scheme->size);
    if (scheme->other_size != scheme->size)
        phrase_add(sizes, " or %zu", scheme->other_size);
    if (size != scheme->size && size != scheme->other_size)
        report(checker, file, 0, &bad_key, "key %zu has %zu bytes, but %s needs %s", index, size,
               scheme->name, sizes);
    else if (!conceals(scheme, hex))
        report(checker, file, 0, &bad_key, "key %zu is no public key on %s, which %s needs", index,
               scheme->curve, scheme->name);
}

static bool is_listed(const json_t *listed, size_t index)
{
    for (size_t i = 0; i < json_array_size(listed); i++)
        if (number_in(json_array_get(listed, i), "key_index") == index)
            return true;
    return false;
}

/* A key that no scheme uses yet may be meant for either profile. */
static void check_spare_key(struct checker *checker, const struct entry *file, size_t index,
                            const json_t *key)
{
    size_t size = json_string_length(json_object_get(key, "public_key")) / 2;
    for (size_t i = 0; i < COUNT_OF(schemes); i++)
        if (size == schemes[i].size || size == schemes[i].other_size)
            return;
    report(checker, file, 0, &bad_key, "key %zu has %zu bytes, which suits neither %s nor %s",
           index, size, schemes[0].name, schemes[1].name);
}

void check_suci_keys(struct checker *checker, const struct entry *file, const json_t *fields)
{
    const json_t *listed = json_object_get(fields, "schemes");
    const json_t *keys = json_object_get(fields, "keys");
    for (size_t i = 0; i < json_array_size(listed); i++) {
        const struct scheme *scheme = scheme_of(json_array_get(listed, i));
        size_t index = number_in(json_array_get(listed, i), "key_index");
        const json_t *key = json_array_get(keys, index - 1);
        const char *hex = json_string_value(json_object_get(key, "public_key"));
        if (scheme && index == 0)
            report(checker, file, 0, &no_key, "%s needs a key, but its key_index is 0",
                   scheme->name);
        else if (scheme && hex) /* an index beyond the list is a dangling pointer */
            check_key(checker, file, scheme, index, hex);
    }
    for (size_t index = 1; index <= json_array_size(keys); index++)
        if (!is_listed(listed, index))
            check_spare_key(checker, file, index, json_array_get(keys, index - 1));
}
