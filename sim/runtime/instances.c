#include "runtime/instances.h"

#include <stdlib.h>

#include "apdu/install_parameters.h"
#include "apdu/tlv.h"

_Static_assert(APPLET_COUNT_MAX <= 64, "each applet has a bit in `hidden`");

bytes_t vusim_card_object(const vusim_card *card, const char *name)
{
    return fs_object_value(&card->fs, name);
}

const vusim_card *vusim_card_of(const vusim_channel *channel)
{
    return channel->card;
}

bytes_t vusim_registry(const vusim_card *card)
{
    return fs_object_value(&card->fs, OBJECT_REGISTRY);
}

static bool can_have_instances(const struct vusim_applet *applet)
{
    return applet->aid.len > 0 && applet->kind != VUSIM_APPLET_OF_ADF;
}

const struct vusim_applet *vusim_module_at(const vusim_card *card, size_t index)
{
    for (size_t i = 0; i < card->applet_count; i++)
        if (can_have_instances(card->applets[i].applet) && index-- == 0)
            return card->applets[i].applet;
    return NULL;
}

static const struct installed_applet *find_module(const vusim_card *card,
                                                  const struct registry_entry *instance)
{
    for (size_t i = 0; i < card->applet_count; i++) {
        const struct vusim_applet *applet = card->applets[i].applet;
        if (can_have_instances(applet) &&
            (instance->module.len > 0
                 ? bytes_equal(instance->module, applet->aid)
                 : bytes_equal(instance->module_name, bytes_of_text(applet->name))))
            return &card->applets[i];
    }
    return NULL;
}

const struct vusim_applet *vusim_module_of(const vusim_card *card,
                                           const struct registry_entry *instance)
{
    const struct installed_applet *module = find_module(card, instance);
    return module ? module->applet : NULL;
}

size_t vusim_module_volatile_size(const struct vusim_applet *module)
{
    return module->transient_size + abi2(module)->session_size;
}

bool instances_prepare(vusim_card *card)
{
    if (!card->instances)
        card->instances = calloc(1, sizeof *card->instances);
    return card->instances != NULL;
}

static void bind(struct instances *instances, const struct registry_entry *entry,
                 const struct installed_applet *module)
{
    struct instance *instance = &instances->items[entry->number];
    instance->installed = *module;
    instance->installed.place = (uint8_t)(FIRST_INSTANCE_PLACE + entry->number);
    instance->is_selectable = state_is_selectable(entry->life_cycle);
    instance->bound = (struct binding){module->applet, .aid_length = (uint8_t)entry->aid.len};
    memcpy(instance->bound.aid, entry->aid.data, entry->aid.len);
    if (bytes_equal(entry->aid, module->applet->aid))
        instances->hidden |= UINT64_C(1) << module->place;
}

void instances_bind(vusim_card *card)
{
    struct instances *instances = card->instances;
    if (!instances)
        return;
    const struct vusim_applet *before[INSTANCE_COUNT_MAX];
    for (size_t i = 0; i < INSTANCE_COUNT_MAX; i++) {
        before[i] = instances->items[i].bound.module;
        instances->items[i].bound = (struct binding){0};
    }
    instances->hidden = 0;
    bytes_t locked = vusim_card_object(card, OBJECT_LOCKED_AIDS);
    for (size_t i = 0; i < card->applet_count; i++) {
        const struct vusim_applet *applet = card->applets[i].applet;
        if (applet->kind == VUSIM_APPLET_PLAIN && !applet_is_domain(applet) &&
            (aid_list_has(locked, applet->aid) || applet_is_deleted(&card->fs, applet)))
            instances->hidden |= UINT64_C(1) << i;
    }
    struct registry_entry entry;
    for (bytes_t rest = vusim_registry(card); registry_next(&rest, &entry);) {
        const struct installed_applet *module =
            entry.kind == REGISTRY_INSTANCE ? find_module(card, &entry) : NULL;
        if (module)
            bind(instances, &entry, module);
    }
    for (size_t i = 0; i < INSTANCE_COUNT_MAX; i++)
        if (instances->items[i].bound.module != before[i])
            instances->unsettled |= UINT32_C(1) << i;
}

static const struct instance *instance_at(const vusim_card *card, size_t place)
{
    bool is_there = card->instances && place >= FIRST_INSTANCE_PLACE && place < APPLET_PLACE_COUNT;
    return is_there ? &card->instances->items[place - FIRST_INSTANCE_PLACE] : NULL;
}

const struct installed_applet *card_bound_at(const vusim_card *card, size_t place)
{
    if (place < card->applet_count)
        return &card->applets[place];
    const struct instance *instance = instance_at(card, place);
    return instance && instance->bound.module ? &instance->installed : NULL;
}

const struct installed_applet *card_applet_at(const vusim_card *card, size_t place)
{
    const struct installed_applet *installed = card_bound_at(card, place);
    if (!installed)
        return NULL;
    if (applet_is_instance(installed))
        return instance_at(card, place)->is_selectable ? installed : NULL;
    bool is_hidden = card->instances && card->instances->hidden >> place & 1;
    return is_hidden || installed->applet->kind == VUSIM_APPLET_MODULE ? NULL : installed;
}

bytes_t installed_aid(const vusim_card *card, const struct installed_applet *installed)
{
    const struct instance *instance = instance_at(card, installed->place);
    if (instance)
        return (bytes_t){instance->bound.aid, instance->bound.aid_length};
    if (applet_is_domain(installed->applet))
        return ((const struct security_domain *)installed->applet)->aid(card);
    return installed->applet->aid;
}

bool installed_entry(const vusim_card *card, const struct installed_applet *installed,
                     struct registry_entry *entry)
{
    return applet_is_instance(installed) &&
           registry_find_number(vusim_registry(card),
                                (unsigned)installed->place - FIRST_INSTANCE_PLACE, entry);
}

bytes_t vusim_instance_aid(const vusim_channel *channel)
{
    return installed_aid(channel->card, channel->command->running);
}

bytes_t vusim_install_parameters(const vusim_channel *channel)
{
    struct registry_entry entry;
    bytes_t own;
    bool has_some = installed_entry(channel->card, channel->command->running, &entry) &&
                    tlv_find(entry.parameters, INSTALL_TAG_APPLICATION, &own);
    return has_some ? own : NO_BYTES;
}
