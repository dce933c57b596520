/* This file brings each ENVELOPE and each STATUS to the applets that it is for (TS 102 241 §6.2).
 */
#include "apdu/cat_values.h"
#include "runtime/instances.h"
#include "runtime/toolkit/main_menu.h"
#include "runtime/toolkit/proactive.h"
#include "runtime/toolkit/system_commands.h"

/* These are the places of the applets that get an event, in the order in which they get it. */
struct receivers {
    size_t count;
    uint8_t places[APPLET_PLACE_COUNT];
};

static bool is_registered_for(const struct registrant *registrant,
                              const struct vusim_toolkit_event *event)
{
    if (event->kind == VUSIM_STATUS)
        return cat_duration_ms(registrant->objects) > 0;
    bytes_t events = registrant_events(registrant);
    return events.len > 0 && memchr(events.data, (int)event->number, events.len);
}

/* TS 102 226 §8.2.1.3.2.6: the highest priority goes first, and among equals the newest. */
static void find_receivers(const vusim_card *card, const struct vusim_toolkit_event *event,
                           struct receivers *found)
{
    struct registrants list;
    registrants_list(card, &list);
    for (unsigned priority = 0; list.count > 0 && priority <= UINT8_MAX; priority++)
        for (size_t i = list.count; i-- > 0;)
            if (list.items[i].parameters.priority == priority && list.items[i].is_selectable &&
                is_registered_for(&list.items[i], event))
                found->places[found->count++] = list.items[i].place;
}

/* Tells an applet of an event that it has registered for, and says so in the trace. */
static vusim_sw trigger(vusim_channel *channel, size_t place,
                        const struct vusim_toolkit_event *event)
{
    static const char *const names[] = {
        [VUSIM_MENU_SELECTION] = "MENU SELECTION",
        [VUSIM_EVENT_DOWNLOAD] = "EVENT DOWNLOAD",
        [VUSIM_TIMER_EXPIRATION] = "TIMER EXPIRATION",
        [VUSIM_STATUS] = "STATUS",
    };
    char storage[APPLET_LABEL_SIZE];
    const char *label = applet_label(channel->card, place, storage);
    if (!card_applet_at(channel->card, place)) {
        vusim_note(channel, "%s is for %s, which cannot run", names[event->kind], label);
        return SW_OK;
    }
    vusim_note(channel, "%s goes to %s", names[event->kind], label);
    return proactive_inform(channel, place, event);
}

/* Each applet has a transaction of its own, so that one which fails harms no other. */
static vusim_sw broadcast(vusim_channel *channel, const struct vusim_toolkit_event *event,
                          struct receivers *receivers)
{
    find_receivers(channel->card, event, receivers);
    for (size_t i = 0; i < receivers->count; i++) {
        const struct channel_state state = channel->state;
        const struct grants grants = channel->session->state.grants;
        vusim_sw answer = trigger(channel, receivers->places[i], event);
        if (answer != SW_OK) {
            vusim_note(channel, "it answered %04X, so its changes are undone", answer);
            journal_rollback(&channel->card->journal);
            proactive_settle(channel->session, false);
            channel->state = state;
            channel->session->state.grants = grants;
        }
        vusim_sw sw = answer == SW_OK ? vusim_commit(channel) : SW_OK;
        if (sw != SW_OK)
            return sw;
    }
    return SW_OK;
}

vusim_sw vusim_toolkit_poll(vusim_channel *channel, size_t response_length)
{
    const vusim_card *card = channel->card;
    if (card->applet_count == card->builtin_count || channel_is_remote(channel) ||
        !channel->session->state.toolkit.setup || !vusim_le_suits(channel, response_length) ||
        card->fs.mf->fcp->info.life_cycle == VUSIM_TERMINATED)
        return SW_OK;
    return broadcast(channel->session->state.channels,
                     &(struct vusim_toolkit_event){.kind = VUSIM_STATUS}, &(struct receivers){0});
}

/* Offers an envelope to each applet but those that are `told`, until one takes it. Added applets go
 * first, as with instructions. */
static vusim_sw offer(vusim_channel *channel, bytes_t envelope, const struct receivers *told,
                      struct vusim_buffer *rsp)
{
    const vusim_card *card = channel->card;
    const struct vusim_toolkit_event event = {.kind = VUSIM_ENVELOPE, .data = envelope};
    size_t limit = card_place_limit(card);
    for (size_t i = 0; i < limit; i++) {
        size_t place = (card->builtin_count + i) % limit;
        if ((told && memchr(told->places, (int)place, told->count)) ||
            (card->is_locked && place >= card->builtin_count))
            continue;
        vusim_sw sw = proactive_tell(channel, place, &event, rsp);
        if (sw == SW_FUNCTION_NOT_SUPPORTED)
            continue;
        if (place >= FIRST_INSTANCE_PLACE)
            vusim_note(channel, "%s took the envelope",
                       applet_label(card, place, (char[APPLET_LABEL_SIZE]){0}));
        return sw;
    }
    return SW_OK;
}

