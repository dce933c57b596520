#include "perso/profile/instance_parameters.h"

#include "apdu/error.h"
#include "apdu/hex.h"
#include "apdu/tlv.h"
#include "document/tree.h"

enum {
    LOWEST_PRIORITY = 0xFF,
    DEFAULT_TEXT_LENGTH = 32,
    MSL_MINIMUM_SPI1 = 0x01, /* TS 102 226 §8.2.1.3.2.4 */
};

struct editor {
    struct profile *profile;
    bytes_t field;
    struct toolkit_parameters toolkit;
};

static bool keep(struct editor *editor, const struct vusim_buffer *from, bytes_t *kept,
                 struct vusim_error *error)
{
    if (from->overflow)
        return FAIL(error, "the install parameters have more than %d bytes",
                    INSTALL_FIELD_SIZE_MAX);
    uint8_t *copy = profile_alloc(editor->profile, from->len, error);
    *kept = (bytes_t){copy ? memcpy(copy, from->data, from->len) : NULL, from->len};
    return copy != NULL;
}

/* Copies `objects`, with `value` for the one that has this tag. That goes last if it is new. */
static void put_changed(struct vusim_buffer *out, bytes_t objects, uint32_t tag, bytes_t value)
{
    bool is_new = !tlv_find(objects, tag, &(bytes_t){0});
    struct tlv object;
    for (bytes_t from = objects; tlv_next(&objects, &object); from = objects)
        if (object.tag == tag)
            tlv_put(out, tag, value);
        else
            buffer_put(out, bytes_slice(from, 0, from.len - objects.len));
    if (is_new)
        tlv_put(out, tag, value);
}

static bool change(struct editor *editor, bytes_t *objects, uint32_t tag, bytes_t value,
                   struct vusim_error *error)
{
    uint8_t storage[INSTALL_FIELD_SIZE_MAX];
    struct vusim_buffer out = BUFFER_OF(storage);
    put_changed(&out, *objects, tag, value);
    return keep(editor, &out, objects, error);
}

/* TS 102 226 §8.2.1.3.2.2.1 */
static void put_toolkit(struct vusim_buffer *out, const struct toolkit_parameters *toolkit)
{
    buffer_put(out, BYTES(toolkit->priority, toolkit->timer_count, toolkit->text_length,
                          (uint8_t)(toolkit->menu.len / MENU_PLACE_SIZE)));
    buffer_put(out, toolkit->menu);
    buffer_put(out, BYTES(toolkit->channel_count));
    lv_put(out, toolkit->minimum_spi ? BYTES(MSL_MINIMUM_SPI1, toolkit->minimum_spi) : NO_BYTES);
    lv_put(out, toolkit->tars);
    buffer_put(out, BYTES(toolkit->service_count));
}

static bool read_byte(void *context, const char *key, struct node value, struct vusim_error *error)
{
    const char *text;
    uint64_t number;
    if (!node_text(value, &text, error) || !parse_number(text, 0, UINT8_MAX, &number, error))
        return false;
    *(uint8_t *)context = (uint8_t)number;
    return true;
}

static bool read_place(void *context, const char *key, struct node value, struct vusim_error *error)
{
    static const char *const keys[MENU_PLACE_SIZE] = {"position", "id"};
    size_t i;
    return PARSE_CHOICE(key, keys, &i, error) &&
           read_byte((uint8_t *)context + i, key, value, error);
}

static bool read_menu(struct editor *editor, struct node value, struct vusim_error *error)
{
    size_t listed = json_array_size(value.json);
    uint8_t count = (uint8_t)listed;
    if (listed > UINT8_MAX)
        return FAIL(error, "give at most %d entries", UINT8_MAX);
    if (!json_is_array(value.json) && !read_byte(&count, NULL, value, error))
        return FAIL(error, "expected a number, or a list as in [{position: 1, id: 5}]");
    uint8_t *places = profile_alloc(editor->profile, (size_t)count * MENU_PLACE_SIZE, error);
    for (size_t i = 0; places && i < listed; i++)
        if (!map_each(list_item(value, i), read_place, places + i * MENU_PLACE_SIZE, error))
            return FAIL_IN(error, "%zu", i + 1);
    editor->toolkit.menu = (bytes_t){places, (size_t)count * MENU_PLACE_SIZE};
    return places != NULL;
}

