#include "harness/snapshots.h"

#include <stdlib.h>

#include "apdu/error.h"

static void snapshot_free(struct snapshot *snapshot)
{
    if (!snapshot)
        return;
    vusim_snapshot_free(snapshot->memory);
    faults_clear(&snapshot->faults);
    free(snapshot);
}

bool snapshots_take(struct snapshot **list, const char *name, vusim_card *card,
                    const struct faults *faults, bool is_removed, struct vusim_error *error)
{
    if (!*name || strlen(name) > SNAPSHOT_NAME_MAX)
        return FAIL(error, "a snapshot's name has 1 to %d bytes", SNAPSHOT_NAME_MAX);
    struct snapshot **place = list;
    size_t index = 0;
    for (; *place && strcmp((*place)->name, name) != 0; index++)
        place = &(*place)->next;
    if (index == SNAPSHOT_COUNT_MAX)
        return FAIL(error, "a card has at most %d snapshots; use a name again", SNAPSHOT_COUNT_MAX);

    struct snapshot *snapshot = calloc(1, sizeof *snapshot);
    if (!snapshot)
        return FAIL_NO_MEMORY(error);
    memcpy(snapshot->name, name, strlen(name) + 1);
    snapshot->is_removed = is_removed;
    snapshot->memory = vusim_snapshot_take(card, error);
    if (!snapshot->memory || !faults_copy(faults, &snapshot->faults, error)) {
        snapshot_free(snapshot);
        return false;
    }
    snapshot->next = *place ? (*place)->next : NULL;
    snapshot_free(*place);
    *place = snapshot;
    return true;
}

const struct snapshot *snapshots_find(const struct snapshot *list, const char *name,
                                      struct vusim_error *error)
{
    while (list && strcmp(list->name, name) != 0)
        list = list->next;
    if (!list)
        error_set(error, "there is no snapshot '%.*s'; status lists them", SNAPSHOT_NAME_MAX, name);
    return list;
}

void snapshots_clear(struct snapshot **list)
{
    while (*list) {
        struct snapshot *snapshot = *list;
        *list = snapshot->next;
        snapshot_free(snapshot);
    }
}
