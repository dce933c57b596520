/* A notepad: a toolkit applet that keeps one note. Each instance has an entry in the phone's menu,
 * which its install parameters name. The user reads and replaces the note there. A short message to
 * the instance's TAR replaces the note too, and is answered with the one before.
 *
 *     cc -shared -fPIC notepad.c -o notepad.so $(pkg-config --cflags vusim)
 *     vusim serve --profile notepad.yaml --applet notepad.so --at tcp:12345
 */
#include <stdio.h>
#include <string.h>
#include <vusim/toolkit.h>

enum {
    NOTE_LENGTH_MAX = 40, /* in characters when the user types, and in bytes in a message */
    TEXT_SIZE = 256,
};

/* The card's bytes have no NUL at their end, so they are copied to make a string. */
static const char *as_string(struct vusim_bytes bytes, char string[TEXT_SIZE])
{
    snprintf(string, TEXT_SIZE, "%.*s", (int)bytes.len, bytes.len ? (const char *)bytes.data : "");
    return string;
}

static vusim_sw install(vusim_channel *channel)
{
    char title[TEXT_SIZE];
    return vusim_set_menu_entry(channel, 0, as_string(vusim_install_parameters(channel), title));
}

static vusim_sw show_note(vusim_channel *channel)
{
    char title[TEXT_SIZE], note[TEXT_SIZE], text[2 * TEXT_SIZE + 2];
    as_string(vusim_install_parameters(channel), title);
    as_string(vusim_object_read(channel, "note"), note);
    snprintf(text, sizeof text, "%s: %s", title, *note ? note : "nothing yet");
    return vusim_display_text(channel, text);
}

/* The dialogue goes on with each response, until the user leaves it. */
static vusim_sw take_response(vusim_channel *channel, const struct vusim_toolkit_event *response)
{
    char note[TEXT_SIZE];
    if (response->result >= 0x10) /* The command was not carried out (TS 102 223 §8.12). */
        return VUSIM_SW_OK;
    if (response->type == VUSIM_DISPLAY_TEXT)
        return vusim_get_input(channel, "New note", VUSIM_INPUT_LETTERS, 1, NOTE_LENGTH_MAX);
    if (!vusim_response_text(response, note, sizeof note))
        return VUSIM_SW_INCORRECT_DATA;
    return vusim_object_write(channel, "note", (struct vusim_bytes){(uint8_t *)note, strlen(note)});
}

/* The card has checked the packet's security. It sends `rsp` back in the proof of receipt. */
static vusim_sw take_message(vusim_channel *channel, struct vusim_bytes note,
                             struct vusim_buffer *rsp)
{
    if (note.len > NOTE_LENGTH_MAX)
        return VUSIM_SW_WRONG_LENGTH;
    for (size_t i = 0; i < note.len; i++)
        if (note.data[i] < ' ' || note.data[i] > '~')
            return VUSIM_SW_INCORRECT_DATA;
    vusim_buffer_put(rsp, vusim_object_read(channel, "note"));
    return vusim_object_write(channel, "note", note);
}

static vusim_sw toolkit(vusim_channel *channel, const struct vusim_toolkit_event *event,
                        struct vusim_buffer *rsp)
{
    switch (event->kind) {
    case VUSIM_MENU_SELECTION:
        return show_note(channel);
    case VUSIM_TERMINAL_RESPONSE:
        return take_response(channel, event);
    case VUSIM_SMS_PP:
        return take_message(channel, event->data, rsp);
    default:
        return VUSIM_SW_FUNCTION_NOT_SUPPORTED;
    }
}

static const uint8_t aid[] = {0xF0, 'n', 'o', 't', 'e', 'p', 'a', 'd'};

static const struct vusim_applet notepad = {
    .abi = VUSIM_APPLET_ABI,
    .kind = VUSIM_APPLET_MODULE,
    .name = "notepad",
    .aid = {aid, sizeof aid},
    .install = install,
    .toolkit = toolkit,
};

bool vusim_plugin_init(vusim_card *card, struct vusim_error *error)
{
    return vusim_add_applet(card, &notepad, error);
}