static bool read_level(struct editor *editor, struct node value, struct vusim_error *error)
{
    const char *text;
    struct vusim_buffer out = {.data = &editor->toolkit.minimum_spi, .capacity = 1};
    return node_text(value, &text, error) && parse_hex(text, 1, &out, error);
}

/* A text may hold several TARs, as hex can have commas and spaces in it. */
static bool read_tars(struct editor *editor, struct node value, struct vusim_error *error)
{
    uint8_t storage[UINT8_MAX];
    struct vusim_buffer tars = BUFFER_OF(storage);
    bool is_list = json_is_array(value.json);
    for (size_t i = 0; i < (is_list ? json_array_size(value.json) : 1); i++) {
        const char *text;
        if (!node_text(is_list ? list_item(value, i) : value, &text, error))
            return false;
        if (!hex_decode(bytes_of_text(text), &tars) || tars.len % INSTALL_TAR_SIZE != 0)
            return FAIL(error, "expected up to %d TARs of 6 hex digits each",
                        UINT8_MAX / INSTALL_TAR_SIZE);
    }
    return keep(editor, &tars, &editor->toolkit.tars, error);
}

/* A key without a reader is a number of one byte. */
static const struct {
    const char *name;
    size_t offset;
    bool has_default; /* It is other than 0. */
    bool (*read)(struct editor *editor, struct node value, struct vusim_error *error);
} toolkit_keys[] = {
    {"priority", offsetof(struct toolkit_parameters, priority), true, NULL},
    {"text_length", offsetof(struct toolkit_parameters, text_length), true, NULL},
    {"timers", offsetof(struct toolkit_parameters, timer_count), false, NULL},
    {"channels", offsetof(struct toolkit_parameters, channel_count), false, NULL},
    {"services", offsetof(struct toolkit_parameters, service_count), false, NULL},
    {"menu_entries", .read = read_menu},
    {"tars", .read = read_tars},
    {"minimum_level", .read = read_level},
};

static bool read_toolkit_key(void *context, const char *key, struct node value,
                             struct vusim_error *error)
{
    struct editor *editor = context;
    size_t i;
    if (!PARSE_CHOICE(key, toolkit_keys, &i, error))
        return false;
    return toolkit_keys[i].read
               ? toolkit_keys[i].read(editor, value, error)
               : read_byte((uint8_t *)&editor->toolkit + toolkit_keys[i].offset, key, value, error);
}

/* The toolkit parameters stay under the tag that they have, and new ones go under EA. */
static bool store_toolkit(struct editor *editor, struct install_parameters *old, bytes_t toolkit,
                          struct vusim_error *error)
{
    if (!tlv_find(old->system, INSTALL_TAG_SIM_TOOLKIT, &(bytes_t){0}))
        return change(editor, &old->uicc, INSTALL_TAG_UICC_TOOLKIT, toolkit, error) &&
               change(editor, &editor->field, INSTALL_TAG_UICC, old->uicc, error);
    uint8_t storage[INSTALL_FIELD_SIZE_MAX];
    struct vusim_buffer value = BUFFER_OF(storage);
    lv_put(&value, old->sim_access_domain);
    buffer_put(&value, toolkit);
    return change(editor, &old->system, INSTALL_TAG_SIM_TOOLKIT, buffer_bytes(&value), error) &&
           change(editor, &editor->field, INSTALL_TAG_SYSTEM, old->system, error);
}

/* Keys that change nothing leave the field's own coding alone, which may be an older one. */
static bool read_toolkit(void *context, const char *key, struct node map, struct vusim_error *error)
{
    struct editor *editor = context;
    struct install_parameters old;
    if (!install_parameters_read(editor->field, &old, error))
        return false;
    editor->toolkit = old.has_toolkit
                          ? old.toolkit
                          : (struct toolkit_parameters){.priority = LOWEST_PRIORITY,
                                                        .text_length = DEFAULT_TEXT_LENGTH};
    if (!map_each(map, read_toolkit_key, editor, error))
        return false;
    uint8_t storage[2][INSTALL_FIELD_SIZE_MAX];
    struct vusim_buffer before = BUFFER_OF(storage[0]), after = BUFFER_OF(storage[1]);
    put_toolkit(&before, &old.toolkit);
    put_toolkit(&after, &editor->toolkit);
    node_visit(map);
    return (old.has_toolkit && bytes_equal(buffer_bytes(&before), buffer_bytes(&after))) ||
           (store_toolkit(editor, &old, buffer_bytes(&after), error) &&
            install_parameters_read(editor->field, &old, error));
}

