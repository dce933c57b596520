#include "runtime/toolkit/toolkit_registry.h"

#include <stdio.h>
#include <vusim/toolkit.h>

#include "apdu/cat_facilities.h"
#include "apdu/cat_values.h"
#include "apdu/hex.h"
#include "runtime/instances.h"
#include "runtime/objects.h"

#define OBJECT_REGISTRATION "vusim.toolkit"

enum {
    TAG_ENTRY = CAT_REQUIRED | CAT_ITEM,
    TAG_EVENTS = CAT_REQUIRED | CAT_EVENT_LIST,
    TAG_INTERVAL = CAT_REQUIRED | CAT_DURATION,
    ENTRY_HEADER_SIZE = 2, /* The entry's number and its identifier */
    REGISTRATION_SIZE_MAX = 4096,

    DEFAULT_ENTRY_COUNT = 16,
    DEFAULT_TEXT_LENGTH = 128,
};

const char *applet_label(const vusim_card *card, size_t place, char label[APPLET_LABEL_SIZE])
{
    const struct installed_applet *installed = card_bound_at(card, place);
    char aid[2 * AID_SIZE_MAX + 1];
    if (!installed)
        return "a deleted instance";
    hex_encode(installed_aid(card, installed), aid);
    if (applet_is_instance(installed))
        snprintf(label, APPLET_LABEL_SIZE, "the instance %s of %s", aid, installed->applet->name);
    else
        snprintf(label, APPLET_LABEL_SIZE, "the %s applet", installed->applet->name);
    return label;
}

/* An applet that was added, and not installed, has no parameters and gets these. */
static bool find_parameters(const vusim_card *card, const struct installed_applet *installed,
                            struct toolkit_parameters *found)
{
    static const uint8_t anywhere[DEFAULT_ENTRY_COUNT * MENU_PLACE_SIZE] = {0};
    *found = (struct toolkit_parameters){.priority = UINT8_MAX,
                                         .timer_count = CAT_TIMER_COUNT,
                                         .text_length = DEFAULT_TEXT_LENGTH,
                                         .menu = BYTES_OF(anywhere)};
    struct registry_entry entry;
    struct install_parameters parameters;
    if (!installed_entry(card, installed, &entry))
        return true;
    if (!install_parameters_read(entry.parameters, &parameters, &(struct vusim_error){0}))
        return false;
    *found = parameters.toolkit;
    return parameters.has_toolkit;
}

static void enlist(const vusim_card *card, size_t place, struct registrants *list)
{
    const struct installed_applet *installed = card_bound_at(card, place);
    if (!installed || !installed->applet->toolkit)
        return;
    struct registrant *registrant = &list->items[list->count];
    registrant->place = (uint8_t)place;
    registrant->is_selectable = card_applet_at(card, place) != NULL;
    registrant->objects = applet_object(card, installed, OBJECT_REGISTRATION);
    if (registrant->objects.len > 0 && find_parameters(card, installed, &registrant->parameters))
        list->count++;
}

void registrants_list(const vusim_card *card, struct registrants *list)
{
    list->count = 0;
    for (size_t place = card->builtin_count; place < card->applet_count; place++)
        enlist(card, place, list);
    struct registry_entry entry;
    for (bytes_t rest = vusim_registry(card); registry_next(&rest, &entry);)
        if (entry.kind == REGISTRY_INSTANCE)
            enlist(card, FIRST_INSTANCE_PLACE + (size_t)entry.number, list);
}

bool registrant_next_entry(const struct registrant *registrant, bytes_t *rest,
                           struct menu_entry *entry)
{
    for (struct tlv object; tlv_next(rest, &object);) {
        if (object.tag != TAG_ENTRY || object.value.len < ENTRY_HEADER_SIZE)
            continue;
        uint8_t number = object.value.data[0];
        bytes_t wish = bytes_from(registrant->parameters.menu, (size_t)number * MENU_PLACE_SIZE);
        if (wish.len < MENU_PLACE_SIZE)
            continue;
        *entry = (struct menu_entry){number, wish.data[1] ? wish.data[1] : object.value.data[1],
                                     wish.data[0], bytes_from(object.value, ENTRY_HEADER_SIZE)};
        return true;
    }
    return false;
}

