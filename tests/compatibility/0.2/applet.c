/* These applets were written for release 0.2: a plain one, and a module that runs as instances.
 * They use every function of vusim/applet.h and vusim/toolkit.h. Never edit them. */
#include <vusim/toolkit.h>

#define BYTES(...)                                                                                 \
    ((struct vusim_bytes){(const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})})

/* DISPLAY TEXT "Hi" */
static const uint8_t greeting[] = {0xD0, 0x0E, 0x81, 0x03, 0x01, 0x21, 0x00, 0x82,
                                   0x02, 0x81, 0x02, 0x8D, 0x03, 0x04, 'H',  'i'};

static vusim_sw install(vusim_channel *channel)
{
    if (vusim_object_read(channel, "note").len > 0)
        return VUSIM_SW_OK;
    return vusim_object_write(channel, "note", BYTES(0x00));
}

static vusim_sw select_applet(vusim_channel *channel)
{
    *(uint8_t *)vusim_transient(channel) = 0x10;
    return VUSIM_SW_OK;
}

static void deselect_applet(vusim_channel *channel)
{
    vusim_object_write(channel, "left", BYTES(0x01));
}

static bool is_available(const vusim_channel *channel)
{
    return vusim_object_read(channel, "note").len > 0;
}

static vusim_sw count(vusim_channel *channel, const struct vusim_command *cmd,
                      struct vusim_buffer *rsp)
{
    uint8_t *counter = vusim_transient(channel);
    if (vusim_le_suits(channel, 5))
        ++*counter;
    vusim_buffer_put(rsp, BYTES(*counter, cmd->cla, cmd->ins, (uint8_t)cmd->le, cmd->has_le));
    return rsp->len == 5 && rsp->capacity == 256 && !rsp->overflow ? VUSIM_SW_OK
                                                                   : VUSIM_SW_TECHNICAL_PROBLEM;
}

static vusim_sw get_notes(vusim_channel *channel, const struct vusim_command *cmd,
                          struct vusim_buffer *rsp)
{
    vusim_buffer_put(rsp, vusim_object_read(channel, "note"));
    vusim_buffer_put(rsp, vusim_object_read(channel, "left"));
    return VUSIM_SW_OK;
}

/* P1 = 01 commits, and P2 = 01 then refuses. */
static vusim_sw put_note(vusim_channel *channel, const struct vusim_command *cmd,
                         struct vusim_buffer *rsp)
{
    vusim_sw sw = vusim_object_write(channel, "note", cmd->data);
    if (sw == VUSIM_SW_OK && cmd->p1)
        sw = vusim_commit(channel);
    return cmd->p2 ? VUSIM_SW_CONDITIONS_NOT_SATISFIED : sw;
}

static vusim_sw describe(vusim_channel *channel, const struct vusim_command *cmd,
                         struct vusim_buffer *rsp)
{
    vusim_file *file;
    vusim_sw sw = vusim_file_find(channel, VUSIM_PATH_FROM_MF, cmd->data, &file);
    if (sw == VUSIM_SW_OK)
        sw = vusim_select_file(channel, file);
    if (sw != VUSIM_SW_OK)
        return sw;
    vusim_select_record(channel, cmd->p1);

    const struct vusim_selection *selection = vusim_selection(channel);
    const struct vusim_file_info *info = vusim_file_info(selection->ef);
    const vusim_file *first = vusim_file_child(vusim_file_parent(file), 0);
    vusim_buffer_put(rsp, BYTES((uint8_t)info->structure, (uint8_t)info->id, info->sfi,
                                info->record_length, info->record_count, (uint8_t)info->aid.len,
                                (uint8_t)info->life_cycle, info->usable_while_deactivated));
    vusim_buffer_put(rsp, BYTES((uint8_t)vusim_file_life_cycle(file), selection->record,
                                (uint8_t)(vusim_file_info(selection->df)->id >> 8),
                                selection->adf != NULL, (uint8_t)vusim_file_info(first)->id));
    return VUSIM_SW_OK;
}

