#include "perso/euicc/metadata.h"

#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>

#include "apdu/der.h"
#include "apdu/error.h"
#include "apdu/gp_registry.h"
#include "apdu/hex.h"
#include "document/tree.h"
#include "perso/load.h"

enum {
    ICON_SIZE_MAX = 1024,
    ICON_JPG = 0,
    ICON_PNG = 1,
    ADDRESS_LENGTH_MAX = 255,
    GID_SIZE_MAX = 64,
    TEXT_SIZE = 320,
    TAG_FIRST = 0x80, /* The members of a SEQUENCE count from this tag. */
    FIRST_BIT = 0x80,
    ALL_EVENTS = 0xF0,
};

static const char *const classes[] = {"test", "provisioning", "operational"};
static const char *const rules[] = {"update_control", "ppr1", "ppr2"};
static const char *const events[] = {"install", "enable", "disable", "delete"};

struct member {
    uint32_t tag;
    const char *key; /* NULL for a member that only KEY_OTHER_METADATA gives */
    /* Writes the member's object, or nothing for a value that removes it. */
    bool (*read)(const struct member *member, struct node value, struct vusim_buffer *out,
                 struct vusim_error *error);
    json_t *(*describe)(bytes_t value);
    size_t length_max; /* A text has at most this many characters. */
};

static bool read_text(const struct member *member, struct node value, struct vusim_buffer *out,
                      struct vusim_error *error)
{
    const char *text;
    if (!node_text(value, &text, error))
        return false;
    size_t count = 0;
    for (const char *c = text; *c; c++)
        count += (*c & 0xC0) != 0x80;
    if (count > member->length_max)
        return FAIL(error, "expected at most %zu characters", member->length_max);
    if (*text || member->tag != ISDP_TAG_NICKNAME)
        tlv_put(out, member->tag, bytes_of_text(text));
    return true;
}

static json_t *describe_text(bytes_t value)
{
    return json_stringn(value.len > 0 ? (const char *)value.data : "", value.len);
}

static bool read_aid(const struct member *member, struct node value, struct vusim_buffer *out,
                     struct vusim_error *error)
{
    uint8_t storage[AID_SIZE_MAX];
    struct vusim_buffer aid = BUFFER_OF(storage);
    const char *text;
    if (!node_text(value, &text, error) || !parse_hex(text, REGISTRY_AID_SIZE_MIN, &aid, error))
        return false;
    tlv_put(out, member->tag, buffer_bytes(&aid));
    return true;
}

static bool read_icon_file(const char *name, const struct document *from, struct vusim_buffer *icon,
                           struct vusim_error *error)
{
    char path[PATH_MAX];
    struct stat status;
    bool is_file =
        path_resolve(name, from, path) && stat(path, &status) == 0 && S_ISREG(status.st_mode);
    FILE *file = is_file ? fopen(path, "rbe") : NULL;
    if (!file)
        return FAIL(error, "expected the path of a readable file, or up to %d bytes in hex",
                    ICON_SIZE_MAX);
    icon->len = fread(icon->data, 1, icon->capacity, file);
    bool is_whole = getc(file) == EOF && !ferror(file);
    fclose(file);
    return is_whole || FAIL(error, "an icon has at most %d bytes", ICON_SIZE_MAX);
}

/* The icon's first bytes tell its type, which is the member before it. */
static bool read_icon(const struct member *member, struct node value, struct vusim_buffer *out,
                      struct vusim_error *error)
{
    uint8_t storage[ICON_SIZE_MAX];
    struct vusim_buffer icon = BUFFER_OF(storage);
    const char *text;
    if (!node_text(value, &text, error))
        return false;
    if (!*text)
        return true;
    if (!hex_decode(bytes_of_text(text), &icon) &&
        !read_icon_file(text, value.document, &icon, error))
        return false;
    bool is_png = bytes_start_with(buffer_bytes(&icon), BYTES(0x89, 'P', 'N', 'G'));
    if (!is_png && !bytes_start_with(buffer_bytes(&icon), BYTES(0xFF, 0xD8)))
        return FAIL(error, "expected a PNG or JPEG picture");
    if (member->tag == ISDP_TAG_ICON_TYPE)
        tlv_put_number(out, member->tag, is_png ? ICON_PNG : ICON_JPG, 1);
    else
        tlv_put(out, member->tag, buffer_bytes(&icon));
    return true;
}

static bool read_class(const struct member *member, struct node value, struct vusim_buffer *out,
                       struct vusim_error *error)
{
    const char *text;
    size_t index;
    if (!node_text(value, &text, error) || !PARSE_CHOICE(text, classes, &index, error))
        return false;
    tlv_put_number(out, member->tag, index, 1);
    return true;
}

