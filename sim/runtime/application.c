/*
 * This file selects an application by its AID (TS 102 221 §8.5). An application is an ADF, a plain
 * applet, or an ADF with the applet that serves it.
 */
#include "runtime/application.h"

#include "apdu/aid.h"
#include "apdu/hex.h"
#include "apdu/isdp.h"
#include "fs/journal.h"
#include "runtime/channel.h"
#include "runtime/instances.h"
#include "runtime/life_cycle.h"
#include "runtime/missing_modules.h"

#define RANK_PREFIX "selected."

enum {
    RANK_SIZE = 8,
    RANK_NAME_SIZE = sizeof RANK_PREFIX + (size_t)2 * AID_SIZE_MAX,
};

struct application {
    bytes_t aid; /* empty for none */
    vusim_file *adf;
    const struct installed_applet *applet;
};

static size_t application_limit(const vusim_card *card)
{
    return card->fs.adfs.count + card_place_limit(card) + card->builtin_count;
}

/* The built-in USIM serves every kind of USIM. An added applet serves only the AIDs that it names.
 */
static bool serves(const struct vusim_applet *applet, bytes_t aid)
{
    return applet->kind == VUSIM_APPLET_OF_ADF &&
           (applet_is_added(applet) ? bytes_start_with(aid, applet->aid)
                                    : aid_is_of_family(aid, applet->aid));
}

static struct application application_of(const vusim_card *card, vusim_file *adf)
{
    struct application application = {.aid = adf->fcp->info.aid, .adf = adf};
    for (size_t i = 0; i < card->applet_count; i++)
        if (serves(card->applets[i].applet, application.aid))
            application.applet = &card->applets[i];
    return application;
}

/* The ADFs come first, then the applets and instances, and then the security domains. An applet
 * that is not selected by an AID of its own leaves a gap, and so does whatever is locked. */
static struct application candidate_at(const vusim_card *card, size_t index)
{
    if (index < card->fs.adfs.count) {
        vusim_file *adf = card->fs.adfs.items[index];
        return life_cycle_locks(card, adf->fcp->info.aid) ? (struct application){0}
                                                          : application_of(card, adf);
    }
    size_t place = index - card->fs.adfs.count;
    bool wants_domain = place >= card_place_limit(card);
    const struct installed_applet *installed =
        card_applet_at(card, wants_domain ? place - card_place_limit(card) : place);
    if (!installed || installed->applet->kind == VUSIM_APPLET_OF_ADF ||
        applet_is_domain(installed->applet) != wants_domain)
        return (struct application){0};
    return (struct application){.aid = installed_aid(card, installed), .applet = installed};
}

/* On an eUICC nothing hides the ISD-R, and the ISD and the ARA-M come only with a profile. */
static struct application application_at(const vusim_card *card, size_t index)
{
    struct application found = candidate_at(card, index);
    if (found.aid.len == 0 || !card->is_euicc || applet_is_of_chip(found.applet))
        return found;
    bool lacks_profile = card->enabled_isdp == NO_ISDP && found.applet && !found.adf &&
                         found.applet->place < card->builtin_count;
    return lacks_profile || aid_is_for_euicc(found.aid) ? (struct application){0} : found;
}

bytes_t vusim_application_aid(const vusim_channel *channel)
{
    const struct channel_state *state = &channel->state;
    if (state->selection.adf)
        return state->selection.adf->fcp->info.aid;
    return state->applet ? installed_aid(channel->card, state->applet) : NO_BYTES;
}

bool vusim_application_fci(vusim_channel *channel, struct vusim_buffer *rsp)
{
    const struct installed_applet *caller = channel->command->running;
    const struct installed_applet *selected = channel->state.applet;
    if (!selected || !abi2(selected->applet)->fci)
        return false;
    channel->command->running = selected;
    selected->applet->fci(channel, rsp);
    channel->command->running = caller;
    return true;
}

bool vusim_application_is_active(const vusim_channel *channel, bytes_t aid)
{
    for (unsigned i = 0; i < CHANNEL_COUNT; i++) {
        bytes_t active = vusim_application_aid(&channel->session->state.channels[i]);
        if (vusim_channel_is_open(channel, i) && active.len > 0 && aid_is_of_family(active, aid))
            return true;
    }
    return false;
}

/* "Last occurrence" is the match that was active last, even in an earlier card session
 * (§8.5.1.2). So each application has a lasting rank, and the latest has the highest. A security
 * domain has none, so that a tool's visit writes nothing. */
static void rank_name(bytes_t aid, char name[RANK_NAME_SIZE])
{
    memcpy(name, RANK_PREFIX, sizeof RANK_PREFIX);
    hex_encode(bytes_slice(aid, 0, AID_SIZE_MAX), name + strlen(RANK_PREFIX));
}

static uint64_t rank_of(const vusim_card *card, bytes_t aid)
{
    char name[RANK_NAME_SIZE];
    rank_name(aid, name);
    return bytes_to_number(fs_object_value(&card->fs, name));
}

bool application_forget(vusim_card *card, bytes_t aid)
{
    char name[RANK_NAME_SIZE];
    rank_name(aid, name);
    return rank_of(card, aid) == 0 || journal_set_object(&card->journal, &card->fs, name, NO_BYTES);
}

static bool has_rank(struct application application)
{
    return !application.applet || !applet_is_domain(application.applet->applet);
}

