#include "apdu/gp_registry.h"

#include "apdu/error.h"
#include "apdu/hex.h"
#include "apdu/install_parameters.h"
#include "apdu/tlv.h"

/* GET STATUS has the same tags for the same values (table 11-36), but for the private ones. */
enum {
    TAG_AID = 0x4F,
    TAG_NUMBER = 0x80,
    TAG_SIZE = 0x87,
    TAG_LIFE_CYCLE = 0x9F70,
    TAG_PRIVILEGES = 0xC5,

    SIZE_SIZE = 4,
    HEADER_ROOM = 6, /* for a tag and a length */
    FIXED_ROOM = 64, /* for the entry's own header, its AID and its numbers */
};

/* These members are kept as they are, and left out if they are empty. */
static const struct {
    uint32_t tag;
    size_t offset;
} spans[] = {
    {0xCE, offsetof(struct registry_entry, version)},
    {0x85, offsetof(struct registry_entry, modules)},
    {0x86, offsetof(struct registry_entry, imports)},
    {0xC4, offsetof(struct registry_entry, load_file)},
    {0x84, offsetof(struct registry_entry, module)},
    {0x81, offsetof(struct registry_entry, module_name)},
    {0x82, offsetof(struct registry_entry, parameters)},
};

static bytes_t span_of(const struct registry_entry *entry, size_t index)
{
    bytes_t span;
    memcpy(&span, (const char *)entry + spans[index].offset, sizeof span);
    return span;
}

static bool find_number(bytes_t objects, uint32_t tag, size_t len, uint32_t *number)
{
    bytes_t value;
    if (!tlv_find(objects, tag, &value) || value.len != len)
        return false;
    *number = (uint32_t)bytes_to_number(value);
    return true;
}

static bool read_instance(bytes_t objects, struct registry_entry *entry)
{
    uint32_t number, life_cycle;
    if (!find_number(objects, TAG_NUMBER, 1, &number) || number >= INSTANCE_COUNT_MAX ||
        !find_number(objects, TAG_LIFE_CYCLE, 1, &life_cycle) ||
        !find_number(objects, TAG_PRIVILEGES, PRIVILEGES_SIZE, &entry->privileges))
        return false;
    entry->number = (uint8_t)number;
    entry->life_cycle = (uint8_t)life_cycle;
    return is_aid(entry->load_file) &&
           (entry->module.len > 0 ? is_aid(entry->module) : entry->module_name.len > 0);
}

bool registry_next(bytes_t *rest, struct registry_entry *entry)
{
    bytes_t after = *rest;
    struct tlv object;
    if (!tlv_next(&after, &object) ||
        (object.tag != REGISTRY_LOAD_FILE && object.tag != REGISTRY_INSTANCE))
        return false;
    *entry = (struct registry_entry){.kind = object.tag};
    for (size_t i = 0; i < COUNT_OF(spans); i++) {
        bytes_t span;
        if (tlv_find(object.value, spans[i].tag, &span))
            memcpy((char *)entry + spans[i].offset, &span, sizeof span);
    }
    if (!tlv_find(object.value, TAG_AID, &entry->aid) || !is_aid(entry->aid) ||
        !(entry->kind == REGISTRY_INSTANCE
              ? read_instance(object.value, entry)
              : find_number(object.value, TAG_SIZE, SIZE_SIZE, &entry->size)))
        return false;
    *rest = after;
    return true;
}

bool registry_find(bytes_t registry, bytes_t aid, struct registry_entry *entry)
{
    while (registry_next(&registry, entry))
        if (bytes_equal(entry->aid, aid))
            return true;
    return false;
}

bool registry_find_number(bytes_t registry, unsigned number, struct registry_entry *entry)
{
    while (registry_next(&registry, entry))
        if (entry->kind == REGISTRY_INSTANCE && entry->number == number)
            return true;
    return false;
}

bool registry_find_default(bytes_t registry, struct registry_entry *entry)
{
    while (registry_next(&registry, entry))
        if (entry->privileges & PRIVILEGE_CARD_RESET)
            return true;
    return false;
}

