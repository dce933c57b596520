#include "runtime/toolkit/system_commands.h"

#include "apdu/cat_facilities.h"
#include "apdu/cat_values.h"
#include "runtime/instances.h"
#include "runtime/toolkit/main_menu.h"

/* A merger writes its kind's command, or nothing if the registry adds nothing to `base`. */
typedef void merger(vusim_channel *channel, const struct registrants *list, bytes_t base,
                    struct vusim_buffer *out);

static void put_command(struct vusim_buffer *out, uint8_t type, uint8_t tag, bytes_t value)
{
    size_t begun = cat_begin_command(out, type, 0, CAT_TERMINAL);
    if (tag)
        tlv_put(out, CAT_REQUIRED | tag, value);
    tlv_end(out, begun);
}

static bytes_t objects_of(bytes_t bytes)
{
    struct cat_message command;
    return cat_read_command(bytes, &command) ? command.objects : NO_BYTES;
}

static void merge_menu(vusim_channel *channel, const struct registrants *list, bytes_t base,
                       struct vusim_buffer *out)
{
    struct main_menu menu;
    main_menu_merge(list, base, &menu);
    if (menu.has_entries)
        main_menu_put(channel, &menu, out);
}

/* One event that the terminal lacks must not cost the applets all the others. */
static bool offers_event(vusim_channel *channel, uint8_t event)
{
    uint8_t storage[CAT_COMMAND_SIZE_MAX];
    struct vusim_buffer command = BUFFER_OF(storage);
    put_command(&command, CAT_SET_UP_EVENT_LIST, CAT_EVENT_LIST, BYTES(event));
    const char *missing =
        toolkit_missing_facility(&channel->session->state.toolkit, buffer_bytes(&command));
    if (missing)
        vusim_note(channel, "left out the event %02X: the terminal does not offer %s", event,
                   missing);
    return !missing;
}

static void merge_events(vusim_channel *channel, const struct registrants *list, bytes_t base,
                         struct vusim_buffer *out)
{
    bool is_registered[UINT8_MAX + 1] = {0};
    for (size_t i = 0; i < list->count; i++) {
        bytes_t events = registrant_events(&list->items[i]);
        for (size_t j = 0; list->items[i].is_selectable && j < events.len; j++)
            is_registered[events.data[j]] = true;
    }
    bytes_t own = NO_BYTES;
    cat_find(objects_of(base), CAT_EVENT_LIST, &own);
    uint8_t storage[UINT8_MAX];
    struct vusim_buffer events = BUFFER_OF(storage);
    buffer_put(&events, own);
    for (const struct cat_facility *event = cat_events; event->name; event++)
        if (is_registered[event->code] && !memchr(storage, event->code, events.len) &&
            offers_event(channel, event->code))
            buffer_put_number(&events, event->code, 1);
    if (events.len > own.len)
        put_command(out, CAT_SET_UP_EVENT_LIST, CAT_EVENT_LIST, buffer_bytes(&events));
}

static void merge_polling(vusim_channel *channel, const struct registrants *list, bytes_t base,
                          struct vusim_buffer *out)
{
    uint32_t shortest = cat_duration_ms(objects_of(base));
    bytes_t duration = NO_BYTES;
    for (size_t i = 0; i < list->count; i++) {
        uint32_t wish = list->items[i].is_selectable ? cat_duration_ms(list->items[i].objects) : 0;
        if (wish > 0 && (shortest == 0 || wish < shortest)) {
            shortest = wish;
            cat_find(list->items[i].objects, CAT_DURATION, &duration);
        }
    }
    if (duration.len > 0)
        put_command(out, CAT_POLL_INTERVAL, CAT_DURATION, duration);
}

static const struct {
    uint8_t type;
    merger *merge;
    /* This command ends what the kind has set up: its type, and its objects (§6.6.7, §6.6.16). */
    uint8_t ending_type, ending_size, ending[4];
} kinds[SYSTEM_KIND_COUNT] = {
    [SYSTEM_MENU] = {CAT_SET_UP_MENU, merge_menu, CAT_SET_UP_MENU, 4, {0x85, 0, 0x8F, 0}},
    [SYSTEM_EVENTS] = {CAT_SET_UP_EVENT_LIST, merge_events, CAT_SET_UP_EVENT_LIST, 2, {0x99, 0}},
    [SYSTEM_POLLING] = {CAT_POLL_INTERVAL, merge_polling, CAT_POLLING_OFF, 0, {0}},
};

bytes_t system_commands_base(const struct session *session, enum system_kind kind)
{
    const struct toolkit_setup *setup = session->state.toolkit.setup;
    bool counts = setup && setup->bases[kind].sender > 0 &&
                  card_applet_at(session->card, setup->bases[kind].sender - 1U);
    return counts ? bytes_of_command(&setup->bases[kind]) : NO_BYTES;
}

