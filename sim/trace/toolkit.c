#include "trace/toolkit.h"

#include "apdu/cat_facilities.h"
#include "apdu/cat_values.h"

/* TS 101 220 table 7.17 */
static const struct cat_facility envelopes[] = {
    {"SMS-PP DOWNLOAD", CAT_SMS_PP_DOWNLOAD, 0, 0},
    {"CELL BROADCAST DOWNLOAD", 0xD2, 0, 0},
    {"MENU SELECTION", CAT_MENU_SELECTION, 0, 0},
    {"CALL CONTROL", 0xD4, 0, 0},
    {"MO SHORT MESSAGE CONTROL", 0xD5, 0, 0},
    {"EVENT DOWNLOAD", CAT_EVENT_DOWNLOAD, 0, 0},
    {"TIMER EXPIRATION", CAT_TIMER_EXPIRATION, 0, 0},
    {"USSD DOWNLOAD", 0xD9, 0, 0},
    {"MMS TRANSFER STATUS", 0xDA, 0, 0},
    {"MMS NOTIFICATION DOWNLOAD", 0xDB, 0, 0},
    {"TERMINAL APPLICATIONS", 0xDC, 0, 0},
    {"GEOGRAPHICAL LOCATION REPORTING", 0xDD, 0, 0},
    {"ENVELOPE CONTAINER", 0xDE, 0, 0},
    {"PROSE REPORT", 0xDF, 0, 0},
    {0},
};

/* TS 102 223 §8.12 */
static const char *meaning_of(uint8_t result)
{
    static const char *const meanings[] = {
        [0x10] = "ended by the user",
        [0x11] = "backward move",
        [0x12] = "no response from the user",
        [0x13] = "help requested",
        [0x14] = "transaction ended by the user",
        [0x20] = "terminal unable",
        [0x21] = "network unable",
        [0x22] = "not accepted by the user",
        [0x30] = "beyond the terminal's capabilities",
        [0x31] = "type not understood",
        [0x32] = "data not understood",
        [0x36] = "required values missing",
    };
    if (result < COUNT_OF(meanings) && meanings[result])
        return meanings[result];
    if (result < CAT_TERMINAL_UNABLE)
        return "performed";
    return result < CAT_BEYOND_CAPABILITIES ? "temporary problem" : "permanent problem";
}

static json_t *name_json(const struct cat_facility *table, uint8_t code)
{
    const struct cat_facility *facility = cat_facility(table, code);
    return facility ? json_string(facility->name) : json_sprintf("%02X", code);
}

static json_t *text_json(bool is_read, const struct text *text)
{
    char utf8[TEXT_UTF8_SIZE];
    if (!is_read)
        return json_null();
    text_to_utf8(text, utf8);
    return json_string(utf8);
}

/* §8.2 */
static json_t *alpha_json(bytes_t value)
{
    struct text text = {0};
    return text_json(alpha_read(value, &text, &(struct alpha_form){0}, &(struct vusim_error){0}),
                     &text);
}

/* §8.15 */
static json_t *string_json(bytes_t value)
{
    struct text text = {0};
    return text_json(cat_read_text(value, &text), &text);
}

static void append(json_t *map, const char *key, json_t *value)
{
    if (!json_object_get(map, key))
        json_object_set_new(map, key, json_array());
    json_array_append_new(json_object_get(map, key), value);
}

static void describe_objects(json_t *map, bytes_t objects)
{
    for (struct tlv object; cat_next(&objects, &object);) {
        bytes_t value = object.value;
        if (object.tag == CAT_ALPHA_IDENTIFIER && !json_object_get(map, "title"))
            json_object_set_new(map, "title", alpha_json(value));
        else if (object.tag == CAT_TEXT_STRING && !json_object_get(map, "text"))
            json_object_set_new(map, "text", string_json(value));
        else if (object.tag == CAT_ITEM && value.len > 0)
            append(map, "items", alpha_json(bytes_from(value, 1)));
        else if (object.tag == CAT_ITEM_IDENTIFIER && value.len == 1)
            json_object_set_new(map, "item", json_integer(value.data[0]));
        for (size_t i = 0; object.tag == CAT_EVENT_LIST && i < value.len; i++)
            append(map, "events", name_json(cat_events, value.data[i]));
    }
}

static json_t *message_json(const struct cat_message *message)
{
    json_t *map = json_pack("{so}", "command", name_json(cat_commands, message->type));
    if (message->type == CAT_REFRESH || message->type == CAT_PROVIDE_LOCAL_INFORMATION)
        json_object_set_new(map, message->type == CAT_REFRESH ? "mode" : "about",
                            name_json(cat_qualifiers(message->type), message->qualifier));
    return map;
}

json_t *toolkit_json(const struct event *event, unsigned secrets)
{
    struct vusim_command cmd;
    if (event->kind != EVENT_EXCHANGE || !command_parse(event->command, &cmd) ||
        (cmd.cla != VUSIM_CLASS_UICC && cmd.cla != VUSIM_CLASS_GSM))
        return NULL;

    json_t *map = NULL;
    struct cat_message message;
    struct tlv envelope;
    if (cmd.ins == INS_FETCH && event->response.len > SW_SIZE &&
        cat_read_command(response_data(event->response), &message)) {
        map = message_json(&message);
    } else if (cmd.ins == INS_TERMINAL_RESPONSE && cat_read_response(cmd.data, &message)) {
        map = message_json(&message);
        json_object_set_new(map, "result", json_sprintf("%02X", message.result));
        json_object_set_new(map, "meaning", json_string(meaning_of(message.result)));
    } else if (cmd.ins == INS_ENVELOPE && cat_read_envelope(cmd.data, &envelope)) {
        map = json_pack("{so}", "envelope", name_json(envelopes, (uint8_t)envelope.tag));
        message.objects = envelope.value;
    }
    if (map && secrets == VUSIM_NO_SECRET)
        describe_objects(map, message.objects);
    return map;
}
