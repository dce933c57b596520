#include "runtime/session.h"

#include <stdalign.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    NOTES_SIZE = 8192, /* A script from the air may leave a note on each of its files. */
    SMALL_TRANSIENT_SIZE = 1024,
};

struct transient {
    size_t size;
    alignas(max_align_t) uint8_t bytes[];
};

static size_t area_size(const struct vusim_applet *applet)
{
    const size_t unit = alignof(max_align_t);
    return (applet->transient_size + unit - 1) / unit * unit;
}

size_t transient_size_of_channels(const struct vusim_applet *applet)
{
    return (applet->kind == VUSIM_APPLET_PLATFORM ? 1 : CHANNEL_COUNT) * area_size(applet);
}

static size_t size_of_areas(const struct vusim_applet *applet)
{
    return (applet->kind == VUSIM_APPLET_PLATFORM ? 1 : CHANNEL_COUNT + 1) * area_size(applet);
}

static size_t whole_size(const struct vusim_applet *applet)
{
    return size_of_areas(applet) + abi2(applet)->session_size;
}

struct blob session_transient(const struct session *session, size_t place)
{
    struct transient *transient = session->transients[place];
    return transient ? (struct blob){transient->bytes, transient->size} : (struct blob){0};
}

/* Returns the start of the running applet's transient memory, or NULL if it has none. */
static uint8_t *own_transient(vusim_channel *channel)
{
    const struct installed_applet *running = channel->command->running;
    return session_need_transient(channel->session, running)
               ? session_transient(channel->session, running->place).data
               : NULL;
}

void *vusim_transient(vusim_channel *channel)
{
    const struct vusim_applet *applet = channel->command->running->applet;
    uint8_t *areas = applet->transient_size > 0 ? own_transient(channel) : NULL;
    if (!areas || applet->kind == VUSIM_APPLET_PLATFORM)
        return areas;
    size_t index = channel_is_remote(channel) ? CHANNEL_COUNT : channel_number(channel);
    return areas + index * area_size(applet);
}

void *vusim_session_memory(vusim_channel *channel)
{
    const struct vusim_applet *applet = channel->command->running->applet;
    uint8_t *areas = abi2(applet)->session_size > 0 ? own_transient(channel) : NULL;
    return areas ? areas + size_of_areas(applet) : NULL;
}

static bool make_transient(struct session *session, size_t place, size_t size)
{
    if (session->transients[place] || size == 0)
        return true;
    struct transient *transient = calloc(1, sizeof *transient + size);
    if (transient)
        transient->size = size;
    return (session->transients[place] = transient) != NULL;
}

bool session_need_transient(struct session *session, const struct installed_applet *installed)
{
    return make_transient(session, installed->place, whole_size(installed->applet));
}

/* Most cards of a fleet never use the few built-in applets that need much. */
bool session_add_transient(struct session *session, const struct installed_applet *installed)
{
    bool can_wait =
        !applet_is_added(installed->applet) && whole_size(installed->applet) > SMALL_TRANSIENT_SIZE;
    return can_wait || session_need_transient(session, installed);
}

void session_drop_transient(struct session *session, size_t place)
{
    struct transient *transient = session->transients[place];
    if (transient)
        explicit_bzero(transient->bytes, transient->size);
    free(transient);
    session->transients[place] = NULL;
}

static void bind_channel(struct session *session, vusim_channel *channel,
                         struct channel_state state)
{
    *channel = (vusim_channel){session->card, session, &session->command, .state = state};
}

void session_drop_spool(struct session *session)
{
    struct spool *spool = session->spool;
    if (spool && spool->owner == session) {
        explicit_bzero(spool->bytes, spool->size);
        free(spool);
    }
    session->spool = NULL;
}

static void free_buffers(struct session *session)
{
    session_drop_spool(session);
    if (session->secure)
        explicit_bzero(session->secure, CHANNEL_COUNT * sizeof *session->secure);
    free(session->secure);
    session->secure = NULL;
    blob_free(&session->long_response);
    free(session->state.toolkit.setup);
    for (size_t i = 0; i < CHANNEL_COUNT; i++)
        blob_free(&session->state.channels[i].transfer_bytes);
}

