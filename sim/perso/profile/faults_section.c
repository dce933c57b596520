#include "perso/profile/faults_section.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "apdu/error.h"
#include "apdu/hex.h"
#include "applets/builtin.h"
#include "document/tree.h"
#include "fs/image.h"
#include "perso/profile/catalogue.h"
#include "perso/profile/es10_fault.h"
#include "perso/profile/lookup.h"
#include "runtime/isdp_store.h"

enum {
    DELAY_MAX_MS = 3600 * 1000,
    COMMAND_NAME_SIZE = 32,
    ERROR_NAME_SIZE = 64,
};

struct reader {
    const struct profile *profile;
    struct fault fault;
    bool has_delay, has_answer;
    char result[ERROR_NAME_SIZE]; /* The key `error` can be read only once the function is known. */
};

typedef bool key_reader(struct reader *reader, const char *text, struct vusim_error *error);

/* The instructions of all built-in applets, one after the other; NULL past the last. */
static const struct vusim_instruction *instruction_at(size_t index)
{
    for (const struct vusim_applet *const *applet = builtin_applets; *applet; applet++)
        for (const struct vusim_instruction *row = (*applet)->instructions; row->name; row++)
            if (index-- == 0)
                return row;
    return NULL;
}

static bool read_command(struct reader *reader, const char *text, struct vusim_error *error)
{
    uint8_t ins[1];
    struct vusim_buffer hex = BUFFER_OF(ins);
    if (hex_decode(bytes_of_text(text), &hex) && hex.len == sizeof ins) {
        reader->fault.ins = ins[0];
        return true;
    }
    char name[COMMAND_NAME_SIZE];
    snprintf(name, sizeof name, "%s", text);
    for (char *c = name; (c = strpbrk(c, "_-"));)
        *c = ' ';

    struct suggestion suggestion = {.typed = name};
    const char *longer = NULL;
    const struct vusim_instruction *row;
    for (size_t i = 0; (row = instruction_at(i)); i++) {
        if (strcasecmp(row->name, name) == 0) {
            reader->fault.ins = row->ins;
            return true;
        }
        if (!longer && *name && strncasecmp(row->name, name, strlen(name)) == 0)
            longer = row->name;
        suggestion_consider(&suggestion, row->name);
    }
    if (longer || suggestion.best)
        return FAIL(error, "unknown; did you mean %s?", longer ? longer : suggestion.best);
    return FAIL(error, "expected a name such as READ BINARY, or an instruction byte such as B0");
}

static bool image_has_path(bytes_t image, const char *text, char path[PATH_SIZE])
{
    struct fs fs = {0};
    char own[FILE_PATH_SIZE];
    bool found = false;
    bool is_whole = image_unpack(image, &fs, &(struct vusim_error){0});
    for (size_t i = 0; is_whole && !found && i < fs.files.count; i++)
        found = strcasecmp(file_path(fs.files.items[i], own), text) == 0 &&
                snprintf(path, PATH_SIZE, "%s", file_path(fs.files.items[i]->original, own)) <
                    PATH_SIZE;
    fs_clear(&fs);
    return found;
}

static bool find_file(const struct profile *profile, const char *text, char path[PATH_SIZE],
                      struct vusim_error *error)
{
    const struct entry *entry = profile_lookup(profile, text, error);
    char storage[PATH_SIZE];
    return entry && snprintf(path, PATH_SIZE, "%s", entry_path(entry_body(entry), storage)) > 0;
}

/* An eUICC's faults outlast a switch. So they may also name a file of a disabled profile by its
 * whole path, or any standard file, which a later profile may bring. */
static bool find_file_of_euicc(const struct profile *profile, const char *text,
                               char path[PATH_SIZE], struct vusim_error *error)
{
    for (const struct raw_object *object = profile->objects; object; object = object->next)
        if (strncmp(object->name, OBJECT_IMAGE_PREFIX, strlen(OBJECT_IMAGE_PREFIX)) == 0 &&
            image_has_path(object->value, text, path))
            return true;
    const struct profile *catalogue = catalogue_get(error);
    return catalogue && find_file(catalogue, text, path, error);
}

