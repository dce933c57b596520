#include "network/ota_changes.h"

#include "apdu/error.h"
#include "apdu/status.h"
#include "applets/builtin.h"
#include "applets/ota/ota.h"
#include "applets/rfm/rfm.h"
#include "network/ota_delivery.h"
#include "network/ota_tars.h"
#include "network/ota_writes.h"
#include "network/por.h"
#include "runtime/card_memory.h"
#include "runtime/key_places.h"
#include "runtime/suspend.h"

enum {
    /* A write can make the card alter a file that was written before. A further round mends that.
     */
    ROUND_COUNT_MAX = 4,
    ID_ARR_OF_MF = 0x2F06,
    ID_ARR_OF_DF = 0x6F06,
};

/* Returns the file of `fs` that lies where another card's `file` does, or NULL.
 * NOLINTNEXTLINE(misc-no-recursion): the tree's depth is bounded */
static const vusim_file *counterpart(const struct fs *fs, const vusim_file *file)
{
    if (!file->parent)
        return fs->mf;
    if (file_is_adf(file))
        return fs_adf(fs, file->fcp->info.aid);
    const vusim_file *parent = counterpart(fs, file->parent);
    return parent ? file_child(parent, file->fcp->info.id) : NULL;
}

static bool fail_in_file(const vusim_file *file, struct vusim_error *error)
{
    char path[FILE_PATH_SIZE];
    return FAIL_IN(error, "%s cannot change over the air", file_path(file, path));
}

static bool is_listed(const struct ota_files *list, const vusim_file *file)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i] == file)
            return true;
    return false;
}

static bool add_file(struct ota_files *list, const vusim_file *file, struct vusim_error *error)
{
    const vusim_file **items = array_grow(list->items, list->count, sizeof(vusim_file *));
    if (!items)
        return FAIL_NO_MEMORY(error);
    items[list->count++] = file;
    list->items = items;
    return true;
}

static bool is_left_out(const struct ota_script *script, const vusim_file *file)
{
    return is_listed(&script->unreached, file) || is_listed(&script->forbidden, file);
}

/* Checks that `other` has each file and object of `fs`, and that only contents of files differ. */
static bool check_same_frame(const struct fs *fs, const struct fs *other, struct vusim_error *error)
{
    for (const struct object *object = fs->objects; object; object = object->next)
        if (strcmp(object->name, OBJECT_SUSPENSION) != 0 &&
            strcmp(object->name, OBJECT_OTA_ADVICE) != 0 &&
            !bytes_equal(blob_bytes(object->value), fs_object_value(other, object->name)))
            return FAIL(error, "the card's object %s cannot change over the air: %s", object->name,
                        fs_is_programmable(fs)
                            ? "if it has a key file, write that with a script of your own"
                            : "keys, PINs and the like are in no file");
    for (size_t i = 0; i < fs->files.count; i++) {
        const vusim_file *file = fs->files.items[i];
        const vusim_file *twin = counterpart(other, file);
        if (!twin || !bytes_equal(file_encoded_fcp(file), file_encoded_fcp(twin)) ||
            counterpart(other, file->original) != twin->original)
            return FAIL(error, "the change is one of structure, and not only of content") ||
                   fail_in_file(file, error);
    }
    return true;
}

static bytes_t content_in(const struct fs *fs, const vusim_file *file)
{
    return file_content(counterpart(fs, file));
}

/* These are the TARs that a script may use. A file goes to the first one that reaches it. */
struct routes {
    struct route_by_tar {
        uint32_t tar;
        const vusim_file *start;
    } items[TAR_COUNT_MAX];
    size_t count;
};

static void add_route(struct routes *routes, const vusim_card *card, const vusim_file *start)
{
    uint32_t tar;
    if (routes->count < COUNT_OF(routes->items) &&
        ota_tar_for(card, start, card->is_gsm_only, &tar))
        routes->items[routes->count++] = (struct route_by_tar){tar, start};
}

static bool changes_within(const vusim_card *card, const vusim_file *adf, const struct fs *wanted)
{
    for (size_t i = 0; adf && i < card->fs.files.count; i++) {
        const vusim_file *file = card->fs.files.items[i];
        if (enclosing_adf(file) == adf &&
            !bytes_equal(file_content(file), content_in(wanted, file)))
            return true;
    }
    return false;
}

/* The USIM's TAR takes the MF's files along, to spare a packet, if its access domain allows. */
static bool usim_goes_first(const vusim_card *card, const struct fs *wanted)
{
    const vusim_file *usim = ota_usim_of(card);
    uint32_t tar;
    struct target target;
    return !card->is_gsm_only && changes_within(card, usim, wanted) &&
           ota_tar_for(card, usim, false, &tar) && ota_target_of(card, tar, &target) &&
           target.entry.domains[TAR_DOMAIN_MF] == ACCESS_DOMAIN_FULL;
}

