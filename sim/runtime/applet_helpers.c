/* This file has the public helpers with which an applet codes TLVs and proactive commands. */
#include <vusim/toolkit.h>

#include "apdu/cat_values.h"
#include "apdu/status.h"
#include "privileged.h"

enum {
    TAG_MAX = 0xFFFFFF,
    WAIT_FOR_USER = 0x80, /* A bit in the qualifier of DISPLAY TEXT */
};

bool vusim_tlv_next(bytes_t *rest, uint32_t *tag, bytes_t *value)
{
    struct tlv object;
    if (!tlv_next(rest, &object))
        return false;
    if (tag)
        *tag = object.tag;
    if (value)
        *value = object.value;
    return true;
}

bool vusim_tlv_find(bytes_t objects, uint32_t tag, bytes_t *value)
{
    return tlv_find(objects, tag, value ? value : &(bytes_t){0});
}

void vusim_tlv_put(struct vusim_buffer *buffer, uint32_t tag, bytes_t value)
{
    buffer->overflow |= tag == 0 || tag > TAG_MAX;
    tlv_put(buffer, tag, value);
}

bool vusim_ctlv_find(bytes_t objects, uint32_t tag, bytes_t *value)
{
    return cat_find(objects, tag <= UINT8_MAX ? tag & (CAT_REQUIRED - 1) : tag,
                    value ? value : &(bytes_t){0});
}

static vusim_sw refuse_size(vusim_channel *channel)
{
    vusim_note(channel, "the applet's proactive command would have more than %d bytes",
               CAT_COMMAND_SIZE_MAX);
    return SW_INCORRECT_DATA;
}

vusim_sw vusim_proactive_command(vusim_channel *channel, uint8_t type, uint8_t qualifier,
                                 uint8_t destination, bytes_t objects)
{
    uint8_t storage[CAT_COMMAND_SIZE_MAX];
    struct vusim_buffer out = BUFFER_OF(storage);
    size_t begun = cat_begin_command(&out, type, qualifier, destination);
    buffer_put(&out, objects);
    tlv_end(&out, begun);
    if (out.overflow)
        return refuse_size(channel);
    vusim_sw sw = vusim_proactive_send(channel, buffer_bytes(&out));
    if (sw == SW_TOOLKIT_BUSY)
        vusim_note(channel, "the queue of proactive commands has no room for the applet's");
    else if (!vusim_proactive_is_offered(channel, buffer_bytes(&out)))
        vusim_note(channel, "the terminal does not offer the applet's command of type %02X", type);
    return sw;
}

static vusim_sw send_text(vusim_channel *channel, uint8_t type, uint8_t qualifier, const char *utf8,
                          bytes_t more)
{
    struct text text = {0};
    struct vusim_error error;
    if (!text_from_utf8(utf8 ? utf8 : "", &text, &error)) {
        vusim_note(channel, "the applet's text is too long, or is not UTF-8 that UCS2 can code");
        return SW_INCORRECT_DATA;
    }
    text_join_accents(&text);
    uint8_t storage[CAT_COMMAND_SIZE_MAX];
    struct vusim_buffer objects = BUFFER_OF(storage);
    cat_put_text(&objects, CAT_REQUIRED | CAT_TEXT_STRING, &text);
    buffer_put(&objects, more);
    if (objects.overflow)
        return refuse_size(channel);
    return vusim_proactive_command(channel, type, qualifier,
                                   type == CAT_DISPLAY_TEXT ? CAT_DISPLAY : CAT_TERMINAL,
                                   buffer_bytes(&objects));
}

vusim_sw vusim_display_text(vusim_channel *channel, const char *text)
{
    return send_text(channel, CAT_DISPLAY_TEXT, WAIT_FOR_USER, text, NO_BYTES);
}

vusim_sw vusim_get_input(vusim_channel *channel, const char *prompt, uint8_t qualifier,
                         uint8_t min_length, uint8_t max_length)
{
    if (min_length > max_length) {
        vusim_note(channel, "the applet's GET INPUT has a minimum length above its maximum");
        return SW_INCORRECT_DATA;
    }
    return send_text(channel, CAT_GET_INPUT, qualifier, prompt,
                     BYTES(CAT_REQUIRED | CAT_RESPONSE_LENGTH, 2, min_length, max_length));
}

bool vusim_response_text(const struct vusim_toolkit_event *response, char *text, size_t size)
{
    bytes_t value;
    struct text typed = {0};
    char utf8[TEXT_UTF8_SIZE];
    if (!response || !text || !cat_find(response->data, CAT_TEXT_STRING, &value) ||
        !cat_read_text(value, &typed))
        return false;
    text_to_utf8(&typed, utf8);
    if (strlen(utf8) >= size)
        return false;
    memcpy(text, utf8, strlen(utf8) + 1);
    return true;
}