/* To the EF whose SFI is P1; answers with its content, if that may be read. */
static vusim_sw put_data(vusim_channel *channel, const struct vusim_command *cmd,
                         struct vusim_buffer *rsp)
{
    vusim_file *file;
    vusim_sw sw = vusim_file_open(channel, cmd->p1, VUSIM_TRANSPARENT | VUSIM_CYCLIC,
                                  VUSIM_ACCESS_UPDATE, &file);
    if (sw != VUSIM_SW_OK)
        return sw;
    sw = vusim_file_info(file)->structure == VUSIM_CYCLIC
             ? vusim_file_push(channel, file, cmd->data)
             : vusim_file_write(channel, file, cmd->p2, cmd->data);
    if (sw == VUSIM_SW_OK && vusim_file_check(channel, file, VUSIM_ACCESS_READ) == VUSIM_SW_OK)
        vusim_buffer_put(rsp, vusim_file_content(file));
    return sw;
}

static vusim_sw check_pin(vusim_channel *channel, const struct vusim_command *cmd,
                          struct vusim_buffer *rsp)
{
    struct vusim_pin_status pin, puk;
    if (cmd->data.len != VUSIM_PIN_SIZE)
        return VUSIM_SW_WRONG_LENGTH;
    vusim_sw sw = vusim_pin_check(channel, VUSIM_PIN1, cmd->data.data);
    if (sw == VUSIM_SW_OK)
        sw = vusim_pin_status(channel, VUSIM_PIN1, &pin);
    if (sw == VUSIM_SW_OK)
        sw = vusim_pin_status(channel, VUSIM_PIN1 + VUSIM_PUK, &puk);
    if (sw == VUSIM_SW_OK)
        vusim_buffer_put(rsp, BYTES(pin.tries, pin.enabled, pin.satisfied, puk.tries));
    return sw;
}

static vusim_sw greet(vusim_channel *channel, const struct vusim_command *cmd,
                      struct vusim_buffer *rsp)
{
    struct vusim_bytes command = {greeting, sizeof greeting};
    return vusim_proactive_is_offered(channel, command) ? vusim_proactive_send(channel, command)
                                                        : VUSIM_SW_FUNCTION_NOT_SUPPORTED;
}

static vusim_sw toolkit(vusim_channel *channel, const struct vusim_toolkit_event *event,
                        struct vusim_buffer *rsp)
{
    if (event->kind == VUSIM_TERMINAL_RESPONSE)
        return vusim_object_write(channel, "note",
                                  BYTES(event->result, (uint8_t)event->command.len));
    if (event->kind != VUSIM_ENVELOPE || event->data.data[0] != 0xD4) /* CALL CONTROL */
        return VUSIM_SW_FUNCTION_NOT_SUPPORTED;
    vusim_buffer_put(rsp, BYTES(0x01, 0x00));
    return VUSIM_SW_OK;
}

static const struct vusim_instruction instructions[] = {
    {VUSIM_CLASS_UICC, 0x02, VUSIM_CASE_2, VUSIM_NO_SECRET, "COUNT", count},
    {VUSIM_CLASS_UICC, 0x04, VUSIM_CASE_2, VUSIM_SECRET_RESPONSE, "GET NOTES", get_notes},
    {VUSIM_CLASS_UICC, 0x06, VUSIM_CASE_3, VUSIM_SECRET_COMMAND, "PUT NOTE", put_note},
    {VUSIM_CLASS_UICC, 0x08, VUSIM_CASE_4, VUSIM_NO_SECRET, "DESCRIBE", describe},
    {VUSIM_CLASS_UICC, 0x0A, VUSIM_CASE_4, VUSIM_NO_SECRET, "PUT DATA", put_data},
    {VUSIM_CLASS_UICC, 0x0C, VUSIM_CASE_4, VUSIM_SECRET_COMMAND, "CHECK PIN", check_pin},
    {VUSIM_CLASS_ISO, 0x0E, VUSIM_CASE_1, VUSIM_NO_SECRET, "GREET", greet},
    {0},
};

static const uint8_t aid[] = {0xF0, 'o', 'l', 'd', '1'};

static const struct vusim_applet applet = {
    .abi = VUSIM_APPLET_ABI,
    .kind = VUSIM_APPLET_PLAIN,
    .name = "old",
    .aid = {aid, sizeof aid},
    .instructions = instructions,
    .transient_size = 1,
    .install = install,
    .select = select_applet,
    .deselect = deselect_applet,
    .is_available = is_available,
    .toolkit = toolkit,
};

/* The module */

static vusim_sw identify(vusim_channel *channel, struct vusim_buffer *rsp)
{
    uint8_t *calls = vusim_session_memory(channel);
    ++*calls;
    vusim_tlv_put(rsp, 0x4F, vusim_instance_aid(channel));
    vusim_tlv_put(rsp, 0xC9, vusim_install_parameters(channel));
    vusim_buffer_put(rsp, BYTES((uint8_t)vusim_security_level(channel), *calls));
    return VUSIM_SW_OK;
}