uint64_t registry_memory(bytes_t registry)
{
    uint64_t size = 0;
    for (struct registry_entry entry; registry_next(&registry, &entry);)
        size += (uint64_t)entry.size +
                install_parameters_amount(entry.parameters, INSTALL_TAG_RESERVED);
    return size;
}

bool aid_list_has(bytes_t list, bytes_t aid)
{
    for (bytes_t each; lv_next(&list, &each);)
        if (bytes_equal(each, aid))
            return true;
    return false;
}

const char *aid_text(bytes_t aid, char text[2 * REGISTRY_AID_SIZE_MAX + 1])
{
    hex_encode(bytes_slice(aid, 0, REGISTRY_AID_SIZE_MAX), text);
    return text;
}

static bool is_aid_list(bytes_t list)
{
    for (bytes_t aid; list.len > 0;)
        if (!lv_next(&list, &aid) || !is_aid(aid))
            return false;
    return true;
}

/* `later` has the entries that follow. */
static bool check_entry(const struct registry_entry *entry, bytes_t later,
                        struct vusim_error *error)
{
    struct registry_entry other;
    if (!is_aid_list(entry->modules) || !is_aid_list(entry->imports))
        return FAIL(error, "a list of AIDs is malformed");
    if (registry_find(later, entry->aid, &other))
        return FAIL(error, "a later entry has the same AID");
    if (entry->kind == REGISTRY_LOAD_FILE)
        return true;
    for (size_t i = 0; i < entry->module_name.len; i++)
        if (entry->module_name.data[i] <= ' ' || entry->module_name.data[i] > '~')
            return FAIL(error, "the name of its module is not printable");
    if (registry_find_number(later, entry->number, &other))
        return FAIL(error, "a later instance has the same number");
    return install_parameters_read(entry->parameters, &(struct install_parameters){0}, error);
}

bool registry_check(bytes_t registry, struct vusim_error *error)
{
    struct registry_entry entry;
    for (unsigned i = 1; registry.len > 0; i++) {
        if (i > INSTANCE_COUNT_MAX + LOAD_FILE_COUNT_MAX)
            return FAIL(error, "the registry has too many entries");
        if (!(registry_next(&registry, &entry) || FAIL(error, "it is malformed")) ||
            !check_entry(&entry, registry, error))
            return FAIL_IN(error, "entry %u of the registry", i);
    }
    return true;
}

size_t registry_entry_size(const struct registry_entry *entry)
{
    size_t size = FIXED_ROOM;
    for (size_t i = 0; i < COUNT_OF(spans); i++)
        size += HEADER_ROOM + span_of(entry, i).len;
    return size;
}

void registry_put(struct vusim_buffer *out, const struct registry_entry *entry)
{
    size_t begun = tlv_begin(out, entry->kind);
    tlv_put(out, TAG_AID, entry->aid);
    if (entry->kind == REGISTRY_INSTANCE) {
        tlv_put_number(out, TAG_NUMBER, entry->number, 1);
        tlv_put_number(out, TAG_LIFE_CYCLE, entry->life_cycle, 1);
        tlv_put_number(out, TAG_PRIVILEGES, entry->privileges, PRIVILEGES_SIZE);
    } else {
        tlv_put_number(out, TAG_SIZE, entry->size, SIZE_SIZE);
    }
    for (size_t i = 0; i < COUNT_OF(spans); i++)
        if (span_of(entry, i).len > 0)
            tlv_put(out, spans[i].tag, span_of(entry, i));
    tlv_end(out, begun);
}

void registry_rewrite(bytes_t rest, bytes_t aid, const struct registry_entry *entry,
                      struct vusim_buffer *out)
{
    struct registry_entry old;
    for (bytes_t from = rest; registry_next(&rest, &old); from = rest) {
        if (!bytes_equal(old.aid, aid)) {
            buffer_put(out, bytes_slice(from, 0, from.len - rest.len));
        } else if (entry) {
            registry_put(out, entry);
            entry = NULL;
        }
    }
    if (entry)
        registry_put(out, entry);
}