static struct vusim_buffer buffer_in(struct proactive_command *command)
{
    return BUFFER_OF(command->bytes);
}

/* Returns what the terminal should have of a kind, which is empty for nothing. */
static struct proactive_command wanted(struct session *session, enum system_kind kind)
{
    struct proactive_command command = {0};
    struct vusim_buffer out = buffer_in(&command);
    bytes_t base = system_commands_base(session, kind);
    struct registrants list;
    registrants_list(session->card, &list);
    if (list.count > 0)
        kinds[kind].merge(session->state.channels, &list, base, &out);
    if (out.overflow)
        vusim_note(session->state.channels,
                   "the merged %s is too long, and leaves out the registry",
                   cat_facility(cat_commands, kinds[kind].type)->name);
    if (out.len == 0 || out.overflow) {
        out = buffer_in(&command);
        buffer_put(&out, base);
    }
    command.len = (uint8_t)out.len;
    return command;
}

static bool is_offered(struct session *session, const struct proactive_command *command)
{
    const char *missing =
        toolkit_missing_facility(&session->state.toolkit, bytes_of_command(command));
    if (missing)
        vusim_note(session->state.channels,
                   "left out the toolkit registry's command: the terminal does not offer %s",
                   missing);
    return !missing;
}

static bool is_of_kind(const struct proactive_command *command, enum system_kind kind)
{
    struct cat_message message;
    return cat_read_command(bytes_of_command(command), &message) &&
           (message.type == kinds[kind].type || message.type == kinds[kind].ending_type);
}

void system_commands_assume_sent(struct toolkit_setup *setup,
                                 const struct proactive_command *command)
{
    for (enum system_kind kind = 0; kind < SYSTEM_KIND_COUNT; kind++)
        if (is_of_kind(command, kind))
            setup->bases[kind] = setup->sent[kind] = *command;
}

/* The command's sender still gets the response. */
static void merge_into(struct session *session, struct proactive_command *next)
{
    struct toolkit_setup *setup = session->state.toolkit.setup;
    struct cat_message command = {0};
    cat_read_command(bytes_of_command(next), &command);
    for (enum system_kind kind = 0; kind < SYSTEM_KIND_COUNT; kind++) {
        if (!is_of_kind(next, kind))
            continue;
        setup->bases[kind] = setup->sent[kind] = *next;
        struct proactive_command merged = wanted(session, kind);
        if (bytes_equal(bytes_of_command(&merged), bytes_of_command(next)))
            return;
        setup->is_stale |= merged.len == 0; /* Its sender has been deleted or locked. */
        if (merged.len == 0 || !is_offered(session, &merged))
            return;
        merged.sender = next->sender;
        *next = setup->sent[kind] = merged;
        if (next->sender <= session->card->builtin_count) /* That is the usual course. */
            return;
        vusim_note(session->state.channels,
                   "the card merged the toolkit registry into the %s of %s",
                   cat_facility(cat_commands, command.type)->name,
                   applet_label(session->card, next->sender - 1U, (char[APPLET_LABEL_SIZE]){0}));
    }
}

/* Returns whether it has queued a command. */
static bool update(struct session *session, enum system_kind kind)
{
    struct toolkit_session *toolkit = &session->state.toolkit;
    struct proactive_command command = wanted(session, kind);
    if (bytes_equal(bytes_of_command(&command), bytes_of_command(&toolkit->setup->sent[kind])))
        return false;
    toolkit->setup->sent[kind] = command;
    if (command.len == 0) {
        struct vusim_buffer out = buffer_in(&command);
        size_t begun = cat_begin_command(&out, kinds[kind].ending_type, 0, CAT_TERMINAL);
        buffer_put(&out, (bytes_t){kinds[kind].ending, kinds[kind].ending_size});
        tlv_end(&out, begun);
        command.len = (uint8_t)out.len;
    }
    if (!is_offered(session, &command))
        return false;
    toolkit->queue.items[0] = command;
    toolkit->committed = toolkit->queue.count = 1;
    return true;
}

void system_commands_tend(struct session *session)
{
    struct toolkit_session *toolkit = &session->state.toolkit;
    struct toolkit_setup *setup = toolkit->setup;
    if (!setup || toolkit->is_fetched || setup->is_next_final)
        return;
    if (toolkit->queue.count > 0) {
        merge_into(session, &toolkit->queue.items[0]);
        setup->is_next_final = true;
        return;
    }
    for (enum system_kind kind = 0; setup->is_stale && kind < SYSTEM_KIND_COUNT; kind++) {
        if (update(session, kind)) {
            setup->is_next_final = true;
            return;
        }
    }
    setup->is_stale = false;
}