/* Answers with the first object, and then with the value of a later object 9F70. */
static vusim_sw pick_objects(struct vusim_bytes rest, struct vusim_buffer *rsp)
{
    uint32_t tag;
    struct vusim_bytes first, later;
    if (!vusim_tlv_next(&rest, &tag, &first) || !vusim_tlv_find(rest, 0x9F70, &later))
        return VUSIM_SW_INCORRECT_DATA;
    vusim_tlv_put(rsp, tag, first);
    vusim_buffer_put(rsp, later);
    return VUSIM_SW_OK;
}

static vusim_sw read_file(vusim_channel *channel, struct vusim_bytes path, struct vusim_buffer *rsp)
{
    vusim_file *file;
    vusim_sw sw = vusim_file_find_in(channel, (struct vusim_bytes){NULL, 0}, path, &file);
    if (sw == VUSIM_SW_OK)
        vusim_buffer_put(rsp, vusim_file_content(file));
    return sw;
}

static vusim_sw use_toolkit(vusim_channel *channel, uint8_t choice)
{
    switch (choice) {
    case 1:
        return vusim_set_menu_entry(channel, 0, "New");
    case 2:
        return vusim_set_event_list(channel, BYTES(0x04)); /* user activity */
    case 3:
        return vusim_set_poll_interval(channel, 30);
    default:
        return vusim_set_timer(channel, 0, 60);
    }
}

static vusim_sw process(vusim_channel *channel, const struct vusim_command *cmd,
                        struct vusim_buffer *rsp)
{
    switch (cmd->ins) {
    case 0x20:
        return identify(channel, rsp);
    case 0x22:
        return pick_objects(cmd->data, rsp);
    case 0x24:
        return read_file(channel, cmd->data, rsp);
    case 0x26:
        for (unsigned i = 0; i < 257; i++)
            vusim_buffer_put(rsp, BYTES((uint8_t)i));
        return VUSIM_SW_OK;
    case 0x28:
        return use_toolkit(channel, cmd->p1);
    default:
        vusim_note(channel, "the module has no instruction %02X", cmd->ins);
        return VUSIM_SW_INS_NOT_SUPPORTED;
    }
}

static void write_fci(vusim_channel *channel, struct vusim_buffer *rsp)
{
    struct vusim_bytes own = vusim_instance_aid(channel);
    vusim_buffer_put(rsp, BYTES(0x6F, (uint8_t)(own.len + 2)));
    vusim_tlv_put(rsp, 0x84, own);
}

static vusim_sw take_event(vusim_channel *channel, const struct vusim_toolkit_event *event,
                           struct vusim_buffer *rsp)
{
    char name[9];
    struct vusim_bytes events;
    switch (event->kind) {
    case VUSIM_SMS_PP:
        vusim_buffer_put(rsp, event->data);
        return VUSIM_SW_OK;
    case VUSIM_MENU_SELECTION:
        return vusim_get_input(channel, "Who?", VUSIM_INPUT_LETTERS, 1, 8);
    case VUSIM_TERMINAL_RESPONSE:
        if (event->type == VUSIM_GET_INPUT && vusim_response_text(event, name, sizeof name))
            return vusim_display_text(channel, name);
        return VUSIM_SW_OK;
    case VUSIM_EVENT_DOWNLOAD:
        if (!vusim_ctlv_find(event->data, 0x19, &events) || events.data[0] != event->number)
            return VUSIM_SW_INCORRECT_DATA;
        return vusim_proactive_command(channel, 0x02, 0, 0x82, (struct vusim_bytes){NULL, 0});
    default:
        return VUSIM_SW_FUNCTION_NOT_SUPPORTED;
    }
}

static const uint8_t module_aid[] = {0xF0, 'n', 'e', 'w', '2'};

static const struct vusim_applet module = {
    .abi = VUSIM_APPLET_ABI,
    .kind = VUSIM_APPLET_MODULE,
    .name = "new",
    .aid = {module_aid, sizeof module_aid},
    .toolkit = take_event,
    .process = process,
    .fci = write_fci,
    .session_size = 1,
    .response_size = 257,
    .uses_secure_channel = true,
};

bool vusim_plugin_init(vusim_card *card, struct vusim_error *error)
{
    return vusim_add_applet(card, &applet, error) && vusim_add_applet(card, &module, error);
}
