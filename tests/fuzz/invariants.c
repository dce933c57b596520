/* What must hold for any card, however it came about. */
#include "fuzz.h"

#include <stdlib.h>
#include <unistd.h>

#include "apdu/gp_registry.h"
#include "apdu/hex.h"
#include "document/yaml_text.h"
#include "export/export.h"
#include "inspect/check/check.h"
#include "inspect/euicc.h"
#include "internal.h"
#include "perso/base_cache.h"
#include "perso/profile/faults_section.h"

#define RAND "10 23553CBE9637A89D218AE64DAE47BF35"

enum {
    FILES_USED_MAX = 40, /* the latest, which are the input's own */
};

static struct base_cache base_cache;

static void send_each(struct harness *harness, const char *const *commands)
{
    for (; *commands; commands++) {
        uint8_t storage[UINT8_MAX];
        struct vusim_buffer command = BUFFER_OF(storage);
        EXPECT(hex_decode(bytes_of_text(*commands), &command));
        exchange(harness, buffer_bytes(&command));
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): the tree's depth is bounded */
static void select_file(struct harness *harness, const vusim_file *file, uint8_t cla)
{
    uint8_t storage[HEADER_SIZE + 1 + AID_SIZE_MAX];
    struct vusim_buffer command = BUFFER_OF(storage);
    bytes_t aid = file->fcp->info.aid;
    if (file->parent)
        select_file(harness, file->parent, cla);
    buffer_put(&command, BYTES(cla, INS_SELECT, aid.len ? P1_BY_AID : 0, cla ? 0 : 4,
                               aid.len ? (uint8_t)aid.len : ID_SIZE));
    buffer_put(&command, aid);
    buffer_put_number(&command, file->fcp->info.id, aid.len ? 0 : ID_SIZE);
    exchange(harness, buffer_bytes(&command));
}

/* A write gives a file or an object new memory, which the sanitizer does not use again soon. */
uintptr_t fingerprint(const struct fs *fs)
{
    uintptr_t sum = 0;
    for (size_t i = 0; i < fs->files.count; i++)
        sum += (uintptr_t)fs->files.items[i]->content +
               (uintptr_t)file_encoded_fcp(fs->files.items[i]).data;
    for (const struct object *object = fs->objects; object; object = object->next)
        sum += (uintptr_t)object->value.data;
    return sum;
}

void expect_sound_registry(const vusim_card *card)
{
    struct vusim_error error;
    bytes_t registry = fs_object_value(&card->fs, OBJECT_REGISTRY);
    EXPECT_OR_SAY(registry_check(registry, &error), error.message);
    struct registry_entry entry, file;
    for (bytes_t rest = registry; registry_next(&rest, &entry);)
        if (entry.kind == REGISTRY_INSTANCE && !bytes_equal(entry.load_file, NATIVE_LOAD_FILE))
            EXPECT(registry_find(registry, entry.load_file, &file) &&
                   aid_list_has(file.modules, entry.module));
    const size_t prefix = strlen(INSTANCE_OBJECT_PREFIX);
    for (const struct object *object = card->fs.objects; object; object = object->next)
        if (object->value.len > 0 && strncmp(object->name, INSTANCE_OBJECT_PREFIX, prefix) == 0) {
            unsigned number = (unsigned)strtoul(object->name + prefix, NULL, 10);
            EXPECT_OR_SAY(registry_find_number(registry, number, &entry), object->name);
        }
}

void use_card(vusim_card *card)
{
    static const char *const on_file[] = {
        "00B0000000",       "00B2010400",   "80CB0080015C",
        "80DB008003800100", "00D600000100", "00A2010401 00",
        "8032000001 01",    "80F2000000",   NULL,
    };
    static const char *const on_application[] = {
        "00880080 11" RAND,
        "00880081 22" RAND "10 55F328B43577B9B94A9FFAC354DFAFB3",
        "00880084 07 DE 0161 0162 0000",
        "8078000100",
        NULL,
    };
    static const char *const on_card[] = {
        "80100000 08 FFFFFFFFFFFFFFFF",
        "8012000000",
        "80140000 0C 8103012500 82028281 830100",
        "80C20000 09 D307 82020181 900101",
        "00A40400 09 A00000015141434C00",
        "80CAFF4000",
        "00A40400 00",
        "80CA2F00 02 5C00",
        "80CA00E000",
        "80CA006600",
        "80CAFF2100",
        "80500000 08 0102030405060708",
        "00A40400 06 F00000000101",
        "A0A4000002 7F20",
        "A0880000 10 00112233445566778899AABBCCDDEEFF",
        "A0F2000016",
        NULL,
    };
    struct harness harness = {.card = card, .observers = &(struct observers){0}};
    (void)vusim_plugin_init(card, &(struct vusim_error){0}); /* Its instances may refuse it. */
    (void)faults_of_card(&card->fs, NULL, &harness.faults, &(struct vusim_error){0});
    send_each(&harness, (const char *const[]){"8076010008 0001020304050607", NULL});
    verify_codes(&harness);
    const struct file_list *files = &card->fs.files;
    for (size_t i = 0; i < files->count; i++) {
        const vusim_file *file = files->items[i];
        if (files->count - i > FILES_USED_MAX && !file_is_adf(file))
            continue;
        select_file(&harness, file, VUSIM_CLASS_GSM);
        select_file(&harness, file, 0);
        send_each(&harness, file_is_adf(file) ? on_application : on_file);
    }
    send_each(&harness, on_card);
    faults_clear(&harness.faults);
}

static bool open_view(struct view *view, const vusim_card *card, struct vusim_error *error)
{
    *view = (struct view){.shows_secrets = true};
    return view_open(view, card, error);
}

static void write_tree(json_t *tree, FILE *out)
{
    struct vusim_error error = {"there is no tree"};
    EXPECT_OR_SAY(tree && yaml_write(tree, out, &error), error.message);
    json_decref(tree);
}

static void free_export(struct export_result *result)
{
    blob_free(&result->bytes);
    json_decref(result->omissions);
    *result = (struct export_result){0};
}

/* Any card gives a script. It gives a package that can be read again, or else an error. */
static void expect_exports(const struct view *view)
{
    struct export_result result = {0};
    struct vusim_error error = {""};
    EXPECT_OR_SAY(export_pysim(NULL, view, &result, &error), error.message);
    free_export(&result);
    if (export_saip(view, &result, &error)) {
        struct file_name package = folder_path("package");
        FILE *file = fopen(package.text, "we");
        EXPECT(file && fwrite(result.bytes.data, result.bytes.len, 1, file) == 1);
        EXPECT(fclose(file) == 0);
        vusim_card *card =
            card_make(&(struct recipe){.profile = package.text, .base_cache = &base_cache}, &error);
        EXPECT_OR_SAY(card, error.message);
        vusim_close(card);
        EXPECT(unlink(package.text) == 0);
    } else {
        expect_message(&error);
    }
    free_export(&result);
}

/* `export` refuses an eUICC that has a damaged profile. */
static void expect_yaml_export(const struct view *view)
{
    struct vusim_error error = {""};
    if (esim_check_all(view->card, &error))
        write_tree(view_export(view), nowhere());
    else
        expect_message(&error);
}

void inspect_card(const vusim_card *card)
{
    struct view view;
    struct vusim_error error = {""};
    if (open_view(&view, card, &error)) {
        write_tree(view_summary(&view), nowhere());
        write_tree(view_check(&view), nowhere());
        expect_yaml_export(&view);
        expect_exports(&view);
        view.shows_secrets = false;
        expect_yaml_export(&view);
        for (const struct entry *entry = view.profile.mf; entry; entry = entry->next) {
            write_tree(describe_file(entry), nowhere());
            json_decref(view_fcp(&view, entry));
            if (entry->definition.structure != VUSIM_DF)
                json_decref(describe_content(entry, CONTENT_FIELDS));
        }
    } else {
        expect_message(&error);
    }
    view_close(&view);
}

/* Closes the copy. */
static void expect_same(const struct view *view, vusim_card *copy, struct vusim_error *error)
{
    struct view other;
    EXPECT_OR_SAY(copy && open_view(&other, copy, error), error->message);
    json_t *differences = view_diff(view, &other);
    EXPECT_OR_SAY(differences && json_array_size(differences) == 0, json_dumps(differences, 0));
    json_decref(differences);
    view_close(&other);
    vusim_close(copy);
}

void expect_card_to_last(const vusim_card *card)
{
    struct view view;
    struct vusim_error error;
    struct file_name saved = folder_path("saved");
    struct file_name exported = folder_path("exported");
    EXPECT_OR_SAY(open_view(&view, card, &error), error.message);
    write_tree(view_summary(&view), nowhere());
    write_tree(view_check(&view), nowhere());
    expect_exports(&view);

    EXPECT_OR_SAY(vusim_save(card, saved.text, 0, &error), error.message);
    expect_same(&view, card_read(saved.text, &error), &error);

    FILE *file = fopen(exported.text, "we");
    EXPECT(file);
    write_tree(view_export(&view), file);
    EXPECT(fclose(file) == 0);
    expect_same(
        &view,
        card_make(&(struct recipe){.profile = exported.text, .base_cache = &base_cache}, &error),
        &error);
    view_close(&view);
    EXPECT(unlink(saved.text) == 0 && unlink(exported.text) == 0);
}

void try_recipe(struct recipe recipe, bool checks_lasting)
{
    struct vusim_error error = {""};
    vusim_card *card = quick_card(recipe, &error);
    if (!card) {
        expect_message(&error);
        return;
    }
    if (checks_lasting || card->fs.files.count <= FILES_USED_MAX)
        expect_card_to_last(card);
    use_card(card);
    vusim_close(card);
}
