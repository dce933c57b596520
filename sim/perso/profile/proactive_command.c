#include "perso/profile/proactive_command.h"

#include <ctype.h>
#include <stdio.h>
#include <strings.h>

#include "apdu/error.h"
#include "perso/profile/proactive_objects.h"

enum {
    PARAMETER_COUNT_MAX = 9,
    COMMAND_NAME_SIZE = 40,
};

#define TAG(tag) (CAT_REQUIRED | (tag))
/* What every named command takes, after its own keys */
#define COMMON                                                                                     \
    {"objects", write_hex, 0, OPTIONAL},                                                           \
    {                                                                                              \
        "qualifier", write_qualifier, 0, OPTIONAL                                                  \
    }

/* TS 102 223 §6.6, with the keys in the order of their data objects */
static const struct form {
    const char *name;
    uint8_t type, destination;
    struct parameter parameters[PARAMETER_COUNT_MAX];
} forms[] = {
    /* clang-format off */
    {"display_text", CAT_DISPLAY_TEXT, CAT_DISPLAY, {
        {"text", write_text, TAG(CAT_TEXT_STRING), REQUIRED},
        {"high_priority", write_flag, 0x01, OPTIONAL},
        {"wait", write_flag, 0x80, OPTIONAL},
        COMMON}},
    {"get_input", CAT_GET_INPUT, CAT_TERMINAL, {
        {"text", write_text, TAG(CAT_TEXT_STRING), REQUIRED},
        {"length", write_response_length, TAG(CAT_RESPONSE_LENGTH), DEFAULTED},
        {"default", write_text, CAT_DEFAULT_TEXT, OPTIONAL},
        {"digits", write_unless_flag, 0x01, DEFAULTED},
        {"ucs2", write_flag, 0x02, OPTIONAL},
        {"hidden", write_flag, CAT_HIDDEN_INPUT, OPTIONAL},
        COMMON}},
    {"poll_interval", CAT_POLL_INTERVAL, CAT_TERMINAL, {
        {"seconds", write_duration, TAG(CAT_DURATION), REQUIRED},
        COMMON}},
    {"polling_off", CAT_POLLING_OFF, CAT_TERMINAL, {COMMON}},
    {"provide_local_information", CAT_PROVIDE_LOCAL_INFORMATION, CAT_TERMINAL, {
        {"about", write_named_qualifier, 0, OPTIONAL},
        COMMON}},
    {"refresh", CAT_REFRESH, CAT_TERMINAL, {
        {"mode", write_named_qualifier, 0, OPTIONAL},
        {"files", write_files, TAG(CAT_FILE_LIST), DEFAULTED},
        {"aid", write_aid, CAT_AID, DEFAULTED},
        {"title", write_alpha, TAG(CAT_ALPHA_IDENTIFIER), OPTIONAL},
        {"plmns", write_plmns, 0, DEFAULTED},
        COMMON}},
    {"select_item", CAT_SELECT_ITEM, CAT_TERMINAL, {
        {"title", write_alpha, TAG(CAT_ALPHA_IDENTIFIER), OPTIONAL},
        {"items", write_items, 0, REQUIRED},
        COMMON}},
    {"send_short_message", CAT_SEND_SHORT_MESSAGE, CAT_NETWORK, {
        {"title", write_alpha, TAG(CAT_ALPHA_IDENTIFIER), OPTIONAL},
        {"smsc", write_address, TAG(CAT_ADDRESS), OPTIONAL},
        {"to", write_address, 0, REQUIRED},
        {"text", write_message, TAG(CAT_SMS_TPDU), REQUIRED},
        COMMON}},
    {"set_up_event_list", CAT_SET_UP_EVENT_LIST, CAT_TERMINAL, {
        {"events", write_events, TAG(CAT_EVENT_LIST), DEFAULTED},
        COMMON}},
    {"set_up_menu", CAT_SET_UP_MENU, CAT_TERMINAL, {
        {"title", write_alpha, TAG(CAT_ALPHA_IDENTIFIER), DEFAULTED},
        {"items", write_items, 0, DEFAULTED},
        COMMON}},
    /* clang-format on */
};

