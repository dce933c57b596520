/* A pcap or pcapng file for `vusim replay`. */
#include "fuzz.h"

#include <stdlib.h>

#include "applets/builtin.h"
#include "perso/profile/builtin.h"
#include "runtime/card_memory.h"
#include "terminal/replay/replay.h"
#include "trace/shown.h"

enum {
    CARD_COUNT_MAX = 3,
};

/* A small one, as each input makes its own */
static const char profile[] =
    "extends: " EMPTY_PROFILE "\n"
    "files:\n"
    "  EF.Long: {id: 2F10, structure: transparent, size: 300, access: {read: ALW, update: ALW}}\n"
    "  EF.Linear: {id: 2F11, structure: linear, record_length: 2, records: 3, secret: true}\n"
    "  DF.GSM: {id: 7F20, structure: df}\n"
    "  ADF.USIM: {aid: A0000000871002, structure: df}\n"
    "  ADF.USIM/EF.IMSI: {id: 6F07, structure: transparent, size: 9, access: {read: PIN}}\n";

static vusim_card *new_card(void *context, struct vusim_error *error)
{
    static vusim_card *model;
    const struct replay *replay = context;
    if (!model)
        model = vusim_new(folder_write("model", bytes_of_text(profile)).text, NULL, error);
    EXPECT_OR_SAY(model, error->message);
    return replay->player_count <= CARD_COUNT_MAX ? card_clone(model, builtin_applets, error)
                                                  : NULL;
}

static void on_compared(void *context, const struct comparison *comparison)
{
    const struct turn *turn = comparison->recorded;
    EXPECT(comparison->verdict < VERDICT_COUNT && turn->command.len <= sizeof turn->command.bytes);
    if (comparison->verdict == VERDICT_LEFT_OUT)
        return;
    unsigned secrets = comparison->secrets;
    json_decref(shown_json(shown_command(recorded_bytes(&turn->command), secrets), NO_BYTES));
    json_decref(shown_json(shown_response_data(answer_data(&turn->answer), secrets), NO_BYTES));
    json_decref(
        shown_json(shown_response_data(answer_data(&comparison->answer), secrets), NO_BYTES));
}

void fuzz(bytes_t input)
{
    struct vusim_error error = {""};
    struct replay *replay = calloc(1, sizeof *replay);
    FILE *file = stream_of_bytes(input);
    EXPECT(replay);
    replay->new_card = new_card;
    replay->compared = on_compared;
    replay->context = replay;
    if (reader_start(&replay->reader, file, &error))
        EXPECT(replay_run(replay, &error) || replay->player_count > CARD_COUNT_MAX);
    else
        expect_message(&error);
    fclose(file);
    free(replay);
}