static const struct menu_item *find_item(const struct main_menu *menu, bytes_t identifier)
{
    for (size_t i = 0; menu->has_entries && i < menu->count; i++)
        if (bytes_equal(identifier, BYTES(menu->items[i].entry.identifier)))
            return &menu->items[i];
    return NULL;
}

/* TS 102 223 §7.2 */
static vusim_sw select_item(vusim_channel *channel, bytes_t envelope, bytes_t objects,
                            struct vusim_buffer *rsp)
{
    struct registrants list;
    struct main_menu menu;
    bytes_t identifier = NO_BYTES;
    system_commands_tend(channel->session); /* The terminal's menu may be out of date. */
    registrants_list(channel->card, &list);
    main_menu_merge(&list, system_commands_base(channel->session, SYSTEM_MENU), &menu);
    cat_find(objects, CAT_ITEM_IDENTIFIER, &identifier);
    const struct menu_item *item = find_item(&menu, identifier);
    if (!item)
        return offer(channel, envelope, NULL, rsp);

    if (item->owner == 0) { /* The base's sender knows the item by the identifier that it gave. */
        uint8_t storage[UINT8_MAX];
        struct vusim_buffer copy = BUFFER_OF(storage);
        buffer_put(&copy, envelope);
        if (copy.overflow)
            return SW_WRONG_LENGTH;
        storage[identifier.data - envelope.data] = item->entry.number;
        return offer(channel, buffer_bytes(&copy), NULL, rsp);
    }
    if (cat_find(objects, CAT_HELP_REQUEST, &(bytes_t){0})) {
        vusim_note(channel, "the entries of the toolkit registry have no help");
        return SW_OK;
    }
    if (vusim_toolkit_is_busy(channel))
        return SW_TOOLKIT_BUSY;
    return trigger(channel, item->owner - 1U,
                   &(struct vusim_toolkit_event){.kind = VUSIM_MENU_SELECTION,
                                                 .data = objects,
                                                 .number = item->entry.number});
}

/* §7.5. The profile or an applet may have asked for the event by a command of its own. */
static vusim_sw download_event(vusim_channel *channel, bytes_t envelope, bytes_t objects,
                               struct vusim_buffer *rsp)
{
    struct receivers told = {0};
    bytes_t events;
    vusim_sw sw = SW_OK;
    if (cat_find(objects, CAT_EVENT_LIST, &events) && events.len == 1)
        sw = broadcast(channel,
                       &(struct vusim_toolkit_event){
                           .kind = VUSIM_EVENT_DOWNLOAD, .data = objects, .number = events.data[0]},
                       &told);
    return sw == SW_OK ? offer(channel, envelope, &told, rsp) : sw;
}

/* §7.4. The timer is free while its owner runs, so that the owner can start it again. */
static vusim_sw expire_timer(vusim_channel *channel, bytes_t envelope, bytes_t objects,
                             struct vusim_buffer *rsp)
{
    struct toolkit_setup *setup = channel->session->state.toolkit.setup;
    uint8_t identifier = cat_timer_identifier(objects);
    if (!setup || identifier == 0)
        return offer(channel, envelope, NULL, rsp);
    struct timer *timer = &setup->timers[identifier - 1];
    const struct timer expired = *timer;
    timer->is_running = false;
    vusim_sw sw = !expired.is_running || expired.owner == 0
                      ? offer(channel, envelope, NULL, rsp)
                      : trigger(channel, expired.owner - 1U,
                                &(struct vusim_toolkit_event){.kind = VUSIM_TIMER_EXPIRATION,
                                                              .data = objects,
                                                              .number = expired.number});
    if (sw == SW_TOOLKIT_BUSY) /* The terminal will bring the envelope again. */
        *timer = expired;
    return sw;
}

vusim_sw vusim_toolkit_deliver(vusim_channel *channel, bytes_t envelope, struct vusim_buffer *rsp)
{
    struct tlv content;
    if (!cat_read_envelope(envelope, &content)) {
        vusim_note(channel, "the envelope is not one BER-TLV object");
        return SW_TECHNICAL_PROBLEM;
    }
    switch (content.tag) {
    case CAT_MENU_SELECTION:
        return select_item(channel, envelope, content.value, rsp);
    case CAT_EVENT_DOWNLOAD:
        return download_event(channel, envelope, content.value, rsp);
    case CAT_TIMER_EXPIRATION:
        return expire_timer(channel, envelope, content.value, rsp);
    default:
        return offer(channel, envelope, NULL, rsp);
    }
}
