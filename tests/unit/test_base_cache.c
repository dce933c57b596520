/* A card that is one of many is, byte for byte, the card that is made alone. */
#include "support.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "applets/isd_r/ecasd.h"
#include "document/yaml_text.h"
#include "internal.h"
#include "perso/base_cache.h"
#include "perso/card_list.h"
#include "perso/profile/builtin.h"
#include "runtime/session.h"

#define KEY "465B5CE8B199B49FAA5F0A2EE238A6BC"
#define TABLE "keys.csv"
#define BASE "base.yaml"
#define BASE_CARD "base.card"
#define WHOLE "whole.yaml"

enum {
    TEXT_SIZE = 1024,
};

static void write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "we");
    assert_non_null(file);
    assert_true(fputs(text, file) >= 0);
    assert_int_equal(fclose(file), 0);
}

static vusim_card *make(struct recipe recipe)
{
    struct vusim_error error;
    vusim_card *card = card_make(&recipe, &error);
    if (!card)
        fail_msg("%s", error.message);
    return card;
}

static void assert_same_file(const vusim_file *a, const vusim_file *b)
{
    char paths[2][FILE_PATH_SIZE];
    assert_string_equal(file_path(a, paths[0]), file_path(b, paths[1]));
    if (a->original->row != b->original->row || a->secret != b->secret ||
        !bytes_equal(file_encoded_fcp(a), file_encoded_fcp(b)) ||
        !bytes_equal(file_content(a), file_content(b)))
        fail_msg("%s differs", paths[0]);
}

static void assert_has_objects(const struct fs *fs, const struct fs *other)
{
    for (const struct object *object = other->objects; object; object = object->next)
        if (!bytes_equal(blob_bytes(object->value), fs_object_value(fs, object->name)))
            fail_msg("the object %s differs", object->name);
}

static void assert_same_memory(const vusim_card *a, const vusim_card *b)
{
    assert_int_equal(a->fs.files.count, b->fs.files.count);
    for (size_t i = 0; i < a->fs.files.count; i++)
        assert_same_file(a->fs.files.items[i], b->fs.files.items[i]);
    assert_has_objects(&a->fs, &b->fs);
    assert_has_objects(&b->fs, &a->fs);
}

static void assert_same_card(struct recipe one, struct recipe other)
{
    vusim_card *a = make(one), *b = make(other);
    assert_same_memory(a, b);
    vusim_close(a);
    vusim_close(b);
}

/* The last row says least, so it would show what an earlier one left behind. */
static void each_row_is_the_card_that_picks_it(void **state)
{
    write_file(TABLE, "IMSI,ICCID,mnc_length,MSISDN,SPN,ACC,algo,Ki,OP,TOPc,SQN,PIN1,ADM1\n"
                      "310260000000001,8988211000000530108,3,+15550001,One,8001,," KEY "," KEY
                      ",,64,0012,00000090\n"
                      "262010000000002,,,,Δύο,,tuak," KEY KEY ",," KEY KEY ",,,\n"
                      "001010000000003,,,,,,xor," KEY ",,,,,\n"
                      "999700000000004,,,,,,,,,,,,\n");
    struct card_list card_list = {0};
    struct base_cache base_cache = {0};
    assert_true(
        card_list_read(&card_list, (const char *[]){TABLE, NULL}, &(struct vusim_error){0}));
    assert_int_equal(card_list.count, 4);
    for (size_t i = 0; i < card_list.count; i++) {
        char pick[TEXT_SIZE];
        snprintf(pick, sizeof pick, "imsi=%s", card_list.members[i].name);
        const char *settings[] = {pick, "pin2=4321", "service.gid1=on", "EF.GID1=BA5E", NULL};
        assert_same_card((struct recipe){.profile = TABLE, .assignments = settings},
                         (struct recipe){.assignments = settings + 1,
                                         .base_cache = &base_cache,
                                         .row = card_list.members[i].row});
    }
    base_cache_free(&base_cache);
    card_list_free(&card_list);
}