bytes_t registrant_events(const struct registrant *registrant)
{
    bytes_t events;
    return tlv_find(registrant->objects, TAG_EVENTS, &events) ? events : NO_BYTES;
}

static void make_stale(struct session *session)
{
    if (session->state.toolkit.setup)
        session->state.toolkit.setup->is_stale = true;
}

void toolkit_registry_changed(vusim_card *card)
{
    if (card->applet_count == card->builtin_count) /* No built-in applet registers anything. */
        return;
    for (struct session *session = card->session; session; session = session->next)
        make_stale(session);
}

static vusim_sw refuse(vusim_channel *channel, vusim_sw sw, const char *fault)
{
    vusim_note(
        channel, "%s %s",
        applet_label(channel->card, channel->command->running->place, (char[APPLET_LABEL_SIZE]){0}),
        fault);
    return sw;
}

vusim_sw toolkit_limits(vusim_channel *channel, struct toolkit_parameters *limits)
{
    const struct installed_applet *running = channel->command->running;
    if (!find_parameters(channel->card, running, limits))
        return refuse(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "uses the toolkit, but has no toolkit parameters (80 in EA, or CA in EF)");
    if (!running->applet->toolkit)
        return refuse(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "registers with the toolkit, but has no toolkit function");
    return SW_OK;
}

/* A registration is sorted by this key, which only one of its objects may have. */
static uint32_t key_of(uint32_t tag, bytes_t value)
{
    return tag << 8 | (tag == TAG_ENTRY && value.len > 0 ? value.data[0] : 0U);
}

/* Puts an object in the place of the one with its key. An empty value only removes that one. */
static vusim_sw store(vusim_channel *channel, uint32_t tag, bytes_t value)
{
    uint8_t storage[REGISTRATION_SIZE_MAX];
    struct vusim_buffer out = BUFFER_OF(storage);
    const bytes_t old = vusim_object_read(channel, OBJECT_REGISTRATION);
    const uint32_t key = key_of(tag, value);
    struct tlv object;
    for (bytes_t rest = old; tlv_next(&rest, &object);)
        if (key_of(object.tag, object.value) < key)
            tlv_put(&out, object.tag, object.value);
    if (value.len > 0)
        tlv_put(&out, tag, value);
    for (bytes_t rest = old; tlv_next(&rest, &object);)
        if (key_of(object.tag, object.value) > key)
            tlv_put(&out, object.tag, object.value);
    if (out.overflow)
        return refuse(channel, SW_NOT_ENOUGH_MEMORY, "has more than 4 KiB of menu entries");
    if (bytes_equal(old, buffer_bytes(&out)))
        return SW_OK;
    make_stale(channel->session); /* It may be a copy, which the card does not list. */
    toolkit_registry_changed(channel->card);
    return vusim_object_write(channel, OBJECT_REGISTRATION, buffer_bytes(&out));
}

static bool is_registration(const char *name)
{
    const char *end = strstr(name, "." OBJECT_REGISTRATION);
    return end && end[strlen("." OBJECT_REGISTRATION)] == '\0';
}

/*
 * An entry keeps the identifier that it has. A new one gets the first that is free in the card's
 * range (TS 102 241 §6.7.1.1), or 0 if there is none. This goes by the stored objects, so that the
 * entries of applets that are not loaded count too.
 */
