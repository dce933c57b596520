/*
 * This file codes a service table as a list of names. EF.SST has a second list, for services that
 * are allocated but not activated.
 */
#include "codec/members.h"
#include "codec/services.h"
#include "codec/types.h"

/* TS 51.011 §10.3.7 */
enum {
    SST_ALLOCATED = 0x01,
    SST_ACTIVATED = 0x02,
};

static unsigned bits_per_service(enum service_table table)
{
    return table == SERVICES_SST ? 2 : 1;
}

/* The bits of a service that is in the field's first or second list */
static unsigned state_of(const struct field *group, const struct field *list)
{
    bool activated = group->variant == SERVICES_SST && list == group->fields;
    return SST_ALLOCATED | (activated ? SST_ACTIVATED : 0);
}

static unsigned service_state(enum service_table table, bytes_t content, unsigned number)
{
    unsigned width = bits_per_service(table);
    size_t bit = (size_t)(number - 1) * width;
    if (number == 0 || bit / 8 >= content.len)
        return 0;
    return (unsigned)content.data[bit / 8] >> bit % 8 & ((1U << width) - 1);
}

bool service_is_on(enum service_table table, bytes_t content, unsigned number)
{
    return service_state(table, content, number) == (1U << bits_per_service(table)) - 1;
}

static bool decode_services(const struct field *group, bytes_t bytes, json_t *object,
                            struct vusim_error *error)
{
    enum service_table table = group->variant;
    if (!member_list(object, group->fields->name, error))
        return false;
    for (EACH_FIELD(field, group)) {
        for (unsigned number = 1; number <= 8 * bytes.len / bits_per_service(table); number++) {
            if (service_state(table, bytes, number) != state_of(group, field))
                continue;
            if (number > SERVICE_MAX)
                return FAIL(error, "there is no service %u", number);
            const char *name = service_name(table, number);
            json_t *list = member_list(object, field->name, error);
            if (!list || !entry_add(list, name ? json_string(name) : json_integer(number), error))
                return false;
        }
    }
    return true;
}

struct marking {
    enum service_table table;
    unsigned state;
    struct vusim_buffer *out;
};

static bool mark_service(const char *text, void *context, struct vusim_error *error)
{
    const struct marking *marking = context;
    unsigned number;
    if (!service_parse(marking->table, text, &number, error))
        return false;
    size_t bit = (size_t)(number - 1) * bits_per_service(marking->table);
    if (bit / 8 >= marking->out->len)
        return FAIL(error, "service %u needs a file of %zu bytes", number, bit / 8 + 1);
    marking->out->data[bit / 8] |= (uint8_t)(marking->state << bit % 8);
    return true;
}

static bool encode_services(const struct field *group, const json_t *object,
                            struct vusim_buffer *out, struct encoder *encoder)
{
    while (buffer_room(out) > 0)
        buffer_put(out, BYTES(0x00));
    for (EACH_FIELD(field, group)) {
        const json_t *list = member_get(object, field->name);
        struct marking marking = {group->variant, state_of(group, field), out};
        if (list && !entries_read(list, mark_service, &marking, encoder))
            return member_fail(object, field->name, encoder);
    }
    return true;
}

const struct type service_table_type = {.decode_group = decode_services, .encode = encode_services};