static void assert_layer_on(struct base_cache *base_cache, const char *base, const char *layer)
{
    char whole[TEXT_SIZE];
    snprintf(whole, sizeof whole, "extends: %s\n%s", base, layer);
    write_file(WHOLE, whole);
    struct document row = {0};
    assert_true(yaml_read(&row, bytes_of_text(layer), &(struct vusim_error){0}));
    struct recipe alone = {.profile = WHOLE};
    assert_same_card(alone,
                     (struct recipe){.profile = base, .base_cache = base_cache, .row = &row});
    if (builtin_named(base)) /* any other would put what it extends into the cache */
        assert_same_card(alone, (struct recipe){.profile = WHOLE, .base_cache = base_cache});
    document_free(&row);
}

static void every_built_in_profile(void **state)
{
    struct base_cache base_cache = {0};
    for (const struct builtin *builtin = builtins; builtin->name; builtin++)
        if (!builtin_is_catalogue(builtin) && strcmp(builtin->name, "euicc") != 0)
            assert_layer_on(&base_cache, builtin->name, "settings: {pin1: 9999}");
    base_cache_free(&base_cache);
}

/* An eUICC is the exception, as no two of them may have the same key. */
static void each_euicc_has_its_own_identity(void **state)
{
    struct base_cache base_cache = {0};
    const struct recipe shared = {.profile = "euicc", .base_cache = &base_cache};
    vusim_card *alone = make((struct recipe){.profile = "euicc"});
    vusim_card *first = make(shared), *second = make(shared);
    bytes_t identity = fs_object_value(&second->fs, OBJECT_ECASD);
    assert_false(bytes_equal(identity, fs_object_value(&first->fs, OBJECT_ECASD)));
    assert_true(fs_set_object(&alone->fs, OBJECT_ECASD, identity));
    assert_same_memory(alone, second);
    vusim_close(alone);
    vusim_close(first);
    vusim_close(second);
    base_cache_free(&base_cache);
}

static void a_layer_leaves_no_mark_on_its_base(void **state)
{
    static const char *const layers[] = {
        "settings: {imsi: 310260000000001, mnc_length: 3}\n"
        "services: {gid1: true, sms: false}\n"
        "objects: {mine: 02, yours: 03}\n"
        "files:\n"
        "  ADF.USIM/EF.IMSI: {access: {read: ALW}}\n"
        "  ADF.USIM/EF.LOCI: {remove: true}\n"
        "  ADF.USIM/EF.OWN: {content: {2: 0102}}\n"
        "  ADF.USIM/EF.NEW: {id: 6F1B, structure: transparent, size: 2}\n",
        "settings: {spn: plain}",
    };
    write_file(BASE,
               "services: {gid2: true}\n"
               "objects: {mine: 01}\n"
               "files:\n"
               "  ADF.ISIM: {remove: true}\n"
               "  ADF.USIM/EF.SMS: {remove: true}\n"
               "  ADF.USIM/EF.OWN: {id: 6F1A, structure: linear, record_length: 2, records: 3}\n");
    vusim_card *card = make((struct recipe){.profile = BASE});
    assert_true(vusim_save(card, BASE_CARD, 0, &(struct vusim_error){0}));
    vusim_close(card);

    for (const char *const *base = (const char *[]){BASE, BASE_CARD, NULL}; *base; base++) {
        struct base_cache base_cache = {0};
        for (size_t i = 0; i < COUNT_OF(layers); i++)
            assert_layer_on(&base_cache, *base, layers[i]);
        base_cache_free(&base_cache);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_row_is_the_card_that_picks_it),
        cmocka_unit_test(every_built_in_profile),
        cmocka_unit_test(each_euicc_has_its_own_identity),
        cmocka_unit_test(a_layer_leaves_no_mark_on_its_base),
    };
    char folder[] = "/tmp/vusim-base-cache-XXXXXX";
    if (!mkdtemp(folder) || chdir(folder) != 0)
        return EXIT_FAILURE;
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    for (const char *const *path = (const char *[]){TABLE, BASE, BASE_CARD, WHOLE, NULL}; *path;
         path++)
        unlink(*path);
    return rmdir(folder) == 0 ? failures : EXIT_FAILURE;
}