static json_t *describe_class(bytes_t value)
{
    uint64_t index = bytes_to_number(value);
    return json_string(index < COUNT_OF(classes) ? classes[index] : "");
}

/* DER leaves out the zeros at the end of a BIT STRING with named bits. `bits` is not 0. */
static void put_bits(struct vusim_buffer *out, uint32_t tag, unsigned bits)
{
    tlv_put(out, tag, BYTES((uint8_t)__builtin_ctz(bits), (uint8_t)bits));
}

static bool has_bit(bytes_t bit_string, size_t index)
{
    return bit_string.len > 1 && bit_string.data[1] & FIRST_BIT >> index;
}

/* One text may stand for a list of one, and an empty text for an empty list. */
static size_t count_items(struct node value)
{
    if (json_is_array(value.json))
        return json_array_size(value.json);
    return !json_is_string(value.json) || json_string_length(value.json) > 0;
}

static bool item_text(struct node value, size_t index, const char **text, struct vusim_error *error)
{
    return node_text(json_is_array(value.json) ? list_item(value, index) : value, text, error);
}

bool policy_rules_read(struct node value, uint32_t tag, struct vusim_buffer *out,
                       struct vusim_error *error)
{
    unsigned bits = 0;
    for (size_t i = 0; i < count_items(value); i++) {
        const char *text;
        size_t index;
        if (!item_text(value, i, &text, error) || !PARSE_CHOICE(text, rules, &index, error))
            return false;
        bits |= (unsigned)FIRST_BIT >> index;
    }
    if (bits)
        put_bits(out, tag, bits);
    return true;
}

static bool read_rules(const struct member *member, struct node value, struct vusim_buffer *out,
                       struct vusim_error *error)
{
    return policy_rules_read(value, member->tag, out, error);
}

static json_t *describe_rules(bytes_t value)
{
    json_t *list = json_array();
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        if (has_bit(value, i))
            tree_append(&list, json_string(rules[i]));
    return list;
}

/* The text is an address, and then the events that go there, unless all do. */
static bool read_notification(const char *text, struct vusim_buffer *out, struct vusim_error *error)
{
    char words[TEXT_SIZE];
    char *rest;
    bool fits = snprintf(words, sizeof words, "%s", text) < TEXT_SIZE;
    const char *address = strtok_r(words, " ,", &rest);
    if (!fits || !address || strlen(address) > ADDRESS_LENGTH_MAX)
        return FAIL(error, "expected an address of up to %d characters, and perhaps its events",
                    ADDRESS_LENGTH_MAX);
    unsigned bits = 0;
    for (const char *word; (word = strtok_r(NULL, " ,", &rest));) {
        size_t index;
        if (!PARSE_CHOICE(word, events, &index, error))
            return FAIL_IN(error, "the event");
        bits |= (unsigned)FIRST_BIT >> index;
    }
    size_t begun = tlv_begin(out, DER_SEQUENCE);
    put_bits(out, TAG_FIRST, bits ? bits : ALL_EVENTS);
    tlv_put(out, TAG_FIRST + 1, bytes_of_text(address));
    tlv_end(out, begun);
    return true;
}

static bool read_notifications(const struct member *member, struct node value,
                               struct vusim_buffer *out, struct vusim_error *error)
{
    if (count_items(value) == 0)
        return true;
    size_t begun = tlv_begin(out, member->tag);
    for (size_t i = 0; i < count_items(value); i++) {
        const char *text;
        if (!item_text(value, i, &text, error) || !read_notification(text, out, error))
            return false;
    }
    tlv_end(out, begun);
    return true;
}

static json_t *describe_notifications(bytes_t value)
{
    json_t *list = json_array();
    for (bytes_t item, bits, address; tlv_take(&value, DER_SEQUENCE, &item) &&
                                      tlv_take(&item, TAG_FIRST, &bits) &&
                                      tlv_take(&item, TAG_FIRST + 1, &address);) {
        uint8_t storage[TEXT_SIZE];
        struct vusim_buffer text = BUFFER_OF(storage);
        buffer_put(&text, address);
        for (size_t i = 0; i < COUNT_OF(events); i++) {
            if (has_bit(bits, i)) {
                buffer_put(&text, BYTES(' '));
                buffer_put(&text, bytes_of_text(events[i]));
            }
        }
        tree_append(&list, describe_text(buffer_bytes(&text)));
    }
    return list;
}

