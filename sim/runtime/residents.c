/* This file lists, locks and deletes the applications that are not in the card's registry. */
#include <stdlib.h>

#include "apdu/tlv.h"
#include "runtime/application.h"
#include "runtime/installation.h"
#include "runtime/instances.h"
#include "runtime/life_cycle.h"
#include "runtime/objects.h"
#include "runtime/toolkit/toolkit_registry.h"

/* The ADFs come first, and then the applets. An applet that is no resident leaves a gap, and so
 * does an eUICC's ISD-R, which no profile may see. */
static struct resident resident_at(const vusim_card *card, size_t index)
{
    if (index < card->fs.adfs.count) {
        const vusim_file *adf = card->fs.adfs.items[index];
        return (struct resident){adf->fcp->info.aid, adf->name, .kind = RESIDENT_ADF};
    }
    const struct installed_applet *installed = &card->applets[index - card->fs.adfs.count];
    const struct vusim_applet *applet = installed->applet;
    struct registry_entry entry;
    bytes_t aid = installed_aid(card, installed);
    if (applet->kind != VUSIM_APPLET_PLAIN || applet_is_of_chip(installed) ||
        applet_is_deleted(&card->fs, applet) ||
        (registry_find(vusim_registry(card), aid, &entry) && entry.kind == REGISTRY_INSTANCE))
        return (struct resident){0};
    return (struct resident){aid, applet->name,
                             .kind = applet_is_domain(applet) ? RESIDENT_DOMAIN : RESIDENT_APPLET,
                             .is_added = applet_is_added(applet)};
}

bool vusim_resident_next(const vusim_card *card, size_t *cursor, struct resident *resident)
{
    while (*cursor < card->fs.adfs.count + card->applet_count) {
        *resident = resident_at(card, (*cursor)++);
        resident->is_locked = life_cycle_locks(card, resident->aid);
        if (resident->aid.len > 0)
            return true;
    }
    return false;
}

bool vusim_resident_find(const vusim_card *card, bytes_t aid, struct resident *resident)
{
    for (size_t cursor = 0; vusim_resident_next(card, &cursor, resident);)
        if (bytes_equal(resident->aid, aid))
            return true;
    return false;
}

/* Adds an AID to the list in the object `name`, or takes it out. */
static vusim_sw set_listed(vusim_channel *channel, const char *name, bytes_t aid, bool is_listed)
{
    vusim_card *card = channel->card;
    bytes_t rest = vusim_card_object(card, name);
    struct vusim_buffer list = {.capacity = rest.len + 1 + aid.len};
    if (!instances_prepare(card) || !(list.data = malloc(list.capacity)))
        return SW_MEMORY_PROBLEM;
    for (bytes_t each; lv_next(&rest, &each);)
        if (!bytes_equal(each, aid))
            lv_put(&list, each);
    if (is_listed)
        lv_put(&list, aid);
    bool is_stored = journal_set_object(&card->journal, &card->fs, name, buffer_bytes(&list));
    free(list.data);
    instances_bind(card);
    toolkit_registry_changed(card);
    channel->session->needs_tidying = true;
    return is_stored ? SW_OK : SW_MEMORY_PROBLEM;
}

vusim_sw vusim_resident_lock(vusim_channel *channel, bytes_t aid, bool is_locked)
{
    return set_listed(channel, OBJECT_LOCKED_AIDS, aid, is_locked);
}

vusim_sw vusim_resident_delete(vusim_channel *channel, bytes_t aid)
{
    vusim_card *card = channel->card;
    for (size_t place = card->builtin_count; place < card->applet_count; place++) {
        const struct vusim_applet *applet = card->applets[place].applet;
        if (!bytes_equal(applet->aid, aid))
            continue;
        if (place_is_selected(card, place))
            return SW_CONDITIONS_NOT_SATISFIED;
        if (!objects_erase_applet(card, applet) || !application_forget(card, aid))
            return SW_MEMORY_PROBLEM;
        vusim_sw sw = vusim_resident_lock(channel, aid, false);
        return sw == SW_OK ? set_listed(channel, OBJECT_DELETED_APPLETS, aid, true) : sw;
    }
    return SW_DATA_NOT_FOUND;
}