static uint8_t identifier_for(const vusim_channel *channel, uint8_t number)
{
    struct tlv object;
    for (bytes_t rest = vusim_object_read(channel, OBJECT_REGISTRATION); tlv_next(&rest, &object);)
        if (object.tag == TAG_ENTRY && object.value.len >= ENTRY_HEADER_SIZE &&
            object.value.data[0] == number && object.value.data[1] >= MENU_FIRST_CARD_ID)
            return object.value.data[1];

    bool is_taken[UINT8_MAX + 1] = {0};
    for (const struct object *stored = channel->card->fs.objects; stored; stored = stored->next)
        for (bytes_t rest = is_registration(stored->name) ? blob_bytes(stored->value) : NO_BYTES;
             tlv_next(&rest, &object);)
            if (object.tag == TAG_ENTRY && object.value.len >= ENTRY_HEADER_SIZE)
                is_taken[object.value.data[1]] = true;
    for (unsigned identifier = MENU_FIRST_CARD_ID; identifier <= UINT8_MAX; identifier++)
        if (!is_taken[identifier])
            return (uint8_t)identifier;
    return 0;
}

static vusim_sw put_entry_text(vusim_channel *channel, const char *utf8, uint8_t limit,
                               struct vusim_buffer *out)
{
    struct text text = {0};
    struct vusim_error error;
    char fault[sizeof error.message];
    if (!text_from_utf8(utf8, &text, &error) || text.length == 0)
        return refuse(channel, SW_INCORRECT_DATA,
                      "has a menu text that is empty, or is not UTF-8 that UCS2 can code");
    text_join_accents(&text);
    uint8_t storage[UINT8_MAX];
    struct vusim_buffer coded = {.data = storage, .capacity = limit};
    if (!alpha_put(&text, (struct alpha_form){0}, false, &coded, &error) || coded.overflow) {
        snprintf(fault, sizeof fault, "has a menu text that is longer than its limit of %u bytes",
                 limit);
        return refuse(channel, SW_INCORRECT_DATA, fault);
    }
    buffer_put(out, buffer_bytes(&coded));
    return SW_OK;
}

vusim_sw vusim_set_menu_entry(vusim_channel *channel, unsigned entry, const char *text)
{
    struct toolkit_parameters limits;
    vusim_sw sw = toolkit_limits(channel, &limits);
    if (sw != SW_OK)
        return sw;
    if (entry >= limits.menu.len / MENU_PLACE_SIZE)
        return refuse(channel, SW_INCORRECT_DATA,
                      "sets more menu entries than its toolkit parameters allow");
    uint8_t wish = limits.menu.data[(size_t)entry * MENU_PLACE_SIZE + 1];
    uint8_t identifier = wish ? wish : identifier_for(channel, (uint8_t)entry);
    if (identifier == 0)
        return refuse(channel, SW_NOT_ENOUGH_MEMORY,
                      "needs an item identifier, but those from 80 to FF are all taken");
    uint8_t storage[ENTRY_HEADER_SIZE + UINT8_MAX];
    struct vusim_buffer value = BUFFER_OF(storage);
    buffer_put(&value, BYTES((uint8_t)entry, identifier));
    if (text)
        sw = put_entry_text(channel, text, limits.text_length, &value);
    return sw == SW_OK ? store(channel, TAG_ENTRY, buffer_bytes(&value)) : sw;
}

vusim_sw vusim_set_event_list(vusim_channel *channel, bytes_t events)
{
    vusim_sw sw = toolkit_limits(channel, &(struct toolkit_parameters){0});
    for (size_t i = 0; sw == SW_OK && i < events.len; i++)
        if (!cat_facility(cat_events, events.data[i]))
            sw = refuse(channel, SW_INCORRECT_DATA, "lists an event that TS 102 223 lacks");
    return sw == SW_OK ? store(channel, TAG_EVENTS, events) : sw;
}

vusim_sw vusim_set_poll_interval(vusim_channel *channel, unsigned seconds)
{
    vusim_sw sw = toolkit_limits(channel, &(struct toolkit_parameters){0});
    if (sw != SW_OK)
        return sw;
    uint8_t storage[4];
    struct vusim_buffer object = BUFFER_OF(storage);
    if (seconds > 0 && !cat_put_duration(&object, TAG_INTERVAL, seconds))
        return refuse(channel, SW_INCORRECT_DATA,
                      "asks for a poll interval that is neither up to 255 seconds nor up to 255 "
                      "whole minutes");
    return store(channel, TAG_INTERVAL, bytes_from(buffer_bytes(&object), 2));
}