const char *notification_event_name(bytes_t bit_string)
{
    for (size_t i = 0; i < COUNT_OF(events); i++)
        if (has_bit(bit_string, i))
            return events[i];
    return "";
}

bool operator_read(const char *text, struct vusim_buffer *out, struct vusim_error *error)
{
    char words[TEXT_SIZE];
    char *rest = words;
    bool fits = snprintf(words, sizeof words, "%s", text) < TEXT_SIZE;
    char *mcc = strsep(&rest, "-");
    const char *mnc = strsep(&rest, ":");
    if (!fits || !mnc || !check_digits(mcc, MCC_LENGTH, MCC_LENGTH, error) ||
        !check_digits(mnc, 2, 3, error))
        return FAIL(error, "expected MCC-MNC[:GID1[:GID2]], such as 001-01");
    unsigned mnc_length = (unsigned)strlen(mnc);
    memmove(mcc + MCC_LENGTH, mnc, mnc_length + 1);
    uint8_t plmn[PLMN_SIZE];
    code_plmn(mcc, mnc_length, plmn);
    tlv_put(out, TAG_FIRST, BYTES_OF(plmn));
    for (unsigned number = 1; rest && number <= 2; number++) {
        uint8_t storage[GID_SIZE_MAX];
        struct vusim_buffer gid = BUFFER_OF(storage);
        if (!parse_hex(strsep(&rest, ":"), 0, &gid, error))
            return FAIL_IN(error, "GID%u", number);
        if (gid.len > 0)
            tlv_put(out, TAG_FIRST + number, buffer_bytes(&gid));
    }
    return !rest || FAIL(error, "an operator has at most two GIDs");
}

static bool read_owner(const struct member *member, struct node value, struct vusim_buffer *out,
                       struct vusim_error *error)
{
    const char *text;
    if (!node_text(value, &text, error))
        return false;
    if (!*text)
        return true;
    size_t begun = tlv_begin(out, member->tag);
    bool read = operator_read(text, out, error);
    tlv_end(out, begun);
    return read;
}

static json_t *describe_owner(bytes_t value)
{
    bytes_t plmn;
    if (!tlv_find(value, TAG_FIRST, &plmn) || plmn.len != PLMN_SIZE)
        return json_string("");
    char digits[PLMN_DIGITS_MAX + 1];
    char gids[2][2 * GID_SIZE_MAX + 1] = {"", ""};
    plmn_read(plmn.data, "0123456789ABCDEF", digits);
    for (unsigned i = 0; i < COUNT_OF(gids); i++) {
        bytes_t gid;
        if (tlv_find(value, TAG_FIRST + 1 + i, &gid))
            hex_encode(bytes_slice(gid, 0, GID_SIZE_MAX), gids[i]);
    }
    return json_sprintf("%.3s-%s%s%s%s%s", digits, digits + MCC_LENGTH,
                        gids[0][0] || gids[1][0] ? ":" : "", gids[0], gids[1][0] ? ":" : "",
                        gids[1]);
}

/* The rows are in the order of a ProfileInfo. */
static const struct member members[] = {
    {.tag = ISDP_TAG_ICCID},
    {ISDP_TAG_AID, "aid", read_aid, .describe = tree_hex},
    {ISDP_TAG_NICKNAME, "nickname", read_text, describe_text, 64},
    {ISDP_TAG_PROVIDER, "provider", read_text, describe_text, 32},
    {ISDP_TAG_NAME, "name", read_text, describe_text, 64},
    {ISDP_TAG_ICON_TYPE, "icon", .read = read_icon},
    {ISDP_TAG_ICON, "icon", read_icon, .describe = tree_hex},
    {ISDP_TAG_CLASS, "class", read_class, .describe = describe_class},
    {ISDP_TAG_NOTIFICATIONS, "notifications", read_notifications,
     .describe = describe_notifications},
    {ISDP_TAG_OWNER, "owner", read_owner, .describe = describe_owner},
    {.tag = ISDP_TAG_DP_DATA},
    {ISDP_TAG_POLICY_RULES, "policy_rules", read_rules, .describe = describe_rules},
};

const char *metadata_key(size_t index)
{
    for (size_t i = 0; i < COUNT_OF(members); i++)
        if (members[i].describe && index-- == 0)
            return members[i].key;
    return index == 0 ? KEY_OTHER_METADATA : NULL;
}

static const struct member *member_with(uint32_t tag)
{
    for (size_t i = 0; i < COUNT_OF(members); i++)
        if (members[i].tag == tag)
            return &members[i];
    return NULL;
}

