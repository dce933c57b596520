/* The cards that inputs are played to. */
#include "fuzz.h"

#include "internal.h"
#include "perso/base_cache.h"
#include "trace/gsmtap.h"
#include "trace/text.h"

#define SCRIPTS SOURCE_ROOT "/tests/scripts/"
#define EXAMPLES SOURCE_ROOT "/examples/profiles/"
#define GROUP_KEY "000102030405060708090A0B0C0D0E0F"

/* seeds/sessions.py names them in this order. */
static struct sample samples[] = {
    {.profile = SCRIPTS "files.yaml"},
    {.profile = SCRIPTS "files.yaml",
     .settings = {"protocol=t1", "quirk_select_p2_00=true", "quirk_ef_pin_status=true",
                  "sqn_check=false", "algorithm_2g=comp128v1", "vgcs_op=" GROUP_KEY,
                  "vgcs_keys=12:" GROUP_KEY, "vbs_keys=12:" GROUP_KEY ":" GROUP_KEY}},
    {.profile = SCRIPTS "files.yaml",
     .settings = {"pin1_enabled=true", "upin=2839", "upuk=02030405"}},
    {.profile = SCRIPTS "gsm.yaml"},
    {.profile = EXAMPLES "menu.yaml", .settings = {"algorithm=xor"}},
    {.profile = EXAMPLES "5g-suci.yaml"},
    {.profile = EXAMPLES "2g-only.yaml", .settings = {"algorithm=comp128v2"}},
    {.profile = "ts31121-fdn"},
    {.profile = "sysmoisim-sja5", .settings = {"kic1=" GROUP_KEY, "kid1=" GROUP_KEY}},
};

vusim_card *quick_card(struct recipe recipe, struct vusim_error *error)
{
    static struct base_cache base_cache;
    recipe.base_cache = &base_cache;
    return card_make(&recipe, error);
}

vusim_card *card_as_new(struct sample *sample)
{
    struct vusim_error error;
    if (!sample->card) {
        folder_fence(false);
        sample->card = quick_card(
            (struct recipe){.profile = sample->profile, .assignments = sample->settings}, &error);
        folder_fence(true);
        EXPECT_OR_SAY(sample->card, error.message);
        EXPECT_OR_SAY(!sample->has_notepad || vusim_plugin_init(sample->card, &error),
                      error.message);
        sample->as_new = vusim_snapshot_take(sample->card, &error);
    }
    session_close(sample->card->session->next);
    EXPECT_OR_SAY(sample->as_new && vusim_snapshot_restore(sample->card, sample->as_new, &error),
                  error.message);
    sample->card->session->command.exchange = (struct exchange){0};
    return sample->card;
}

vusim_card *sample_card(uint8_t number)
{
    return card_as_new(&samples[number % COUNT_OF(samples)]);
}

static void trace(void *context, const struct event *event)
{
    json_t *line = event_json(event, false);
    EXPECT(line);
    json_decref(line);
    event_print(event, (struct text_style){0}, nowhere());
    gsmtap_of_event(event, false, &(bool){false},
                    (struct gsmtap_packet[EVENT_PACKET_COUNT_MAX]){0});
}

struct harness traced_harness(vusim_card *card)
{
    static struct observer tracer = {.see = trace};
    static const struct observers observers = {&tracer};
    return (struct harness){.card = card, .name = "card", .observers = &observers};
}

/* A fault may withhold the answer, or give any two bytes for a status. */
static bool may_misbehave(const struct harness *harness)
{
    for (size_t i = 0; i < harness->faults.count; i++)
        if (harness->faults.items[i].action != FAULT_DELAY)
            return true;
    return false;
}

bytes_t exchange_as(struct harness *harness, enum terminal_kind terminal, bytes_t command)
{
    bytes_t response = harness_transmit(harness, terminal, command).response;
    EXPECT(!harness->is_removed || response.len == 0);
    if (harness->is_removed || may_misbehave(harness))
        return response;
    EXPECT(response.len >= SW_SIZE && response.len <= RESPONSE_DATA_MAX + SW_SIZE);
    EXPECT(sw_is_valid(response_sw(response)));
    return response;
}

bytes_t exchange(struct harness *harness, bytes_t command)
{
    return exchange_as(harness, TERMINAL_READER, command);
}

void verify_codes(struct harness *harness)
{
    static const uint8_t commands[][13] = {
        {0, INS_VERIFY_PIN, 0, 0x01, 8, '1', '2', '3', '4', 0xFF, 0xFF, 0xFF, 0xFF},
        {0, INS_VERIFY_PIN, 0, 0x81, 8, '5', '6', '7', '8', 0xFF, 0xFF, 0xFF, 0xFF},
        {0, INS_VERIFY_PIN, 0, 0x0A, 8, '8', '8', '8', '8', '8', '8', '8', '8'},
    };
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        exchange(harness, BYTES_OF(commands[i]));
}
