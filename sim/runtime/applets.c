#include "runtime/applets.h"

#include "apdu/error.h"
#include "apdu/hex.h"
#include "runtime/guard.h"
#include "runtime/installation.h"
#include "runtime/instances.h"

enum {
    P1_STATUS_MAX = 0x02, /* TS 102 221 table 11.8 */
};

/* The three classes 00, 80 and A0 give 0, 1 and 2. */
static size_t index_of_class(unsigned family)
{
    return (family >> 7) + (family >> 5 & 1);
}

static void add_routes(vusim_card *card, const struct vusim_applet *applet)
{
    for (uint8_t i = 0; applet_rows(applet)[i].name; i++) {
        const struct vusim_instruction *row = &applet->instructions[i];
        card->routes[index_of_class(row->cla)][row->ins] =
            (struct route){(uint8_t)card->applet_count, i};
    }
}

void applets_remove_last(vusim_card *card)
{
    card->applet_count--;
    for (struct session *session = card->session; session; session = session->next)
        session_drop_transient(session, card->applet_count);
    instances_settle(card);
}

static uint32_t codes_of(const struct vusim_applet *applet)
{
    uint32_t codes = abi2(applet)->process ? UINT32_MAX : 0;
    for (const struct vusim_instruction *row = applet_rows(applet); row->name; row++)
        codes |= code_bit(row->ins);
    return codes;
}

/* SELECT would find the applet, and never the instance. */
static bool check_hides_no_instance(const vusim_card *card, const struct vusim_applet *applet,
                                    struct vusim_error *error)
{
    struct registry_entry entry;
    if (!applet_is_added(applet) || applet->kind != VUSIM_APPLET_PLAIN ||
        !registry_find(vusim_registry(card), applet->aid, &entry) ||
        entry.kind != REGISTRY_INSTANCE || vusim_module_of(card, &entry) == applet)
        return true;
    return FAIL(error, "the %s applet has the AID %s, which an instance of another module has too",
                applet->name, AID_TEXT(applet->aid));
}

bool applets_append(vusim_card *card, const struct vusim_applet *applet, struct vusim_error *error)
{
    struct installed_applet *installed = &card->applets[card->applet_count];
    *installed = (struct installed_applet){applet, codes_of(applet), (uint8_t)card->applet_count++,
                                           abi2(applet)->uses_secure_channel};
    if (!check_hides_no_instance(card, applet, error)) {
        applets_remove_last(card);
        return false;
    }
    for (struct session *session = card->session; session; session = session->next) {
        if (!session_add_transient(session, installed)) {
            applets_remove_last(card);
            return FAIL_NO_MEMORY(error);
        }
    }
    card->builtin_count += !applet_is_added(applet);
    if (!applet_is_added(applet) && applet->kind == VUSIM_APPLET_PLATFORM)
        add_routes(card, applet);
    instances_settle(card);
    return true;
}

static bool run_install(vusim_card *card, const struct installed_applet *installed,
                        struct vusim_error *error)
{
    const struct vusim_applet *applet = installed->applet;
    struct command *command = &card->session->command;
    if (!applet->install || applet_is_deleted(&card->fs, applet))
        return true;
    if (applet_is_instance(installed) && !session_need_transient(card->session, installed))
        return FAIL_NO_MEMORY(error);
    command->running = installed;
    command->exchange.failure = command->exchange.notes = NULL;
    vusim_sw sw = applet->install(card->session->state.channels);
    if (sw == SW_OK)
        return true;
    if (command->exchange.failure)
        return FAIL(error, "%s", command->exchange.failure);
    if (command->exchange.notes && applet_is_added(applet))
        return FAIL(error, "%s", command->exchange.notes);
    if (!applet_is_instance(installed))
        return FAIL(error, "the %s applet cannot use the card's data: %04X %s", applet->name, sw,
                    sw_name(sw));
    char aid[2 * AID_SIZE_MAX + 1];
    hex_encode(installed_aid(card, installed), aid);
    return FAIL(error,
                "the %s applet cannot use the parameters or data of its instance %s: %04X %s",
                applet->name, aid, sw, sw_name(sw));
}

bool applets_install(vusim_card *card, const struct vusim_applet *const *applets,
                     struct vusim_error *error)
{
    for (; *applets; applets++) {
        if (!applets_append(card, *applets, error))
            return false;
        for (size_t place = card->applet_count - 1; place < card_place_limit(card); place++) {
            const struct installed_applet *installed = card_bound_at(card, place);
            if (installed && installed->applet == *applets &&
                (applet_is_instance(installed) || (*applets)->kind != VUSIM_APPLET_MODULE) &&
                !run_install(card, installed, error))
                return false;
        }
    }
    return true;
}

