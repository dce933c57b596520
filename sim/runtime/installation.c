#include "runtime/installation.h"

#include <stdlib.h>

#include "runtime/application.h"
#include "runtime/channel.h"
#include "runtime/instances.h"
#include "runtime/objects.h"
#include "runtime/toolkit/proactive.h"
#include "runtime/toolkit/toolkit_registry.h"

static void forget(struct session *session, size_t place)
{
    for (size_t i = 0; i < CHANNEL_COUNT; i++) {
        vusim_channel *channel = &session->state.channels[i];
        if (channel->state.applet && channel->state.applet->place == place)
            channel_reset(channel);
    }
    proactive_disown(&session->state.toolkit, place);
    session_drop_transient(session, place);
}

static bool are_alike(const struct binding *a, const struct binding *b)
{
    return a->module == b->module &&
           bytes_equal((bytes_t){a->aid, a->aid_length}, (bytes_t){b->aid, b->aid_length});
}

void instances_settle(vusim_card *card)
{
    toolkit_registry_changed(card);
    if (!card->instances)
        return;
    instances_bind(card);
    for (size_t i = 0; i < INSTANCE_COUNT_MAX; i++) {
        struct instance *instance = &card->instances->items[i];
        /* An installation that was undone may have left transient memory behind. */
        bool was_tried = !instance->bound.module && card->instances->unsettled >> i & 1;
        if (was_tried || !are_alike(&instance->bound, &instance->settled))
            for (struct session *session = card->session; session; session = session->next)
                forget(session, FIRST_INSTANCE_PLACE + i);
        instance->settled = instance->bound;
    }
    card->instances->unsettled = 0;
}

static vusim_sw change(vusim_channel *channel, bytes_t aid, const struct registry_entry *entry)
{
    vusim_card *card = channel->card;
    bytes_t old = vusim_registry(card);
    struct vusim_buffer out = {.capacity = old.len + (entry ? registry_entry_size(entry) : 1)};
    if (!instances_prepare(card) || !(out.data = malloc(out.capacity)))
        return SW_MEMORY_PROBLEM;
    registry_rewrite(old, aid, entry, &out);
    vusim_sw sw = out.len > OBJECT_SIZE_MAX ? SW_NOT_ENOUGH_MEMORY : SW_OK;
    if (sw != SW_OK)
        vusim_note(channel, "the card's registry is full; delete a load file or an instance");
    if (sw == SW_OK &&
        !journal_set_object(&card->journal, &card->fs, OBJECT_REGISTRY, buffer_bytes(&out)))
        sw = SW_MEMORY_PROBLEM;
    blob_free(&(struct blob){out.data, out.len});
    instances_bind(card);
    toolkit_registry_changed(card);
    channel->session->needs_tidying = true;
    return sw;
}

vusim_sw vusim_registry_store(vusim_channel *channel, const struct registry_entry *entry)
{
    return change(channel, entry->aid, entry);
}

vusim_sw vusim_registry_remove(vusim_channel *channel, bytes_t aid)
{
    struct registry_entry entry;
    if (!registry_find(vusim_registry(channel->card), aid, &entry))
        return SW_DATA_NOT_FOUND;
    if (entry.kind == REGISTRY_INSTANCE && !(objects_erase_instance(channel->card, entry.number) &&
                                             application_forget(channel->card, aid)))
        return SW_MEMORY_PROBLEM;
    return change(channel, aid, NULL);
}

/* A number that the same script has just freed still has state in the sessions. */
bool vusim_instance_number(const vusim_card *card, uint8_t *number)
{
    uint32_t taken = card->instances ? card->instances->unsettled : 0;
    struct registry_entry entry;
    for (bytes_t rest = vusim_registry(card); registry_next(&rest, &entry);)
        if (entry.kind == REGISTRY_INSTANCE)
            taken |= UINT32_C(1) << entry.number;
    for (*number = 0; *number < INSTANCE_COUNT_MAX; ++*number)
        if (!(taken >> *number & 1))
            return true;
    return false;
}

vusim_sw vusim_instance_install(vusim_channel *channel, unsigned number)
{
    const struct installed_applet *instance =
        card_bound_at(channel->card, FIRST_INSTANCE_PLACE + number);
    if (!instance)
        return SW_DATA_NOT_FOUND;
    if (!session_need_transient(channel->session, instance))
        return SW_MEMORY_PROBLEM;
    const struct installed_applet *caller = channel->command->running;
    channel->command->running = instance;
    channel->session->is_installing = true;
    vusim_sw sw = instance->applet->install ? instance->applet->install(channel) : SW_OK;
    channel->session->is_installing = false;
    channel->command->running = caller;
    return sw;
}

static bool has_selected(const struct session *session, size_t place)
{
    for (size_t i = 0; i < CHANNEL_COUNT; i++) {
        const struct installed_applet *selected = session->state.channels[i].state.applet;
        if (selected && selected->place == place)
            return true;
    }
    return false;
}

bool place_is_selected(const vusim_card *card, size_t place)
{
    for (const struct session *session = card->session; session; session = session->next)
        if (has_selected(session, place))
            return true;
    return false;
}

bool vusim_instance_is_selected(const vusim_channel *channel, unsigned number)
{
    return place_is_selected(channel->card, FIRST_INSTANCE_PLACE + number);
}
