/* This file takes and restores snapshots, which are copies of a card's persistent memory. */
#include <stdio.h>
#include <stdlib.h>

#include "apdu/error.h"
#include "fs/mirror.h"
#include "runtime/applets.h"
#include "runtime/card_memory.h"
#include "runtime/euicc.h"
#include "runtime/objects.h"
#include "runtime/toolkit/proactive.h"

/* Not the applet's address, which may be another's once the card is closed */
struct installation {
    char name[APPLET_NAME_LENGTH_MAX + 1];
    vusim_sw (*install)(vusim_channel *channel);
};

struct vusim_snapshot {
    struct fs fs;
    struct installation installed[APPLET_COUNT_MAX];
};

vusim_snapshot *vusim_snapshot_take(const vusim_card *card, struct vusim_error *error)
{
    error = OR_SCRATCH(error);
    vusim_snapshot *snapshot = calloc(1, sizeof *snapshot);
    if ((snapshot || FAIL_NO_MEMORY(error)) && fs_copy(&snapshot->fs, &card->fs, error)) {
        for (size_t i = 0; i < card->applet_count; i++) {
            struct installation *done = &snapshot->installed[i];
            snprintf(done->name, sizeof done->name, "%s", card->applets[i].applet->name);
            done->install = card->applets[i].applet->install;
        }
        return snapshot;
    }
    vusim_snapshot_free(snapshot);
    return NULL;
}

static bool was_installed(const vusim_snapshot *snapshot, const struct vusim_applet *applet)
{
    for (size_t i = 0; i < COUNT_OF(snapshot->installed); i++)
        if (snapshot->installed[i].install == applet->install &&
            strcmp(snapshot->installed[i].name, applet->name) == 0)
            return true;
    return false;
}

bool card_restore(vusim_card *card, const vusim_snapshot *snapshot, struct vusim_error *error)
{
    struct applet_list newcomers = {0};
    size_t count = 0;
    for (size_t i = 0; i < card->applet_count; i++)
        if (!was_installed(snapshot, card->applets[i].applet))
            newcomers.items[count++] = card->applets[i].applet;
    if (count > 0 ? !card_install(card, &snapshot->fs, newcomers.items, error)
                  : !card_replace_memory(card, &snapshot->fs, error))
        return false;
    proactive_drop_injected(card);
    session_reset(card->session);
    euicc_finish_switch(card);
    return true;
}

void vusim_snapshot_free(vusim_snapshot *snapshot)
{
    if (snapshot)
        fs_clear(&snapshot->fs);
    free(snapshot);
}