static bool matches(struct application application, bytes_t partial_aid)
{
    return application.aid.len > 0 && bytes_start_with(application.aid, partial_aid);
}

static struct application find_latest(const vusim_card *card, bytes_t partial_aid)
{
    struct application latest = {0};
    uint64_t highest = 0;
    for (size_t i = 0; i < application_limit(card); i++) {
        struct application candidate = application_at(card, i);
        if (!matches(candidate, partial_aid))
            continue;
        uint64_t rank = has_rank(candidate) ? rank_of(card, candidate.aid) : 0;
        if (latest.aid.len == 0 || rank > highest) {
            latest = candidate;
            highest = rank;
        }
    }
    return latest;
}

/* SELECT has no status for a failed write (table 10.16), and stands without the rank. */
static void rank_highest(vusim_channel *channel, bytes_t aid)
{
    bytes_t latest = find_latest(channel->card, NO_BYTES).aid;
    if (bytes_equal(latest, aid))
        return;
    char name[RANK_NAME_SIZE];
    uint8_t rank[RANK_SIZE];
    rank_name(aid, name);
    number_to_bytes(rank_of(channel->card, latest) + 1, rank, sizeof rank);
    if (journal_set_object(&channel->card->journal, &channel->card->fs, name, BYTES_OF(rank)))
        (void)vusim_commit(channel);
}

/* "Next" and "previous" count from the active application, and find nothing without one. */
static struct application find(const vusim_channel *channel, bytes_t partial_aid,
                               enum vusim_occurrence occurrence)
{
    const vusim_card *card = channel->card;
    if (occurrence == VUSIM_LAST)
        return find_latest(card, partial_aid);

    bytes_t active = vusim_application_aid(channel);
    bool looking = occurrence == VUSIM_FIRST;
    size_t limit = application_limit(card);
    for (size_t i = 0; looking && i < limit; i++) /* a whole AID goes before a longer one */
        if (partial_aid.len > 0 && bytes_equal(application_at(card, i).aid, partial_aid))
            return application_at(card, i);
    for (size_t i = 0; i < limit; i++) {
        struct application candidate =
            application_at(card, occurrence == VUSIM_PREVIOUS ? limit - 1 - i : i);
        if (looking && matches(candidate, partial_aid))
            return candidate;
        looking |= active.len > 0 && bytes_equal(candidate.aid, active);
    }
    return (struct application){0};
}

bool vusim_names_adf(const vusim_channel *channel, bytes_t aid)
{
    return find(channel, aid, VUSIM_FIRST).adf != NULL;
}

static void clear_transient(vusim_channel *channel)
{
    void *transient = vusim_transient(channel);
    if (transient)
        explicit_bzero(transient, channel->command->running->applet->transient_size);
}

/* As on a Java Card, this stands even if the command then fails. */
void vusim_end_application(vusim_channel *channel)
{
    struct command *command = channel->command;
    const struct installed_applet *caller = command->running;
    if (channel->state.applet) {
        command->running = channel->state.applet;
        if (command->running->applet->deselect)
            command->running->applet->deselect(channel);
        clear_transient(channel);
        command->running = caller;
    }
    channel_reset(channel);
    if (channel == command->channel)
        command->state_if_refused = channel->state;
}

vusim_sw applet_select(vusim_channel *channel, const struct installed_applet *installed)
{
    struct command *command = channel->command;
    const struct installed_applet *caller = command->running;
    if (!session_need_transient(channel->session, installed))
        return SW_MEMORY_PROBLEM;
    channel->state.applet = command->running = installed;
    clear_transient(channel);
    vusim_sw sw = installed->applet->select ? installed->applet->select(channel) : SW_OK;
    command->running = caller;
    return sw;
}

void application_select_implicitly(struct session *session)
{
    vusim_channel *basic = &session->state.channels[0];
    const struct installed_applet *wanted = life_cycle_implicit_applet(session->card);
    if (!wanted || wanted == basic->state.applet || applet_is_of_chip(basic->state.applet))
        return;
    vusim_end_application(basic);
    if (applet_select(basic, wanted) == SW_OK && vusim_commit(basic) == SW_OK)
        return;
    journal_rollback(&session->card->journal);
    channel_reset(basic);
    vusim_note(basic, "the instance with the privilege Card Reset could not be selected");
}

static vusim_sw enter(vusim_channel *channel, struct application application)
{
    if (application.adf && channel_must_leave_alone(channel, application.adf))
        return SW_CONDITIONS_NOT_SATISFIED;
    vusim_end_application(channel);
    if (application.adf) {
        channel->state.selection.adf = application.adf;
        (void)vusim_select_file(channel, application.adf);
    }
    return application.applet ? applet_select(channel, application.applet) : SW_OK;
}

vusim_sw application_enter(vusim_channel *channel, vusim_file *adf)
{
    return enter(channel, application_of(channel->card, adf));
}

vusim_sw vusim_select_application(vusim_channel *channel, bytes_t aid,
                                  enum vusim_occurrence occurrence)
{
    struct application application = find(channel, aid, occurrence);
    if (application.aid.len == 0) {
        missing_modules_note(channel, aid);
        life_cycle_explain_absence(channel, aid);
        return SW_FILE_NOT_FOUND;
    }
    vusim_sw sw = enter(channel, application);
    if (sw == SW_OK && has_rank(application))
        rank_highest(channel, application.aid);
    return sw;
}