static bool read_whole(void *context, const char *key, struct node value, struct vusim_error *error)
{
    struct editor *editor = context;
    const char *text;
    return node_text(value, &text, error) &&
           profile_keep_hex(editor->profile, text, 0, INSTALL_FIELD_SIZE_MAX, &editor->field,
                            error) &&
           install_parameters_read(editor->field, &(struct install_parameters){0}, error);
}

static bool read_own(void *context, const char *key, struct node value, struct vusim_error *error)
{
    struct editor *editor = context;
    const char *text;
    bytes_t own;
    return node_text(value, &text, error) &&
           profile_keep_hex(editor->profile, text, 0, INSTALL_FIELD_SIZE_MAX, &own, error) &&
           change(editor, &editor->field, INSTALL_TAG_APPLICATION, own, error);
}

bool instance_parameters_read(struct profile *profile, struct node map, bytes_t *field,
                              struct vusim_error *error)
{
    struct editor editor = {.profile = profile, .field = *field};
    bool done = map_visit(map, "install_parameters", read_whole, &editor, error) &&
                map_visit(map, "parameters", read_own, &editor, error) &&
                map_visit(map, "toolkit", read_toolkit, &editor, error);
    *field = editor.field;
    return done;
}

/* Entries whose positions and identifiers are all left to the card are only counted. */
static json_t *describe_menu(bytes_t rest)
{
    json_t *list = json_array();
    json_int_t count = 0;
    bool is_placed = false;
    for (bytes_t place; bytes_take(&rest, MENU_PLACE_SIZE, &place); count++) {
        tree_append(&list, json_pack("{si si}", "position", place.data[0], "id", place.data[1]));
        is_placed |= bytes_to_number(place) != 0;
    }
    if (is_placed)
        return list;
    json_decref(list);
    return json_integer(count);
}

static json_t *describe_toolkit(const struct toolkit_parameters *toolkit)
{
    json_t *map = json_object();
    for (size_t i = 0; i < COUNT_OF(toolkit_keys) && !toolkit_keys[i].read; i++) {
        uint8_t number = ((const uint8_t *)toolkit)[toolkit_keys[i].offset];
        if (number > 0 || toolkit_keys[i].has_default)
            tree_put(&map, toolkit_keys[i].name, json_integer(number));
    }
    if (toolkit->menu.len > 0)
        tree_put(&map, "menu_entries", describe_menu(toolkit->menu));
    json_t *tars = json_array();
    for (bytes_t rest = toolkit->tars, tar; bytes_take(&rest, INSTALL_TAR_SIZE, &tar);)
        tree_append(&tars, tree_hex(tar));
    tree_put_any(&map, "tars", tars);
    if (toolkit->minimum_spi)
        tree_put(&map, "minimum_level", tree_hex_number(toolkit->minimum_spi, 1));
    return map;
}

/* Writes the field that the key `toolkit` gives by itself. */
static void put_plain_field(struct vusim_buffer *out, const struct install_parameters *parameters)
{
    buffer_put(out, EMPTY_INSTALL_PARAMETERS);
    if (!parameters->has_toolkit)
        return;
    size_t outer = tlv_begin(out, INSTALL_TAG_UICC);
    size_t inner = tlv_begin(out, INSTALL_TAG_UICC_TOOLKIT);
    put_toolkit(out, &parameters->toolkit);
    tlv_end(out, inner);
    tlv_end(out, outer);
}

void instance_parameters_describe(json_t **map, bytes_t field)
{
    struct install_parameters parameters;
    (void)install_parameters_read(field, &parameters, &(struct vusim_error){0});
    if (parameters.application.len > 0)
        tree_put(map, "parameters", tree_hex(parameters.application));
    if (parameters.has_toolkit)
        tree_put(map, "toolkit", describe_toolkit(&parameters.toolkit));

    uint8_t storage[2][INSTALL_FIELD_SIZE_MAX];
    struct vusim_buffer others = BUFFER_OF(storage[0]), plain = BUFFER_OF(storage[1]);
    if (parameters.application.len > 0)
        put_changed(&others, field, INSTALL_TAG_APPLICATION, NO_BYTES);
    else
        buffer_put(&others, field);
    put_plain_field(&plain, &parameters);
    if (!bytes_equal(buffer_bytes(&others), buffer_bytes(&plain)))
        tree_put(map, "install_parameters", tree_hex(buffer_bytes(&others)));
}