static void find_routes(const vusim_card *card, const struct fs *wanted, struct ota_override tar,
                        struct routes *routes)
{
    struct target target;
    if (tar.is_given && ota_target_of(card, (uint32_t)tar.value, &target) &&
        target.kind == TARGET_FILES) {
        routes->items[routes->count++] = (struct route_by_tar){target.entry.tar, target.start};
        return;
    }
    const vusim_file *first = usim_goes_first(card, wanted) ? ota_usim_of(card) : card->fs.mf;
    add_route(routes, card, first);
    for (size_t i = 0; !card->is_gsm_only && i < card->fs.adfs.count; i++)
        if (card->fs.adfs.items[i] != first)
            add_route(routes, card, card->fs.adfs.items[i]);
}

/* Returns the file itself or a link to it, whichever a script that begins in `start` can select. */
static const vusim_file *reachable_alias(const struct fs *fs, const vusim_file *original,
                                         const vusim_file *start)
{
    for (size_t i = fs_index_of(fs, original); i < fs->files.count; i++) {
        const vusim_file *file = fs->files.items[i];
        if (file->original == original && (!enclosing_adf(file) || enclosing_adf(file) == start))
            return file;
    }
    return NULL;
}

static bool is_arr(const vusim_file *file)
{
    return file->fcp->info.id == ID_ARR_OF_MF || file->fcp->info.id == ID_ARR_OF_DF;
}

/* Returns the index of the first route that reaches the file, or else the count of the routes. */
static size_t route_to(const struct routes *routes, const struct fs *fs, const vusim_file *file)
{
    size_t index = 0;
    while (index < routes->count && !reachable_alias(fs, file, routes->items[index].start))
        index++;
    return index;
}

/* `index` is what route_to has returned for the file. */
static bool write_file(struct ota_writer *writer, const vusim_card *card,
                       const struct routes *routes, size_t index, const vusim_file *file,
                       bytes_t old, bytes_t wanted, struct vusim_error *error)
{
    struct ota_script *script = writer->script;
    if (index == routes->count && script->may_leave_files)
        return add_file(&script->unreached, file, error);
    if (index == routes->count)
        return (routes->count == 1
                    ? FAIL(error, "the TAR %06X does not reach it", routes->items[0].tar)
                    : FAIL(error, "none of the card's TARs reaches it")) ||
               fail_in_file(file, error);
    const struct route_by_tar *route = &routes->items[index];
    if (script->count == 0 || script->tar != route->tar)
        *writer = (struct ota_writer){.script = script, .is_gsm = ota_is_for_sim(card, route->tar)};
    script->tar = route->tar;
    const vusim_file *alias = reachable_alias(&card->fs, file, route->start);
    return ota_write_file(writer, alias, old, wanted, error) || fail_in_file(alias, error);
}

/* Appends the commands that take the files which are to change from their content in `now` to that
 * in `wanted`, for one TAR after another. Access rules go last, as the new ones may forbid the
 * other writes. */
static bool write_differences(struct ota_writer *writer, const vusim_card *card,
                              const struct routes *routes, const struct fs *now,
                              const struct fs *wanted, struct vusim_error *error)
{
    for (size_t pass = 0; pass < 2 * (routes->count + 1); pass++) {
        bool of_rules = pass > routes->count;
        size_t index = pass % (routes->count + 1);
        for (size_t i = 0; i < card->fs.files.count; i++) {
            const vusim_file *file = card->fs.files.items[i];
            if (file_is_link(file) || is_arr(file) != of_rules || is_left_out(writer->script, file))
                continue;
            bytes_t old = content_in(now, file);
            bytes_t new = content_in(wanted, file);
            if (!bytes_equal(file_content(file), new) && !bytes_equal(old, new) &&
                route_to(routes, &card->fs, file) == index &&
                !write_file(writer, card, routes, index, file, old, new, error))
                return false;
        }
    }
    return true;
}

static bool drop_levels(struct fs *fs)
{
    uint8_t storage[TARS_SIZE_MAX];
    struct vusim_buffer table = BUFFER_OF(storage);
    struct tar_entry entry;
    for (bytes_t rest = fs_object_value(fs, OBJECT_TARS); tars_next(&rest, &entry);) {
        entry.has_level = false;
        tars_put(&table, &entry);
    }
    return fs_set_object(fs, OBJECT_OTA_LEVEL, BYTES(0)) &&
           (table.len == 0 || fs_set_object(fs, OBJECT_TARS, buffer_bytes(&table)));
}

/* The copy takes packets without security, whatever keys and counters the card has. */
static vusim_card *open_trial(const vusim_card *card, struct vusim_error *error)
{
    char name[KEY_OBJECT_NAME_SIZE];
    vusim_card *trial = card_clone(card, builtin_applets, error);
    if (!trial || (drop_levels(&trial->fs) &&
                   fs_set_object(&trial->fs, rfm_key_object(KEY_KID, 1, name), BYTES(0))))
        return trial;
    card_close(trial);
    error_set_no_memory(error);
    return NULL;
}