static size_t parameter_count(const struct form *form)
{
    size_t count = 0;
    while (count < PARAMETER_COUNT_MAX && form->parameters[count].name)
        count++;
    return count;
}

/* Without a form, the command is hex. */
static bool check_key(void *context, const char *key, struct node value, struct vusim_error *error)
{
    const struct form *form = context;
    if (strcasecmp(key, "command") == 0)
        return true;
    if (!form)
        return FAIL(error, "a command in hex takes no other key");
    return parse_choice(key, form->parameters, parameter_count(form), sizeof *form->parameters,
                        &(size_t){0}, error);
}

static bool write_parameters(const struct form *form, struct draft *draft,
                             struct vusim_error *error)
{
    for (size_t i = 0; i < parameter_count(form); i++) {
        const struct parameter *parameter = &form->parameters[i];
        struct node value = map_value(draft->map, parameter->name);
        node_visit(value.json ? value : draft->map);
        if (!value.json && parameter->presence == REQUIRED)
            return FAIL(error, "%s needs the key %s", form->name, parameter->name);
        if ((value.json || parameter->presence == DEFAULTED) &&
            !parameter->write(draft, parameter, value, error))
            return FAIL_IN(error, "%s", parameter->name);
    }
    node_visit(draft->map);
    return true;
}

static bool write_named(const struct form *form, const struct profile *profile, struct node map,
                        struct vusim_buffer *command, struct vusim_error *error)
{
    uint8_t storage[2 * CAT_COMMAND_SIZE_MAX];
    struct draft draft = {profile, map, form->type, 0, BUFFER_OF(storage), NO_BYTES};
    if (!write_parameters(form, &draft, error))
        return false;
    size_t begun = cat_begin_command(command, form->type, draft.qualifier, form->destination);
    buffer_put(command, buffer_bytes(&draft.objects));
    tlv_end(command, begun);
    return !(command->overflow || draft.objects.overflow) ||
           FAIL(error, "it is too long; a proactive command has at most %d bytes",
                CAT_COMMAND_SIZE_MAX);
}

static bool write_given(const char *hex, struct vusim_buffer *command, struct vusim_error *error)
{
    return parse_hex(hex, 1, command, error) &&
           (cat_read_command(buffer_bytes(command), &(struct cat_message){0}) ||
            FAIL(error, "expected D0, the length of the rest, and command details, as in "
                        "D009810301020082028182"));
}

/* NULL for hex */
static bool find_form(const char *text, const struct form **form, struct vusim_error *error)
{
    char name[COMMAND_NAME_SIZE];
    size_t i;
    *form = NULL;
    text += strspn(text, " ");
    if (isxdigit((unsigned char)text[0]) && isdigit((unsigned char)text[1]))
        return true;
    snprintf(name, sizeof name, "%s", text);
    for (char *c = name; (c = strpbrk(c, " -"));)
        *c = '_';
    if (!PARSE_CHOICE(name, forms, &i, error))
        return FAIL_IN(error, "the command");
    *form = &forms[i];
    return true;
}

bool proactive_read(const struct profile *profile, struct node node, struct vusim_buffer *out,
                    struct vusim_error *error)
{
    uint8_t storage[CAT_COMMAND_SIZE_MAX];
    struct vusim_buffer command = BUFFER_OF(storage);
    bool is_map = json_is_object(node.json);
    struct node name = is_map ? map_value(node, "command") : node;
    const struct form *form;
    const char *text;
    node_visit(node);
    if (!name.json)
        return FAIL(error, "give the key command, with a name such as display_text, or hex");
    if (!node_text(name, &text, error) || !find_form(text, &form, error) ||
        (is_map && !map_each(node, check_key, (void *)form, error)) ||
        !(form ? write_named(form, profile, node, &command, error)
               : write_given(text, &command, error)))
        return false;
    buffer_put(out, buffer_bytes(&command));
    return true;
}
