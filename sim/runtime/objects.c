#include "runtime/objects.h"

#include <stdio.h>

#include "apdu/error.h"
#include "apdu/install_parameters.h"
#include "fs/journal.h"
#include "runtime/guard.h"
#include "runtime/instances.h"
#include "runtime/key_files.h"

#define PREFIX "applet."
#define WORD "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"

enum {
    STORED_NAME_SIZE = sizeof PREFIX + APPLET_NAME_LENGTH_MAX + 1 + APPLET_OBJECT_NAME_LENGTH_MAX,
    APPLET_OBJECT_COUNT_MAX = 512, /* of all added applets and instances together */
};

static bool is_made_of(const char *name, const char *characters, size_t length_max)
{
    size_t len = name ? strspn(name, characters) : 0;
    return len > 0 && len <= length_max && name[len] == '\0';
}

bool applet_name_is_valid(const char *name)
{
    return is_made_of(name, WORD, APPLET_NAME_LENGTH_MAX);
}

bool applet_object_name_is_valid(const char *name)
{
    return is_made_of(name, WORD ".", APPLET_OBJECT_NAME_LENGTH_MAX);
}

/* An instance that has taken the AID of its built-in module goes on with that module's data. */
static bool has_objects_of_card(const vusim_card *card, const struct installed_applet *running)
{
    return !applet_is_added(running->applet) &&
           (!applet_is_instance(running) ||
            bytes_equal(installed_aid(card, running), running->applet->aid));
}

/* NULL if the running applet can have no object of that name. */
static const char *stored_name(const vusim_card *card, const struct installed_applet *running,
                               const char *name, char storage[STORED_NAME_SIZE])
{
    if (has_objects_of_card(card, running))
        return name;
    if (!applet_object_name_is_valid(name))
        return NULL;
    if (applet_is_instance(running))
        snprintf(storage, STORED_NAME_SIZE, INSTANCE_OBJECT_PREFIX "%d.%s",
                 running->place - FIRST_INSTANCE_PLACE, name);
    else
        snprintf(storage, STORED_NAME_SIZE, PREFIX "%s.%s", running->applet->name, name);
    return storage;
}

bytes_t applet_object(const vusim_card *card, const struct installed_applet *owner,
                      const char *name)
{
    char storage[STORED_NAME_SIZE];
    const char *stored = stored_name(card, owner, name, storage);
    return stored ? fs_object_value(&card->fs, stored) : NO_BYTES;
}

bytes_t vusim_object_read(const vusim_channel *channel, const char *name)
{
    return applet_object(channel->card, channel->command->running, name);
}

static bool starts_with(const char *name, const char *prefix)
{
    return strncmp(name, prefix, strlen(prefix)) == 0;
}

static bool erase_under(vusim_card *card, const char *prefix)
{
    for (const struct object *object = card->fs.objects; object; object = object->next)
        if (object->value.len > 0 && starts_with(object->name, prefix) &&
            !journal_set_object(&card->journal, &card->fs, object->name, NO_BYTES))
            return false;
    return true;
}

bool objects_erase_instance(vusim_card *card, unsigned number)
{
    char prefix[STORED_NAME_SIZE];
    snprintf(prefix, sizeof prefix, INSTANCE_OBJECT_PREFIX "%u.", number);
    return erase_under(card, prefix);
}

bool objects_erase_applet(vusim_card *card, const struct vusim_applet *added)
{
    char prefix[STORED_NAME_SIZE];
    snprintf(prefix, sizeof prefix, PREFIX "%s.", added->name);
    return erase_under(card, prefix);
}

static bool has_prefix(const char *stored)
{
    return starts_with(stored, PREFIX) || starts_with(stored, INSTANCE_OBJECT_PREFIX);
}

static bool has_room_for(const struct fs *fs, const char *stored)
{
    if (!has_prefix(stored) || fs_object_value(fs, stored).len > 0)
        return true;
    size_t count = 0;
    for (const struct object *object = fs->objects; object; object = object->next)
        count += object->value.len > 0 && has_prefix(object->name);
    return count < APPLET_OBJECT_COUNT_MAX;
}

/* Card Specification 2.3.1 §9.7. A quota of 0 is no limit, and an object may always shrink. */
static bool keeps_quota(vusim_channel *channel, const char *stored, size_t len)
{
    const struct fs *fs = &channel->card->fs;
    struct registry_entry entry;
    if (!installed_entry(channel->card, channel->command->running, &entry))
        return true;
    uint32_t quota = install_parameters_amount(entry.parameters, INSTALL_TAG_QUOTA);
    if (quota == 0 || len <= fs_object_value(fs, stored).len)
        return true;
    char prefix[STORED_NAME_SIZE];
    snprintf(prefix, sizeof prefix, INSTANCE_OBJECT_PREFIX "%u.", entry.number);
    for (const struct object *object = fs->objects; object; object = object->next)
        if (starts_with(object->name, prefix) && strcmp(object->name, stored) != 0)
            len += object->value.len;
    if (len > quota)
        vusim_note(channel,
                   "the memory quota (C8 in EF) of the instance %s is %u bytes, but its objects "
                   "would have %zu",
                   AID_TEXT(entry.aid), quota, len);
    return len <= quota;
}

vusim_sw vusim_object_write(vusim_channel *channel, const char *name, bytes_t value)
{
    vusim_card *card = channel->card;
    char storage[STORED_NAME_SIZE];
    const char *stored = stored_name(card, channel->command->running, name, storage);
    if (!stored) {
        error_set(&channel->session->failure,
                  "the %s applet cannot have an object '%.40s'; a name has up to %d letters, "
                  "digits and . - _",
                  channel->command->running->applet->name, name ? name : "",
                  APPLET_OBJECT_NAME_LENGTH_MAX);
        return guard_refuse(channel->session);
    }
    if (value.len > OBJECT_SIZE_MAX || (value.len > 0 && !has_room_for(&card->fs, stored)) ||
        !keeps_quota(channel, stored, value.len))
        return SW_NOT_ENOUGH_MEMORY;
    return journal_set_object(&card->journal, &card->fs, stored, value)
               ? key_files_follow_objects(card)
               : SW_MEMORY_PROBLEM;
}