static bool read_other(void *context, const char *key, struct node value, struct vusim_error *error)
{
    const char *text;
    if (!node_text(value, &text, error) || !parse_hex(text, 0, context, error))
        return false;
    for (bytes_t rest = buffer_bytes(context); rest.len > 0;) {
        struct tlv object;
        if (!tlv_next(&rest, &object) || object.tag == ISDP_TAG_STATE ||
            tlv_find(rest, object.tag, &(bytes_t){0}) ||
            (object.tag == ISDP_TAG_AID && !is_aid(object.value)) ||
            (object.tag == ISDP_TAG_ICCID && object.value.len != ICCID_SIZE))
            return FAIL(error, "expected members of a ProfileInfo, each once, without its state");
    }
    return true;
}

/* Copies the objects that have no row, except for those that `newer` has too. */
static void put_extensions(struct vusim_buffer *out, bytes_t objects, bytes_t newer)
{
    for (struct tlv object; tlv_next(&objects, &object);)
        if (!member_with(object.tag) && !tlv_find(newer, object.tag, &(bytes_t){0}))
            tlv_put(out, object.tag, object.value);
}

bool metadata_merge(bytes_t former, struct node map, struct vusim_buffer *out,
                    struct vusim_error *error)
{
    uint8_t storage[METADATA_SIZE_MAX];
    struct vusim_buffer other = BUFFER_OF(storage);
    if (!map_visit(map, KEY_OTHER_METADATA, read_other, &other, error))
        return false;
    for (const struct member *member = members; member < members + COUNT_OF(members); member++) {
        struct node given = member->key ? map_value(map, member->key) : (struct node){0};
        bytes_t value;
        bool is_raw = tlv_find(buffer_bytes(&other), member->tag, &value);
        if (given.json && is_raw)
            return FAIL(error, "%s: " KEY_OTHER_METADATA " gives it too", member->key);
        if (given.json && !member->read(member, given, out, error))
            return fail_in_key(member->key, error);
        if (!given.json && (is_raw || tlv_find(former, member->tag, &value)))
            tlv_put(out, member->tag, value);
    }
    put_extensions(out, buffer_bytes(&other), NO_BYTES);
    put_extensions(out, former, buffer_bytes(&other));
    return !out->overflow || FAIL(error, "the metadata has more than %d bytes", METADATA_SIZE_MAX);
}

/* Says whether `value` gives the objects that `info` has for the key. */
static bool gives_again(const char *key, json_t *value, bytes_t info)
{
    for (const struct member *member = members; member < members + COUNT_OF(members); member++) {
        uint8_t storage[METADATA_SIZE_MAX];
        struct vusim_buffer again = BUFFER_OF(storage);
        bytes_t own, read;
        if (member->key && strcmp(member->key, key) == 0 &&
            !(member->read(member, (struct node){&(struct document){0}, value}, &again,
                           &(struct vusim_error){0}) &&
              tlv_find(info, member->tag, &own) &&
              tlv_unwrap(buffer_bytes(&again), member->tag, &read) && bytes_equal(own, read)))
            return false;
    }
    return true;
}

/* A download may have brought what no key can say, and that goes under KEY_OTHER_METADATA. */
void metadata_describe(bytes_t info, json_t **map)
{
    struct tlv object;
    for (bytes_t rest = info; tlv_next(&rest, &object);) {
        const struct member *member = member_with(object.tag);
        json_t *value = member && member->describe ? member->describe(object.value) : NULL;
        if (value && member->key && gives_again(member->key, value, info))
            tree_put(map, member->key, json_incref(value));
        json_decref(value);
    }
    uint8_t storage[METADATA_SIZE_MAX];
    struct vusim_buffer other = BUFFER_OF(storage);
    for (bytes_t rest = info; tlv_next(&rest, &object);) {
        const struct member *member = member_with(object.tag);
        if (object.tag != ISDP_TAG_ICCID &&
            !(member && member->key && json_object_get(*map, member->key)))
            tlv_put(&other, object.tag, object.value);
    }
    if (other.len > 0)
        tree_put(map, KEY_OTHER_METADATA, tree_hex(buffer_bytes(&other)));
}

json_t *iccid_describe(bytes_t iccid)
{
    char digits[2 * ICCID_SIZE + 1];
    iccid = bytes_slice(iccid, 0, ICCID_SIZE);
    hex_encode(iccid, digits);
    size_t len = 2 * iccid.len;
    for (size_t i = 0; i < len; i += 2) {
        char low = digits[i + 1];
        digits[i + 1] = digits[i];
        digits[i] = low;
    }
    while (len > 0 && digits[len - 1] == 'F')
        len--;
    return json_stringn(digits, len);
}
