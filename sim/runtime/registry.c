#include "runtime/registry.h"

#include "apdu/error.h"
#include "runtime/guard.h"

/* The three classes 00, 80 and A0 give 0, 1 and 2. */
static size_t index_of_class(unsigned family)
{
    return (family >> 7) + (family >> 5 & 1);
}

static void add_routes(vusim_card *card, const struct vusim_applet *applet)
{
    for (uint8_t i = 0; applet->instructions[i].name; i++) {
        const struct vusim_instruction *row = &applet->instructions[i];
        card->routes[index_of_class(row->cla)][row->ins] =
            (struct route){(uint8_t)card->applet_count, i};
    }
}

void registry_remove_last(vusim_card *card)
{
    card->applet_count--;
    for (struct session *session = card->session; session; session = session->next)
        session_drop_transient(session, &card->applets[card->applet_count]);
}

bool registry_append(vusim_card *card, const struct vusim_applet *applet, struct vusim_error *error)
{
    struct installed_applet *installed = &card->applets[card->applet_count];
    *installed = (struct installed_applet){applet, card->applet_count++};
    for (struct session *session = card->session; session; session = session->next) {
        if (!session_add_transient(session, installed)) {
            registry_remove_last(card);
            return FAIL_NO_MEMORY(error);
        }
    }
    card->builtin_count += !applet_is_added(applet);
    if (!applet_is_added(applet) && applet->kind == VUSIM_APPLET_PLATFORM)
        add_routes(card, applet);
    return true;
}

bool registry_install(vusim_card *card, const struct vusim_applet *const *applets,
                      struct vusim_error *error)
{
    struct command *command = &card->session->command;
    for (; *applets; applets++) {
        const struct vusim_applet *applet = *applets;
        if (!registry_append(card, applet, error))
            return false;
        command->running = &card->applets[card->applet_count - 1];
        command->exchange.failure = NULL;
        vusim_sw sw = applet->install ? applet->install(card->session->state.channels) : SW_OK;
        if (sw != SW_OK && command->exchange.failure)
            return FAIL(error, "%s", command->exchange.failure);
        if (sw != SW_OK)
            return FAIL(error, "the %s applet cannot use the card's data: %04X %s", applet->name,
                        sw, sw_name(sw));
    }
    return true;
}

struct applet_list registry_list(const vusim_card *card)
{
    struct applet_list list = {0};
    for (size_t i = 0; i < card->applet_count; i++)
        list.items[i] = card->applets[i].applet;
    return list;
}

static bool is_available(const vusim_channel *channel, const struct installed_applet *installed)
{
    if (!installed->applet->is_available)
        return true;
    const struct installed_applet *caller = channel->command->running;
    channel->command->running = installed;
    bool available = installed->applet->is_available(channel);
    channel->command->running = caller;
    return available;
}

/* Here and below, what few commands need stays out of line, so that the rest save no registers. */
__attribute__((noinline)) static const struct vusim_instruction *
take_if_available(const vusim_channel *channel, const struct installed_applet *installed,
                  const struct vusim_instruction *row)
{
    if (!is_available(channel, installed))
        return NULL;
    channel->command->running = installed;
    return row;
}

static const struct vusim_instruction *take(const vusim_channel *channel,
                                            const struct installed_applet *installed,
                                            const struct vusim_instruction *row)
{
    if (installed->applet->is_available)
        return take_if_available(channel, installed, row);
    channel->command->running = installed;
    return row;
}

static const struct vusim_instruction *row_of(const struct installed_applet *installed,
                                              enum vusim_class family, uint8_t ins)
{
    for (const struct vusim_instruction *row = installed->applet->instructions; row->name; row++)
        if (row->ins == ins && row->cla == family)
            return row;
    return NULL;
}