static bool read_file(struct reader *reader, const char *text, struct vusim_error *error)
{
    const struct profile *profile = reader->profile;
    char path[PATH_SIZE];
    if (profile && !find_file(profile, text, path, error) &&
        !(profile_object(profile, OBJECT_EID) && find_file_of_euicc(profile, text, path, error)))
        return false;
    snprintf(reader->fault.file, sizeof reader->fault.file, "%s", profile ? path : text);
    return true;
}

static bool read_number(const char *text, uint32_t min, uint32_t max, uint32_t *place,
                        struct vusim_error *error)
{
    uint64_t number;
    if (!parse_number(text, min, max, &number, error))
        return false;
    *place = (uint32_t)number;
    return true;
}

static bool read_channel(struct reader *reader, const char *text, struct vusim_error *error)
{
    uint32_t channel;
    if (!read_number(text, 0, CHANNEL_COUNT - 1, &channel, error))
        return false;
    reader->fault.channel = (int)channel;
    return true;
}

static bool read_nth(struct reader *reader, const char *text, struct vusim_error *error)
{
    return read_number(text, 1, UINT32_MAX, &reader->fault.nth, error);
}

static bool read_times(struct reader *reader, const char *text, struct vusim_error *error)
{
    return read_number(text, 1, UINT32_MAX, &reader->fault.times, error);
}

static bool read_delay(struct reader *reader, const char *text, struct vusim_error *error)
{
    reader->has_delay = true;
    return read_number(text, 0, DELAY_MAX_MS, &reader->fault.delay_ms, error);
}

static bool read_status(struct reader *reader, const char *text, struct vusim_error *error)
{
    uint8_t bytes[SW_SIZE] = {0};
    reader->has_answer = true;
    bool read = parse_hex(text, sizeof bytes, &BUFFER_OF(bytes), error);
    reader->fault.status = (vusim_sw)bytes_to_number(BYTES_OF(bytes));
    return read;
}

static bool read_data(struct reader *reader, const char *text, struct vusim_error *error)
{
    struct vusim_buffer data = BUFFER_OF(reader->fault.data);
    reader->has_answer = true;
    bool read = parse_hex(text, 0, &data, error);
    reader->fault.data_length = data.len;
    return read;
}

static bool read_action(struct reader *reader, const char *text, struct vusim_error *error)
{
    size_t index;
    if (!parse_choice(text, fault_action_names + FAULT_MUTE, FAULT_ACTION_COUNT - FAULT_MUTE,
                      sizeof *fault_action_names, &index, error))
        return false;
    reader->fault.action = (enum fault_action)(FAULT_MUTE + index);
    return true;
}

static bool read_function(struct reader *reader, const char *text, struct vusim_error *error)
{
    return fault_read_function(&reader->fault, text, error);
}

static bool read_segment(struct reader *reader, const char *text, struct vusim_error *error)
{
    return fault_read_segment(&reader->fault, text, error);
}

static bool read_error(struct reader *reader, const char *text, struct vusim_error *error)
{
    snprintf(reader->result, sizeof reader->result, "%s", text);
    return *text || FAIL(error, "expected the name or the number of an error");
}

static bool read_key(void *context, const char *key, struct node value, struct vusim_error *error)
{
    static const struct {
        const char *name;
        key_reader *read;
    } keys[] = {
        {"command", read_command},   {"file", read_file},       {"channel", read_channel},
        {"nth", read_nth},           {"times", read_times},     {"status", read_status},
        {"data", read_data},         {"delay_ms", read_delay},  {"action", read_action},
        {"function", read_function}, {"segment", read_segment}, {"error", read_error},
    };
    size_t i;
    const char *text;
    return PARSE_CHOICE(key, keys, &i, error) && node_text(value, &text, error) &&
           keys[i].read(context, text, error);
}

