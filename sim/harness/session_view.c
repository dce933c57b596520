#include "harness/session_view.h"

#include "document/tree.h"
#include "runtime/instances.h"
#include "runtime/pin.h"
#include "trace/shown.h"

/* A key that has a setting is named as that is, and any other by its key reference. */
static json_t *key_name(unsigned reference)
{
    static const struct {
        unsigned reference;
        const char *name;
    } names[] = {{VUSIM_PIN1, "pin1"},
                 {VUSIM_PIN2, "pin2"},
                 {VUSIM_UNIVERSAL_PIN, "upin"},
                 {VUSIM_ADM1, "adm1"}};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (names[i].reference == reference)
            return json_string(names[i].name);
    return tree_hex_number(reference, 1);
}

static json_t *verified_keys(const vusim_channel *channel)
{
    json_t *names = json_array();
    key_set verified = pins_verified(channel);
    for (unsigned reference = 0; reference <= UINT8_MAX; reference++)
        if (verified & key_set_of(reference))
            tree_append(&names, key_name(reference));
    return names;
}

static json_t *text_or_null(const char *text)
{
    return text ? json_string(text) : json_null();
}

/* An applet without files, such as the ARA-M, goes by its own name. */
static json_t *application_of(const struct channel_state *state)
{
    char path[SHOWN_PATH_SIZE];
    if (!state->selection.adf && state->applet)
        return json_string(state->applet->applet->name);
    return text_or_null(shown_path(state->selection.adf, path));
}

static void describe_channel(const vusim_channel *channel, json_t **map)
{
    char path[SHOWN_PATH_SIZE];
    const struct vusim_selection *selection = &channel->state.selection;
    tree_put(map, "application", application_of(&channel->state));
    const struct installed_applet *applet = channel->state.applet;
    if (applet && applet_is_instance(applet))
        tree_put(map, "instance", tree_hex(installed_aid(channel->card, applet)));
    tree_put(map, "file",
             text_or_null(shown_path(selection->ef ? selection->ef : selection->df, path)));
    tree_put(map, "record", selection->record ? json_integer(selection->record) : json_null());
    tree_put(map, "verified", verified_keys(channel));
}

void session_describe(const struct session *session, json_t **reply)
{
    const vusim_channel *channels = session->state.channels;
    json_t *list = json_array();
    for (unsigned number = 0; number < CHANNEL_COUNT; number++) {
        if (!vusim_channel_is_open(channels, number))
            continue;
        json_t *map = json_pack("{si}", "channel", (int)number);
        describe_channel(&channels[number], &map);
        tree_append(&list, map);
    }
    describe_channel(channels, reply);
    tree_put(reply, "channels", list);
}
