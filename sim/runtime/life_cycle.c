#include "runtime/life_cycle.h"

#include "apdu/cat.h"
#include "apdu/error.h"
#include "apdu/isdp.h"
#include "runtime/instances.h"

enum {
    INS_GET_DATA_ODD = 0xCB,
};

const char *card_state_name(unsigned state)
{
    static const struct {
        uint8_t state;
        const char *name;
    } names[] = {
        {CARD_OP_READY, "OP_READY"},  {CARD_INITIALIZED, "INITIALIZED"}, {CARD_SECURED, "SECURED"},
        {CARD_LOCKED, "CARD_LOCKED"}, {CARD_TERMINATED, "TERMINATED"},
    };
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (names[i].state == state)
            return names[i].name;
    return NULL;
}

enum card_state vusim_card_state(const vusim_card *card)
{
    bytes_t stored = vusim_card_object(card, OBJECT_LIFE_CYCLE);
    return stored.len > 0 ? stored.data[0] : CARD_SECURED;
}

vusim_sw vusim_card_set_state(vusim_channel *channel, enum card_state state)
{
    vusim_card *card = channel->card;
    channel->session->needs_tidying = true;
    return journal_set_object(&card->journal, &card->fs, OBJECT_LIFE_CYCLE,
                              state == CARD_SECURED ? NO_BYTES : BYTES((uint8_t)state))
               ? SW_OK
               : SW_MEMORY_PROBLEM;
}

static bool check_list(const struct fs *memory, const char *name, struct vusim_error *error)
{
    for (bytes_t rest = fs_object_value(memory, name), aid; rest.len > 0;)
        if (!lv_next(&rest, &aid))
            return FAIL(error, "the object %s must have each AID after its length", name);
    return true;
}

bool life_cycle_check(const struct fs *memory, struct vusim_error *error)
{
    bytes_t state = fs_object_value(memory, OBJECT_LIFE_CYCLE);
    if (state.len > 1 || (state.len == 1 && !card_state_name(state.data[0])))
        return FAIL(error, "the object " OBJECT_LIFE_CYCLE " must be 01, 07, 0F, 7F or FF");
    return check_list(memory, OBJECT_LOCKED_AIDS, error) &&
           check_list(memory, OBJECT_DELETED_APPLETS, error);
}

void life_cycle_read(vusim_card *card)
{
    enum card_state state = vusim_card_state(card);
    card->is_locked = state == CARD_LOCKED || state == CARD_TERMINATED;
}

/* The issuer's is the card's first security domain. */
static const struct installed_applet *issuer_domain(const vusim_card *card)
{
    for (size_t i = 0; i < card->builtin_count; i++)
        if (applet_is_domain(card->applets[i].applet))
            return &card->applets[i];
    return NULL;
}

const struct installed_applet *life_cycle_implicit_applet(const vusim_card *card)
{
    struct registry_entry entry;
    if (card->is_locked)
        return issuer_domain(card);
    return card->instances && registry_find_default(vusim_registry(card), &entry)
               ? card_applet_at(card, FIRST_INSTANCE_PLACE + entry.number)
               : NULL;
}

static bool selects_issuer_domain(const vusim_channel *channel)
{
    const struct vusim_command *cmd = &channel->command->apdu;
    const struct installed_applet *domain = issuer_domain(channel->card);
    return domain && cmd->cla != VUSIM_CLASS_GSM && cmd->ins == INS_SELECT &&
           cmd->p1 == P1_BY_AID &&
           bytes_start_with(installed_aid(channel->card, domain), cmd->data);
}

/* TS 102 226 §8.0 gives applet management the ISD's commands in each state. No other TAR answers.
 */
static bool downloads_sms(const struct command *command)
{
    return !applet_is_added(command->running->applet) && command->apdu.ins == INS_ENVELOPE &&
           bytes_start_with(command->apdu.data, BYTES(CAT_SMS_PP_DOWNLOAD));
}

bool life_cycle_spares_command(const vusim_channel *channel)
{
    static const uint8_t needed[] = {INS_MANAGE_CHANNEL, INS_TERMINAL_CAPABILITY, INS_FETCH,
                                     INS_TERMINAL_RESPONSE};
    const struct command *command = channel->command;
    const struct vusim_command *cmd = &command->apdu;
    if (!channel->card->is_euicc || applet_is_added(command->running->applet))
        return false;
    return applet_is_of_chip(command->running) || memchr(needed, cmd->ins, sizeof needed) ||
           (cmd->ins == INS_SELECT && cmd->p1 == P1_BY_AID && aid_is_for_euicc(cmd->data));
}

/* Table 11-1. The receipt of the packet that locked the card must still reach the terminal. */
vusim_sw life_cycle_check_command(vusim_channel *channel)
{
    const struct command *command = channel->command;
    uint8_t ins = command->apdu.ins;
    if (!applet_is_added(command->running->applet) &&
        (ins == INS_FETCH || ins == INS_TERMINAL_RESPONSE))
        return SW_OK;
    if (life_cycle_spares_command(channel))
        return SW_OK;
    bool is_domains = command->running == issuer_domain(channel->card);
    if (vusim_card_state(channel->card) == CARD_TERMINATED) {
        if (is_domains && (ins == INS_GET_DATA || ins == INS_GET_DATA_ODD))
            return SW_OK;
        vusim_note(channel, "the card's life cycle is TERMINATED, so it answers only GET DATA");
        return SW_FUNCTION_NOT_SUPPORTED;
    }
    if (is_domains || selects_issuer_domain(channel) || downloads_sms(command))
        return SW_OK;
    vusim_note(channel, "the card's life cycle is CARD_LOCKED, so only its ISD answers; unlock it "
                        "with SET STATUS");
    return SW_FUNCTION_NOT_SUPPORTED;
}

void life_cycle_explain_absence(vusim_channel *channel, bytes_t partial_aid)
{
    bytes_t rest = vusim_card_object(channel->card, OBJECT_LOCKED_AIDS);
    for (bytes_t aid; lv_next(&rest, &aid);)
        if (bytes_start_with(aid, partial_aid))
            vusim_note(channel, "the application %s is locked", AID_TEXT(aid));
    rest = vusim_card_object(channel->card, OBJECT_DELETED_APPLETS);
    for (bytes_t aid; lv_next(&rest, &aid);)
        if (bytes_start_with(aid, partial_aid) &&
            !registry_find(vusim_registry(channel->card), aid, &(struct registry_entry){0}))
            vusim_note(channel, "DELETE has removed the applet %s; INSTALL can make it again",
                       AID_TEXT(aid));
    const struct vusim_applet *module;
    for (size_t i = 0; (module = vusim_module_at(channel->card, i)); i++)
        if (module->kind == VUSIM_APPLET_MODULE && bytes_equal(module->aid, partial_aid))
            vusim_note(channel,
                       "that is the AID of the module %s; select an instance of it, which INSTALL "
                       "or a profile's 'applets' makes",
                       module->name);
    rest = vusim_registry(channel->card);
    for (struct registry_entry entry; registry_next(&rest, &entry);)
        if (entry.kind == REGISTRY_INSTANCE && !state_is_selectable(entry.life_cycle) &&
            bytes_start_with(entry.aid, partial_aid))
            vusim_note(channel, "the application %s is %s", AID_TEXT(entry.aid),
                       entry.life_cycle & STATE_LOCKED ? "locked"
                                                       : "installed, but not yet made selectable");
}
