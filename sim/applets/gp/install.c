/* This file has INSTALL (Card Specification 2.3.1 §11.5). */
#include "apdu/tlv.h"
#include "applets/gp/content.h"
#include "applets/gp/instance_check.h"

/* Table 11-41 and §11.5.2.2 */
enum {
    FOR_LOAD = 0x02,
    FOR_INSTALL = 0x04,
    FOR_MAKE_SELECTABLE = 0x08,
    FOR_EXTRADITION = 0x10,
    FOR_PERSONALIZATION = 0x20,
    FOR_REGISTRY_UPDATE = 0x40,
    FOR_ALL_THREE = FOR_LOAD | FOR_INSTALL | FOR_MAKE_SELECTABLE,
    P1_MORE = 0x80,
    P2_COMBINED_BEGIN = 0x01,
    P2_COMBINED_END = 0x03,

    INS_STORE_DATA = 0xE2,
    PRIVILEGES_DEFINED = 0xFFFFF8,
};

/* These are the fields of tables 11-42 to 11-47. */
enum field {
    LOAD_FILE,
    DOMAIN,
    MODULE,
    HASH,
    APPLICATION,
    PRIVILEGES,
    PARAMETERS,
    TOKEN,
    UNUSED,
    FIELD_COUNT,
};

static const char *const field_names[FIELD_COUNT] = {
    [LOAD_FILE] = "the load file AID",
    [DOMAIN] = "the security domain AID",
    [MODULE] = "the module AID",
    [HASH] = "the load file data block hash",
    [APPLICATION] = "the application AID",
    [PRIVILEGES] = "the privileges field",
    [PARAMETERS] = "the parameters field",
    [TOKEN] = "the token",
    [UNUSED] = "a field that must be empty",
};

struct request {
    uint8_t p1;
    bytes_t fields[FIELD_COUNT];
    struct task *task;
};

/* One byte of privileges stands for three, of which the others are 00 (table 6-2). */
static uint32_t privileges_of(const struct request *request)
{
    bytes_t given = request->fields[PRIVILEGES];
    return (uint32_t)(bytes_to_number(given) << (given.len == 1 ? 16 : 0)) & PRIVILEGES_DEFINED;
}

static vusim_sw for_load(vusim_channel *channel, const struct request *request)
{
    const bytes_t *fields = request->fields;
    struct load_request load = {fields[LOAD_FILE], fields[HASH], fields[PARAMETERS],
                                request->p1 == FOR_ALL_THREE};
    return load_begin(channel, &load, request->task);
}

static vusim_sw for_install(vusim_channel *channel, const struct request *request)
{
    const bytes_t *fields = request->fields;
    return instantiate(
        channel,
        (struct registry_entry){
            .kind = REGISTRY_INSTANCE,
            .aid = fields[APPLICATION],
            .life_cycle = request->p1 & FOR_MAKE_SELECTABLE ? STATE_SELECTABLE : STATE_INSTALLED,
            .privileges = privileges_of(request),
            .load_file = fields[LOAD_FILE],
            .module = fields[MODULE],
            .parameters = fields[PARAMETERS],
        });
}

static vusim_sw end_combined(vusim_channel *channel, const struct request *request)
{
    struct request whole = *request;
    bytes_t loaded = whole.fields[LOAD_FILE] = kept_aid(&request->task->aid);
    bytes_t given = request->fields[LOAD_FILE];
    if (given.len > 0 && !bytes_equal(given, loaded))
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the load file AID is %s, but the first INSTALL gave %s", AID_TEXT(given),
                      AID_TEXT(loaded));
    vusim_sw sw = load_register(channel, request->task);
    return sw == SW_OK ? for_install(channel, &whole) : sw;
}

static vusim_sw refuse_unknown(vusim_channel *channel, bytes_t aid)
{
    return REFUSE(channel, SW_DATA_NOT_FOUND, "no application has the AID %s", AID_TEXT(aid));
}

/* Finds the instance whose entry is to change. Neither form that does so has a parameter that the
 * card supports. */
static vusim_sw find_instance(vusim_channel *channel, const struct request *request,
                              struct registry_entry *instance)
{
    bytes_t aid = request->fields[APPLICATION];
    struct resident resident;
    if (request->fields[PARAMETERS].len > 0)
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the parameters field must be empty, because the card has no implicit "
                      "selection parameters, global services or restrictions");
    if (registry_find(content_registry(channel), aid, instance) &&
        instance->kind == REGISTRY_INSTANCE)
        return SW_OK;
    if (!vusim_resident_find(vusim_card_of(channel), aid, &resident))
        return refuse_unknown(channel, aid);
    return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                  "the application AID is that of %s, which INSTALL did not make and cannot change",
                  resident.name);
}

static vusim_sw update(vusim_channel *channel, const struct registry_entry *instance)
{
    struct vusim_error error;
    if (!instance_check_privileges(content_registry(channel), instance, &error))
        return REFUSE(channel, SW_INCORRECT_DATA, "%s", error.message);
    return vusim_registry_store(channel, instance);
}

