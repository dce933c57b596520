#include "perso/profile/fault.h"

#include <stdlib.h>

#include "apdu/error.h"

const char *const fault_action_names[FAULT_ACTION_COUNT] = {
    [FAULT_DELAY] = "delay",
    [FAULT_ANSWER] = "answer",
    [FAULT_ERROR] = "error",
    [FAULT_MUTE] = "mute",
    [FAULT_DROP] = "drop",
    [FAULT_REMOVE] = "remove",
    [FAULT_FULL_MEMORY] = "full_memory",
    [FAULT_FAIL_COMMIT] = "fail_commit",
    [FAULT_POWER_LOSS_BEFORE_COMMIT] = "power_loss_before_commit",
    [FAULT_POWER_LOSS_AFTER_COMMIT] = "power_loss_after_commit",
};

bool fault_is_spent(const struct fault *fault)
{
    uint64_t times = fault->times ? fault->times : 1;
    return (fault->nth || fault->times) && fault->fired >= times;
}

static bool drop_first_spent(struct faults *faults)
{
    for (size_t i = 0; i < faults->count; i++) {
        struct fault *fault = &faults->items[i];
        if (fault_is_spent(fault)) {
            memmove(fault, fault + 1, (--faults->count - i) * sizeof *fault);
            return true;
        }
    }
    return false;
}

bool faults_add(struct faults *faults, const struct fault *fault, struct vusim_error *error)
{
    if (faults->count == FAULT_COUNT_MAX && !drop_first_spent(faults))
        return FAIL(error, "a card has at most %d faults", FAULT_COUNT_MAX);
    struct fault *items = reallocarray(faults->items, faults->count + 1, sizeof *items);
    if (!items)
        return FAIL_NO_MEMORY(error);
    faults->items = items;
    items[faults->count++] = *fault;
    return true;
}

bool faults_copy(const struct faults *from, struct faults *to, struct vusim_error *error)
{
    for (size_t i = 0; i < from->count; i++)
        if (!faults_add(to, &from->items[i], error))
            return false;
    return true;
}

void faults_clear(struct faults *faults)
{
    free(faults->items);
    *faults = (struct faults){0};
}