static const struct vusim_instruction *route_to(const vusim_channel *channel,
                                                const struct installed_applet *installed,
                                                enum vusim_class family, uint8_t ins)
{
    const struct vusim_instruction *row = row_of(installed, family, ins);
    return row ? take(channel, installed, row) : NULL;
}

const struct vusim_instruction *registry_route_to_builtin(const vusim_channel *channel,
                                                          enum vusim_class family, uint8_t ins)
{
    struct route route = channel->card->routes[index_of_class(family)][ins];
    if (route.applet == 0)
        return NULL;
    const struct installed_applet *installed = &channel->card->applets[route.applet - 1];
    return take(channel, installed, &installed->applet->instructions[route.row]);
}

/* As on a Java Card, no applet can keep the terminal from selecting another. */
static bool passes_selected_applet(const struct vusim_command *cmd, enum vusim_class family)
{
    return family == VUSIM_CLASS_ISO &&
           (cmd->ins == INS_MANAGE_CHANNEL || (cmd->ins == INS_SELECT && cmd->p1 == P1_BY_AID));
}

/* Added applets go before the built-in ones, so that a new built-in command takes none away. */
__attribute__((noinline)) static const struct vusim_instruction *
ask_each_applet(const vusim_channel *channel, enum vusim_class family,
                const struct vusim_command *cmd)
{
    const vusim_card *card = channel->card;
    uint8_t ins = cmd->ins;
    const struct vusim_instruction *found = NULL;
    if (channel->state.applet && !passes_selected_applet(cmd, family))
        found = route_to(channel, channel->state.applet, family, ins);
    for (size_t i = card->builtin_count; !found && i < card->applet_count; i++)
        if (card->applets[i].applet->kind == VUSIM_APPLET_PLATFORM)
            found = route_to(channel, &card->applets[i], family, ins);
    if (!found)
        found = registry_route_to_builtin(channel, family, ins);
    return found && card->applet_count > card->builtin_count
               ? guard_instruction(channel->command, found)
               : found;
}

const struct vusim_instruction *registry_route(const vusim_channel *channel,
                                               enum vusim_class family,
                                               const struct vusim_command *cmd)
{
    const struct installed_applet *selected = channel->state.applet;
    if (channel->card->applet_count > channel->card->builtin_count ||
        (selected && row_of(selected, family, cmd->ins)))
        return ask_each_applet(channel, family, cmd);
    return registry_route_to_builtin(channel, family, cmd->ins);
}

struct lookalike registry_lookalike(const vusim_channel *channel, enum vusim_class family,
                                    uint8_t ins)
{
    struct lookalike found = {0};
    for (size_t i = 0; i < channel->card->applet_count; i++) {
        const struct vusim_applet *applet = channel->card->applets[i].applet;
        bool available = is_available(channel, &channel->card->applets[i]);
        for (const struct vusim_instruction *row = applet->instructions; row->name; row++) {
            found.secrets |= row->ins == ins ? row->secrets : VUSIM_NO_SECRET;
            if (!available)
                continue;
            found.class_known |= row->cla == family;
            if (row->ins == ins &&
                (!found.instruction || (row->cla == family && found.instruction->cla != family)))
                found.instruction = row;
        }
    }
    return found;
}

vusim_sw registry_refusal(const vusim_channel *channel, enum vusim_class family, uint8_t ins)
{
    struct lookalike lookalike = registry_lookalike(channel, family, ins);
    if (!lookalike.class_known)
        return SW_CLASS_NOT_SUPPORTED;
    if (!lookalike.instruction || family == VUSIM_CLASS_GSM)
        return SW_INS_NOT_SUPPORTED;
    /* With the right class, it belongs to an applet that is not selected. */
    if (lookalike.instruction->cla == family)
        return SW_CONDITIONS_NOT_SATISFIED;
    return lookalike.instruction->cla == VUSIM_CLASS_GSM ? SW_INS_NOT_SUPPORTED
                                                         : SW_CLASS_NOT_SUPPORTED;
}