/* §11.5.2.3.3 gives effect to no privilege but Card Reset. */
static vusim_sw for_make_selectable(vusim_channel *channel, const struct request *request)
{
    struct registry_entry instance;
    vusim_sw sw = find_instance(channel, request, &instance);
    if (sw != SW_OK)
        return sw;
    if (instance.life_cycle != STATE_INSTALLED)
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "the instance %s has the life cycle %02X, and not INSTALLED (03)",
                      AID_TEXT(instance.aid), instance.life_cycle);
    if (privileges_of(request) & ~(uint32_t)PRIVILEGE_CARD_RESET)
        vusim_note(channel, "INSTALL [for make selectable] gives no privilege but Card Reset");
    instance.life_cycle = STATE_SELECTABLE;
    instance.privileges |= privileges_of(request) & PRIVILEGE_CARD_RESET;
    return update(channel, &instance);
}

static vusim_sw for_registry_update(vusim_channel *channel, const struct request *request)
{
    struct registry_entry instance;
    vusim_sw sw = find_instance(channel, request, &instance);
    if (sw != SW_OK)
        return sw;
    if (request->fields[PRIVILEGES].len == 0)
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the privileges field is empty, so there is nothing to update");
    instance.privileges = privileges_of(request);
    return update(channel, &instance);
}

static vusim_sw for_extradition(vusim_channel *channel, const struct request *request)
{
    return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                  "all content already belongs to the security domain %s, and the card has no "
                  "other to extradite it to",
                  AID_TEXT(request->fields[DOMAIN]));
}

static vusim_sw explain_absent_applet(vusim_channel *channel, bytes_t aid)
{
    struct registry_entry entry;
    struct resident resident;
    const char *cause;
    if (registry_find(content_registry(channel), aid, &entry) && entry.kind == REGISTRY_INSTANCE)
        cause = entry.life_cycle & STATE_LOCKED ? "is locked" : "lacks its C module";
    else if (vusim_resident_find(vusim_card_of(channel), aid, &resident))
        cause = resident.is_locked ? "is locked" : "is an ADF or a security domain";
    else
        return refuse_unknown(channel, aid);
    return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                  "the application %s cannot be personalised, because it %s", AID_TEXT(aid), cause);
}

static vusim_sw for_personalization(vusim_channel *channel, const struct request *request)
{
    bytes_t aid = request->fields[APPLICATION];
    vusim_sw sw = vusim_forward_begin(channel, aid, INS_STORE_DATA);
    if (sw == SW_DATA_NOT_FOUND)
        return explain_absent_applet(channel, aid);
    if (sw == SW_INS_NOT_SUPPORTED)
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "the application %s cannot be personalised, because it has no handler for "
                      "STORE DATA (80 E2)",
                      AID_TEXT(aid));
    if (sw == SW_OK)
        *request->task = (struct task){TASK_PERSONALISING, .aid = keep_aid(aid)};
    return sw;
}

#define NEEDS(field) (1U << (field))
#define LOAD_FIELDS {LOAD_FILE, DOMAIN, HASH, PARAMETERS, TOKEN}, 5, NEEDS(LOAD_FILE)
#define INSTALL_FIELDS(needs)                                                                      \
    {LOAD_FILE, MODULE, APPLICATION, PRIVILEGES, PARAMETERS, TOKEN}, 6,                            \
        NEEDS(MODULE) | NEEDS(APPLICATION) | NEEDS(PRIVILEGES) | (needs)

static const struct form {
    uint8_t p1, p2;
    uint8_t fields[6], field_count;
    unsigned needed; /* A bit for each field that must not be empty */
    vusim_sw (*run)(vusim_channel *channel, const struct request *request);
} forms[] = {
    {FOR_LOAD, 0, LOAD_FIELDS, for_load},
    {FOR_ALL_THREE, P2_COMBINED_BEGIN, LOAD_FIELDS, for_load},
    {FOR_ALL_THREE, P2_COMBINED_END, INSTALL_FIELDS(0), end_combined},
    {FOR_INSTALL, 0, INSTALL_FIELDS(NEEDS(LOAD_FILE)), for_install},
    {FOR_INSTALL | FOR_MAKE_SELECTABLE, 0, INSTALL_FIELDS(NEEDS(LOAD_FILE)), for_install},
    {FOR_MAKE_SELECTABLE,
     0,
     {UNUSED, UNUSED, APPLICATION, PRIVILEGES, PARAMETERS, TOKEN},
     6,
     NEEDS(APPLICATION) | NEEDS(PRIVILEGES),
     for_make_selectable},
    {FOR_EXTRADITION,
     0,
     {DOMAIN, UNUSED, APPLICATION, UNUSED, PARAMETERS, TOKEN},
     6,
     NEEDS(DOMAIN) | NEEDS(APPLICATION),
     for_extradition},
    {FOR_REGISTRY_UPDATE,
     0,
     {DOMAIN, UNUSED, APPLICATION, PRIVILEGES, PARAMETERS, TOKEN},
     6,
     NEEDS(APPLICATION),
     for_registry_update},
    {FOR_PERSONALIZATION,
     0,
     {UNUSED, UNUSED, APPLICATION, UNUSED, UNUSED, UNUSED},
     6,
     NEEDS(APPLICATION),
     for_personalization},
};