struct applet_list applets_list(const vusim_card *card)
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
    for (const struct vusim_instruction *row = applet_rows(installed->applet); row->name; row++)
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

const struct vusim_instruction *applets_route_to_builtin(const vusim_channel *channel,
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

/* A terminal polls with STATUS, which has the code of a domain's GET STATUS but none of its P1s. */
static bool is_status_past_domain(const vusim_channel *channel, const struct vusim_command *cmd)
{
    return cmd->ins == INS_STATUS && cmd->p1 <= P1_STATUS_MAX && cmd->data.len == 0 &&
           applet_is_domain(channel->state.applet->applet);
}

/* A terminal must reach the toolkit, whichever applet is selected. */
static bool passes_process(const struct vusim_command *cmd)
{
    struct class_byte cla;
    if (!class_decode(cmd->cla, &cla))
        return false;
    return passes_selected_applet(cmd, cla.family) ||
           (cmd->cla == VUSIM_CLASS_UICC &&
            (cmd->ins == INS_TERMINAL_PROFILE || cmd->ins == INS_FETCH ||
             cmd->ins == INS_TERMINAL_RESPONSE || cmd->ins == INS_ENVELOPE));
}

bool applet_takes_any_class(const vusim_channel *channel, const struct vusim_command *cmd)
{
    const struct installed_applet *selected = channel->state.applet;
    return selected && abi2(selected->applet)->process && !passes_process(cmd) &&
           is_available(channel, selected);
}

/* A table has only the plain classes, so a command of any other goes straight to `process`. */
static const struct vusim_instruction *
ask_selected(const vusim_channel *channel, enum vusim_class family, const struct vusim_command *cmd)
{
    const struct installed_applet *selected = channel->state.applet;
    if (is_status_past_domain(channel, cmd))
        return NULL;
    struct class_byte cla;
    bool is_plain = class_decode(cmd->cla, &cla) && !cla.secure_messaging;
    const struct vusim_instruction *found = is_plain && !passes_selected_applet(cmd, family)
                                                ? route_to(channel, selected, family, cmd->ins)
                                                : NULL;
    if (found || !applet_takes_any_class(channel, cmd))
        return found;
    struct vusim_instruction *row = &channel->command->guarded.row;
    *row = (struct vusim_instruction){
        .iso_case = cmd->data.len > 0 ? VUSIM_CASE_4 : VUSIM_CASE_2,
        .secrets = VUSIM_SECRET_COMMAND | VUSIM_SECRET_RESPONSE,
        .name = selected->applet->name,
        .process = selected->applet->process,
    };
    channel->command->running = selected;
    return row;
}

/* Added applets go before the built-in ones, so that a new built-in command takes none away. */
__attribute__((noinline)) static const struct vusim_instruction *
ask_each_applet(const vusim_channel *channel, enum vusim_class family,
                const struct vusim_command *cmd)
{
    const vusim_card *card = channel->card;
    uint8_t ins = cmd->ins;
    const struct vusim_instruction *found =
        channel->state.applet ? ask_selected(channel, family, cmd) : NULL;
    for (size_t i = card->builtin_count; !found && i < card->applet_count; i++)
        if (card->applets[i].applet->kind == VUSIM_APPLET_PLATFORM)
            found = route_to(channel, &card->applets[i], family, ins);
    if (!found)
        found = applets_route_to_builtin(channel, family, ins);
    return found ? guard_instruction(channel->command, found) : NULL;
}

const struct vusim_instruction *applets_route(const vusim_channel *channel, enum vusim_class family,
                                              const struct vusim_command *cmd)
{
    const struct installed_applet *selected = channel->state.applet;
    if (channel->card->applet_count > channel->card->builtin_count ||
        (selected && selected->codes & code_bit(cmd->ins)))
        return ask_each_applet(channel, family, cmd);
    return applets_route_to_builtin(channel, family, cmd->ins);
}

struct lookalike applets_lookalike(const vusim_channel *channel, enum vusim_class family,
                                   uint8_t ins)
{
    struct lookalike found = {0};
    for (size_t i = 0; i < channel->card->applet_count; i++) {
        const struct vusim_applet *applet = channel->card->applets[i].applet;
        /* Outside a security domain or an instance, the card does not know their commands. */
        bool available = !applet_is_domain(applet) && applet->kind != VUSIM_APPLET_MODULE &&
                         is_available(channel, &channel->card->applets[i]);
        for (const struct vusim_instruction *row = applet_rows(applet); row->name; row++) {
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

vusim_sw applets_refusal(const vusim_channel *channel, enum vusim_class family, uint8_t ins)
{
    struct lookalike lookalike = applets_lookalike(channel, family, ins);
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
