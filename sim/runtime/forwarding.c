/*
 * This file lets a security domain pass a command to an applet that is not selected (Card
 * Specification 2.3.1 §7.3.2).
 */
#include "runtime/instances.h"
#include "runtime/life_cycle.h"

struct target {
    const struct installed_applet *installed;
    vusim_process *process;
    unsigned secrets;
};

/* An instance may be personalised before it is made selectable. */
static const struct installed_applet *find_applet(const vusim_card *card, bytes_t aid)
{
    struct registry_entry entry;
    if (registry_find(vusim_registry(card), aid, &entry))
        return entry.kind == REGISTRY_INSTANCE && !(entry.life_cycle & STATE_LOCKED)
                   ? card_bound_at(card, FIRST_INSTANCE_PLACE + entry.number)
                   : NULL;
    for (size_t place = 0; place < card->applet_count; place++) {
        const struct installed_applet *installed = card_applet_at(card, place);
        if (installed && installed->applet->kind == VUSIM_APPLET_PLAIN && aid.len > 0 &&
            bytes_equal(installed->applet->aid, aid))
            return installed;
    }
    return NULL;
}

static vusim_sw find_target(vusim_channel *channel, bytes_t aid, uint8_t ins, struct target *target)
{
    const struct installed_applet *installed = find_applet(channel->card, aid);
    if (!installed)
        return SW_DATA_NOT_FOUND;
    if (!session_need_transient(channel->session, installed))
        return SW_MEMORY_PROBLEM;
    const struct vusim_applet *applet = installed->applet;
    *target = (struct target){installed, abi2(applet)->process,
                              VUSIM_SECRET_COMMAND | VUSIM_SECRET_RESPONSE};
    for (const struct vusim_instruction *row = applet_rows(applet); row->name; row++)
        if (row->cla == VUSIM_CLASS_UICC && row->ins == ins)
            *target = (struct target){installed, row->process, row->secrets};
    const struct installed_applet *caller = channel->command->running;
    channel->command->running = installed;
    bool is_available = !applet->is_available || applet->is_available(channel);
    channel->command->running = caller;
    return target->process && is_available ? SW_OK : SW_INS_NOT_SUPPORTED;
}

vusim_sw vusim_forward_begin(vusim_channel *channel, bytes_t aid, uint8_t ins)
{
    struct target target;
    vusim_sw sw = find_target(channel, aid, ins, &target);
    if (sw != SW_OK)
        return sw;
    const struct installed_applet *caller = channel->command->running;
    channel->command->running = target.installed;
    void *transient = vusim_transient(channel);
    if (transient)
        explicit_bzero(transient, target.installed->applet->transient_size);
    channel->command->running = caller;
    return SW_OK;
}

vusim_sw vusim_forward(vusim_channel *channel, bytes_t aid, const struct vusim_command *cmd,
                       struct vusim_buffer *rsp)
{
    struct target target;
    vusim_sw sw = find_target(channel, aid, cmd->ins, &target);
    if (sw != SW_OK)
        return sw;
    struct command *command = channel->command;
    const struct installed_applet *caller = command->running;
    struct vusim_buffer answer = *rsp;
    command->exchange.secrets |= target.secrets;
    command->running = target.installed;
    sw = target.process(channel, cmd, &answer);
    command->running = caller;
    if (answer.data != rsp->data || answer.len > rsp->capacity || answer.overflow)
        rsp->overflow = true;
    else
        rsp->len = answer.len;
    return sw;
}