/* The last two fields have BER lengths, in which 128 may also be the one byte 80. */
static bool take_field(bytes_t *rest, enum field field, bytes_t *value)
{
    size_t len;
    if ((field != PARAMETERS && field != TOKEN) || bytes_start_with(*rest, BYTES(LENGTH_LONG_FORM)))
        return lv_next(rest, value);
    return tlv_take_length(rest, &len) && bytes_take(rest, len, value);
}

static const char *fault_of(enum field field, bytes_t value)
{
    switch (field) {
    case LOAD_FILE:
    case DOMAIN:
    case MODULE:
    case APPLICATION:
        return is_aid(value) ? NULL : "an AID has 5 to 16";
    case PRIVILEGES:
        return value.len == 1 || value.len == PRIVILEGES_SIZE ? NULL : "it must have 1 or 3";
    case TOKEN:
        return "the card has no delegated management, and takes no token";
    case UNUSED:
        return "this form of INSTALL does not use it";
    default:
        return NULL;
    }
}

static vusim_sw read_fields(vusim_channel *channel, const struct form *form, bytes_t rest,
                            bytes_t fields[FIELD_COUNT])
{
    for (size_t i = 0; i < form->field_count; i++) {
        enum field field = form->fields[i];
        if (!take_field(&rest, field, &fields[field]))
            return REFUSE(channel, SW_INCORRECT_DATA, "the data ends before %s is whole",
                          field_names[field]);
        bool is_checked = fields[field].len > 0 || form->needed & NEEDS(field);
        const char *fault = is_checked ? fault_of(field, fields[field]) : NULL;
        if (fault)
            return REFUSE(channel, SW_INCORRECT_DATA, "%s has %zu bytes, but %s",
                          field_names[field], fields[field].len, fault);
    }
    if (rest.len > 0)
        return REFUSE(channel, SW_INCORRECT_DATA, "the data has %zu bytes after its last field",
                      rest.len);
    return content_check_domain(channel, fields[DOMAIN]);
}

static const struct form *find_form(uint8_t p1, uint8_t p2)
{
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        if (forms[i].p1 == p1 && forms[i].p2 == p2)
            return &forms[i];
    return NULL;
}

static vusim_sw add_part(vusim_channel *channel, const struct form *form, bytes_t data,
                         struct install_parts *parts)
{
    if (parts->length > 0 && (parts->p1 != form->p1 || parts->p2 != form->p2))
        return REFUSE(channel, SW_INCORRECT_P1_P2,
                      "P1 and P2 are not those of the INSTALL that announced more commands");
    if (parts->length + data.len > sizeof parts->data)
        return REFUSE(channel, SW_NOT_ENOUGH_MEMORY,
                      "the parts of this INSTALL have more than %zu bytes", sizeof parts->data);
    if (data.len > 0)
        memcpy(parts->data + parts->length, data.data, data.len);
    parts->length += (uint16_t)data.len;
    parts->p1 = form->p1;
    parts->p2 = form->p2;
    return SW_OK;
}

static vusim_sw run(vusim_channel *channel, const struct form *form, struct content_state *state)
{
    struct request request = {.p1 = form->p1, .task = &state->task};
    bool has_loaded = state->task.kind == TASK_LOADED;
    state->task.kind = NO_TASK;
    if (form->p2 == P2_COMBINED_END && !has_loaded)
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "P2 is 03, but no INSTALL with P2 01 and whole load file came before");
    vusim_sw sw = read_fields(channel, form, (bytes_t){state->parts.data, state->parts.length},
                              request.fields);
    return sw == SW_OK ? form->run(channel, &request) : sw;
}

vusim_sw gp_install(vusim_channel *channel, const struct vusim_command *cmd,
                    struct vusim_buffer *rsp)
{
    struct content_state *state;
    vusim_sw sw = content_begin(channel, true, &state);
    if (sw != SW_OK)
        return sw;
    const struct form *form = find_form(cmd->p1 & (uint8_t)~P1_MORE, cmd->p2);
    if (form)
        sw = add_part(channel, form, cmd->data, &state->parts);
    else
        sw = REFUSE(channel, SW_INCORRECT_P1_P2, "P1 %02X with P2 %02X is no form of INSTALL",
                    cmd->p1, cmd->p2);
    if (sw == SW_OK && !(cmd->p1 & P1_MORE)) {
        sw = run(channel, form, state);
        state->parts = (struct install_parts){0};
    }
    if (sw == SW_OK)
        buffer_put(rsp, BYTES(NO_CONFIRMATION));
    else
        content_forget(channel);
    return sw;
}