static bool deliver(vusim_card *trial, uint32_t tar, bytes_t data, struct por_result *result,
                    struct vusim_error *error)
{
    const struct ota_security none = {.header.por = POR_ALWAYS};
    uint8_t storage[MESSAGE_SIZE_MAX];
    struct vusim_buffer packet = BUFFER_OF(storage);
    if (!ota_make_packet(&none, tar, data, &packet, error))
        return false;
    for (size_t number = 1; number <= sms_segment_count(buffer_bytes(&packet)); number++) {
        uint8_t tpdu_storage[OTA_ENVELOPE_SIZE_MAX], envelope_storage[OTA_ENVELOPE_SIZE_MAX];
        struct vusim_buffer tpdu = BUFFER_OF(tpdu_storage), envelope = BUFFER_OF(envelope_storage);
        ota_put_tpdu(&tpdu, buffer_bytes(&packet), 0, number);
        ota_put_envelope(&envelope, buffer_bytes(&tpdu), trial->is_gsm_only);
        session_transmit(trial->session, buffer_bytes(&envelope));
    }
    /* An ENVELOPE without Le leaves its response data for GET RESPONSE. */
    return por_open(&none, session_pending(trial->session), result, error) ||
           FAIL_IN(error, "a copy of the card did not run the script");
}

/* Always fails, but also lists the file if the script may do without it. */
static bool take_refusal(struct ota_script *script, const struct ota_command *command, vusim_sw sw,
                         struct vusim_error *error)
{
    bool is_forbidden = sw == SW_SECURITY_NOT_SATISFIED || sw == SW_GSM_ACCESS_DENIED;
    if (is_forbidden && script->may_leave_files &&
        !add_file(&script->forbidden, command->file->original, error))
        return false;
    error_set(error, "the card answers %04X, %s", sw,
              is_forbidden ? "as the file has 'ota: no' or an access rule that forbids it"
                           : sw_name(sw));
    return fail_in_file(command->file, error);
}

static bool try_script(vusim_card *trial, struct ota_script *script, struct vusim_error *error)
{
    for (size_t first = 0, end; first < script->count; first = end) {
        uint8_t storage[MESSAGE_SIZE_MAX];
        struct vusim_buffer data = BUFFER_OF(storage);
        struct por_result result;
        end = ota_script_encode(script, first, &data);
        if (!deliver(trial, script->commands[first].tar, buffer_bytes(&data), &result, error))
            return false;
        if (result.command_count == 0 || result.command_count > end - first)
            return FAIL(error, "a copy of the card did not run the script");
        if (sw_is_error(result.sw))
            return take_refusal(script, &script->commands[first + result.command_count - 1],
                                result.sw, error);
    }
    return true;
}

static bool list_side_effects(const vusim_card *card, const struct fs *now, const struct fs *wanted,
                              struct ota_script *script, struct vusim_error *error)
{
    for (size_t i = 0; i < card->fs.files.count; i++) {
        const vusim_file *file = card->fs.files.items[i];
        bytes_t expected =
            is_left_out(script, file) ? file_content(file) : content_in(wanted, file);
        if (!file_is_link(file) && !bytes_equal(content_in(now, file), expected) &&
            !add_file(&script->side_effects, file, error))
            return false;
    }
    return true;
}

/* Writes the script from its start, without the files that are known to be left out. */
static bool write_script(const vusim_card *card, const struct routes *routes,
                         const struct fs *wanted, struct ota_script *script,
                         struct vusim_error *error)
{
    script->count = 0;
    struct ota_writer writer = {.script = script};
    for (unsigned round = 0; round < ROUND_COUNT_MAX; round++) {
        size_t count = script->count;
        vusim_card *trial = open_trial(card, error);
        bool done =
            trial && try_script(trial, script, error) &&
            write_differences(&writer, card, routes, &trial->fs, wanted, error) &&
            (script->count > count || list_side_effects(card, &trial->fs, wanted, script, error));
        card_close(trial);
        if (!done || script->count == count)
            return done;
    }
    return FAIL(error, "the card does not keep what the script writes") ||
           fail_in_file(script->commands[script->count - 1].file, error);
}

bool ota_plan_changes(const vusim_card *card, const struct fs *wanted, struct ota_override tar,
                      struct ota_script *script, struct vusim_error *error)
{
    if (!check_same_frame(&card->fs, wanted, error) || !check_same_frame(wanted, &card->fs, error))
        return false;
    struct routes routes = {0};
    find_routes(card, wanted, tar, &routes);

    size_t known_count;
    do {
        known_count = script->forbidden.count;
        if (write_script(card, &routes, wanted, script, error))
            return true;
    } while (script->forbidden.count > known_count);
    return false;
}