bool fault_read(struct faults *faults, const struct profile *profile, struct node map,
                struct vusim_error *error)
{
    struct reader reader = {
        .profile = profile,
        .fault = {.ins = FAULT_ANY, .channel = FAULT_ANY, .status = SW_OK},
    };
    if (!map_each(map, read_key, &reader, error))
        return false;
    node_visit(map);
    bool has_action = reader.fault.action >= FAULT_MUTE;
    if (has_action && reader.has_answer)
        return FAIL(error, "give an action, or else a status and data, but not both");
    const char *result = *reader.result ? reader.result : NULL;
    if (result && (has_action || reader.has_answer))
        return FAIL(error, "an error goes with no action, status or data");
    if (!has_action && !reader.has_answer && !reader.has_delay && !result)
        return FAIL(error, "say what happens, with status, data, delay_ms or action");
    if (reader.has_answer)
        reader.fault.action = FAULT_ANSWER;
    if (result)
        reader.fault.action = FAULT_ERROR;
    if (!fault_finish_function(&reader.fault, result, error))
        return false;
    if (reader.fault.function && profile && !profile_object(profile, OBJECT_EID))
        return FAIL(error, "only an eUICC has functions and segments");
    return faults_add(faults, &reader.fault, error);
}

static bool read_list(struct faults *faults, const struct profile *profile, struct node list,
                      struct vusim_error *error)
{
    if (!json_is_array(list.json))
        return FAIL(error, "expected a list, as in [{command: SELECT, status: 6F00}]");
    for (size_t i = 0; i < json_array_size(list.json); i++)
        if (!fault_read(faults, profile, list_item(list, i), error))
            return FAIL_IN(error, "%zu", i + 1);
    return true;
}

static bool store(struct profile *profile, const struct faults *faults, struct vusim_error *error)
{
    json_t *list = faults_describe(faults, false);
    const char *kept = faults->count ? profile_keep_json(profile, list, error) : "";
    json_decref(list);
    return kept && profile_set_object(profile, OBJECT_FAULTS, bytes_of_text(kept), error);
}

bool faults_load(struct profile *profile, struct node list, struct vusim_error *error)
{
    struct faults faults = {0};
    bool loaded = read_list(&faults, profile, list, error) && store(profile, &faults, error);
    faults_clear(&faults);
    return loaded;
}

bool faults_of_card(const struct fs *fs, const struct profile *profile, struct faults *faults,
                    struct vusim_error *error)
{
    bytes_t text = fs_object_value(fs, OBJECT_FAULTS);
    if (text.len == 0)
        return true;
    struct document document = {0};
    bool read = tree_parse(text, 0, &document.root, NULL, error) &&
                read_list(faults, profile, (struct node){&document, document.root}, error);
    json_decref(document.root);
    return read || FAIL_IN(error, "the card's " OBJECT_FAULTS);
}

/* The name in class A0 is the second choice. */
static json_t *describe_command(int ins)
{
    const struct vusim_instruction *named = NULL;
    const struct vusim_instruction *row;
    for (size_t i = 0; (row = instruction_at(i)); i++)
        if (row->ins == ins && (!named || named->cla == VUSIM_CLASS_GSM))
            named = row;
    return named ? json_string(named->name) : tree_hex_number((uint64_t)ins, 1);
}

static json_t *describe(const struct fault *fault)
{
    json_t *map = json_object();
    if (fault->ins != FAULT_ANY)
        tree_put(&map, "command", describe_command(fault->ins));
    if (fault->file[0])
        tree_put(&map, "file", json_string(fault->file));
    fault_describe_function(fault, &map);
    if (fault->channel != FAULT_ANY)
        tree_put(&map, "channel", json_integer(fault->channel));
    if (fault->nth)
        tree_put(&map, "nth", json_integer(fault->nth));
    if (fault->times)
        tree_put(&map, "times", json_integer(fault->times));
    if (fault->data_length)
        tree_put(&map, "data", tree_hex((bytes_t){fault->data, fault->data_length}));
    if (fault->action == FAULT_ANSWER)
        tree_put(&map, "status", tree_hex_number(fault->status, SW_SIZE));
    if (fault->action >= FAULT_MUTE)
        tree_put(&map, "action", json_string(fault_action_names[fault->action]));
    if (fault->delay_ms || fault->action == FAULT_DELAY)
        tree_put(&map, "delay_ms", json_integer(fault->delay_ms));
    return map;
}

json_t *faults_describe(const struct faults *faults, bool with_counts)
{
    json_t *list = json_array();
    for (size_t i = 0; i < faults->count; i++) {
        json_t *map = describe(&faults->items[i]);
        if (with_counts)
            tree_put(&map, "fired", json_integer((json_int_t)faults->items[i].fired));
        tree_append(&list, map);
    }
    return list;
}