static void start_state(struct session *session)
{
    for (size_t i = 0; i < CHANNEL_COUNT; i++)
        bind_channel(session, &session->state.channels[i],
                     (struct channel_state){.selection.df = session->card->fs.mf});
    session->state.grants.open_channels = 1;
}

void session_reset(struct session *session)
{
    free_buffers(session);
    explicit_bzero(&session->state, sizeof session->state);
    start_state(session);
    for (size_t i = 0; i < APPLET_PLACE_COUNT; i++) {
        struct blob transient = session_transient(session, i);
        if (transient.data)
            explicit_bzero(transient.data, transient.len);
    }
}

/* Where the card's list has the session, or else the list's end */
static struct session **place_of(vusim_card *card, const struct session *session)
{
    struct session **place = &card->session;
    while (*place && *place != session)
        place = &(*place)->next;
    return place;
}

void session_close(struct session *session)
{
    if (!session)
        return;
    struct session **place = place_of(session->card, session);
    if (*place)
        *place = session->next;
    free_buffers(session);
    for (size_t i = 0; i < APPLET_PLACE_COUNT; i++)
        session_drop_transient(session, i);
    free(session->notes);
    explicit_bzero(session, sizeof *session);
    free(session);
}

static struct session *allocate(vusim_card *card)
{
    struct session *session = calloc(1, sizeof *session);
    if (!session)
        return NULL;
    session->card = card;
    for (size_t i = 0; i < card->applet_count; i++) {
        if (!session_add_transient(session, &card->applets[i])) {
            session_close(session);
            return NULL;
        }
    }
    return session;
}

struct session *session_open(vusim_card *card)
{
    struct session *session = allocate(card);
    if (session)
        start_state(session);
    return *place_of(card, NULL) = session;
}

static bool copy_secure_sessions(const struct session *original, struct session *copy)
{
    size_t size = CHANNEL_COUNT * sizeof *copy->secure;
    if (original->secure && (copy->secure = malloc(size)))
        memcpy(copy->secure, original->secure, size);
    return copy->secure || !original->secure;
}

struct session *session_copy(const struct session *original)
{
    struct session *copy = allocate(original->card);
    if (!copy)
        return NULL;
    copy->state = original->state;
    copy->spool = original->spool;
    copy->command.exchange = original->command.exchange;
    bool is_whole = blob_copy(blob_bytes(original->long_response), &copy->long_response) &&
                    copy_secure_sessions(original, copy);
    const struct toolkit_setup *setup = original->state.toolkit.setup;
    if (setup && (copy->state.toolkit.setup = malloc(sizeof *setup)))
        *copy->state.toolkit.setup = *setup;
    else if (setup)
        is_whole = false;
    for (size_t i = 0; i < CHANNEL_COUNT; i++) {
        const vusim_channel *channel = &original->state.channels[i];
        bind_channel(copy, &copy->state.channels[i], channel->state);
        is_whole &=
            blob_copy(blob_bytes(channel->transfer_bytes), &copy->state.channels[i].transfer_bytes);
    }
    for (size_t i = 0; is_whole && i < APPLET_PLACE_COUNT; i++) {
        struct blob areas = session_transient(original, i);
        is_whole = make_transient(copy, i, areas.len);
        if (is_whole && areas.data)
            memcpy(copy->transients[i]->bytes, areas.data, areas.len);
    }
    if (is_whole)
        return copy;
    session_close(copy);
    return NULL;
}

/* A note from a script belongs to the terminal's command too. */
void vusim_note(vusim_channel *channel, const char *format, ...)
{
    struct session *session = channel->session;
    struct exchange *exchange = &session->command.exchange;
    size_t used = exchange->notes ? strlen(session->notes) : 0;
    if (used + sizeof "; " > NOTES_SIZE ||
        (!session->notes && !(session->notes = malloc(NOTES_SIZE))))
        return;
    char *end = stpcpy(session->notes + used, used > 0 ? "; " : "");
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(end, (size_t)(session->notes + NOTES_SIZE - end), format, arguments);
    va_end(arguments);
    for (; *end; end++)
        if (*end < ' ' || *end > '~')
            *end = '?';
    exchange->notes = session->notes;
}
