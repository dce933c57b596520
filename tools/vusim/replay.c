#include "terminal/replay/replay.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>

#include "apdu/error.h"
#include "apdu/hex.h"
#include "applets/builtin.h"
#include "cli.h"
#include "internal.h"
#include "look.h"
#include "output.h"
#include "runtime/card_memory.h"
#include "server/plugin.h"

enum {
    COMMAND_DIGITS_SHOWN = 2 * (T0_HEADER_SIZE + 16),
};

struct playback {
    const struct arguments *arguments;
    const char *card_name, *capture_name; /* the first may be NULL */
    vusim_card *model;                    /* of which each recorded card gets a copy */
    bool as_json, lacks_memory;
    struct tally verdicts[VERDICT_COUNT];
    struct replay replay;
    bool has_had_card;
};

static vusim_card *next_card(void *context, struct vusim_error *error)
{
    struct playback *playback = context;
    vusim_card *card = card_clone(playback->model, builtin_applets, error);
    if (!card || !plugins_add(card, playback->arguments->applets, error)) {
        vusim_close(card);
        return NULL;
    }
    if (!playback->has_had_card)
        report_missing_applets(card, playback->card_name);
    playback->has_had_card = true;
    return card;
}

/* A secret is what the card calls one, or what the capture has masked. */
static unsigned secrets_of(const struct playback *playback, const struct comparison *comparison,
                           bool of_capture)
{
    unsigned marks = comparison->recorded->marks;
    unsigned masked = (marks & MARK_MASKED_COMMAND ? VUSIM_SECRET_COMMAND : 0) |
                      (marks & MARK_MASKED_RESPONSE ? VUSIM_SECRET_RESPONSE : 0);
    if (playback->arguments->given & OPTION_SHOW_SECRETS)
        return of_capture ? masked : VUSIM_NO_SECRET;
    return masked | comparison->secrets;
}

/* Data that the card refused to give may be a secret of which it knows nothing. */
static json_t *answer_json(const struct answer *answer, struct authentication_part authentication,
                           unsigned secrets, bool with_data)
{
    char sw[2 * SW_SIZE + 1];
    snprintf(sw, sizeof sw, "%04X", answer->sw);
    bool is_answered = answer->sw != SW_NO_ANSWER;
    struct shown shown = shown_response_data(answer_data(answer), secrets);
    shown.secret_start = authentication.starts_with_tag;
    json_t *data = with_data ? shown_json(shown, NO_BYTES) : json_null();
    enum authentication_outcome outcome = authentication.outcome;
    const char *status = is_answered ? sw_name(answer->sw) : "no answer";
    if (answer_outcome(answer) == SW_OK && outcome != OUTCOME_NONE && outcome != OUTCOME_SUCCESS)
        status = outcome_words(outcome);
    return json_pack("{ss? ss so sI ss*}", "sw", is_answered ? sw : NULL, "status", status, "data",
                     data, "unfetched", (json_int_t)answer->waiting, "authentication",
                     outcome_key(outcome));
}

static json_t *difference_json(const struct playback *playback, const struct comparison *comparison)
{
    const struct turn *turn = comparison->recorded;
    const struct subject *subject = &comparison->subject;
    unsigned secrets = secrets_of(playback, comparison, true);
    bool of_data = comparison->verdict == VERDICT_DATA;
    json_t *command = shown_json(shown_command(recorded_bytes(&turn->command), secrets), NO_BYTES);
    json_t *follows =
        comparison->follows ? json_integer((json_int_t)comparison->follows) : json_null();
    json_t *captured =
        answer_json(&turn->answer, comparison->captured_authentication, secrets, of_data);
    json_t *replayed = answer_json(&comparison->answer, comparison->replayed_authentication,
                                   secrets_of(playback, comparison, false), of_data);
    return json_pack("{sI si ss ss ss? so sb so so so}", "packet", (json_int_t)turn->packet, "card",
                     (int)comparison->card_number, "differs", of_data ? "data" : "status", "name",
                     subject->command, "target", *subject->target ? subject->target : NULL,
                     "command", command, "fault", turn->marks & MARK_FAULT, "follows", follows,
                     "captured", captured, "replayed", replayed);
}

static void print_answer(const json_t *difference, const char *key)
{
    const json_t *answer = json_object_get(difference, key);
    const char *sw = shown_text(answer, "sw");
    const char *data = shown_text(answer, "data");
    json_int_t unfetched = json_integer_value(json_object_get(answer, "unfetched"));
    printf("  %s %s%s%s%s%s", key, sw, *sw ? " " : "", shown_text(answer, "status"),
           *data ? ": " : "", data);
    if (unfetched > 0)
        printf(" (%" JSON_INTEGER_FORMAT " not fetched)", unfetched);
    putchar('\n');
}

static void print_difference(const struct playback *playback, const struct comparison *comparison,
                             const json_t *difference)
{
    const char *target = comparison->subject.target;
    const char *command = shown_text(difference, "command");
    printf("packet %" PRIu64, comparison->recorded->packet);
    if (comparison->card_number != 1 || playback->replay.player_count > 1)
        printf(", card %u", comparison->card_number);
    printf(": %s%s%s (%.*s%s): the %s differs", comparison->subject.command, *target ? " " : "",
           target, COMMAND_DIGITS_SHOWN, command,
           strlen(command) > COMMAND_DIGITS_SHOWN ? "..." : "", shown_text(difference, "differs"));
    if (comparison->follows)
        printf(", after the SELECT of packet %" PRIu64, comparison->follows);
    puts(comparison->recorded->marks & MARK_FAULT ? " (a fault was injected)" : "");
    print_answer(difference, "captured");
    print_answer(difference, "replayed");
}

static uint64_t difference_count(const struct playback *playback)
{
    return playback->verdicts[VERDICT_STATUS].count + playback->verdicts[VERDICT_DATA].count;
}

static uint64_t answer_count(const struct playback *playback)
{
    return playback->verdicts[VERDICT_SAME].count + difference_count(playback);
}

/* Each difference is printed as it is found, so that none has to be kept. */
static void on_compared(void *context, const struct comparison *comparison)
{
    struct playback *playback = context;
    tally_add(&playback->verdicts[comparison->verdict], comparison->recorded->packet);
    if (comparison->verdict != VERDICT_STATUS && comparison->verdict != VERDICT_DATA)
        return;
    json_t *difference = difference_json(playback, comparison);
    if (playback->as_json)
        fputs(difference_count(playback) == 1 ? "{\"differences\": [\n  " : ",\n  ", stdout);
    if (!difference || (playback->as_json && !print_value(difference)))
        playback->lacks_memory = true;
    else if (!playback->as_json)
        print_difference(playback, comparison, difference);
    json_decref(difference);
}

static uint64_t skipped_count(const struct playback *playback)
{
    return playback->replay.unreadable.count + playback->replay.stray_parts.count +
           playback->replay.of_further_cards.count + playback->verdicts[VERDICT_LEFT_OUT].count;
}

static void print_summary(const struct playback *playback)
{
    uint64_t answers = answer_count(playback);
    uint64_t statuses = playback->verdicts[VERDICT_STATUS].count;
    uint64_t data = playback->verdicts[VERDICT_DATA].count;
    if (playback->as_json)
        printf("%s], \"answers\": %" PRIu64 ", \"status_differs\": %" PRIu64
               ", \"data_differs\": %" PRIu64 ", \"skipped\": %" PRIu64 ", \"complete\": %s}\n",
               statuses + data > 0 ? "\n" : "{\"differences\": [", answers, statuses, data,
               skipped_count(playback), playback->replay.reader.problem ? "false" : "true");
    else
        printf("%" PRIu64 " answer%s: %" PRIu64 " the same, %" PRIu64
               " with another status, %" PRIu64 " with other data\n",
               answers, answers == 1 ? "" : "s", answers - statuses - data, statuses, data);
}

static void print_application_notes(const struct allowances *allowances)
{
    struct vusim_error note;
    for (size_t i = 0; i < allowances->aids.count; i++) {
        const struct alias *alias = &allowances->aids.items[i];
        char captured[2 * AID_SIZE_MAX + 1];
        char own[2 * AID_SIZE_MAX + 1];
        hex_encode(aid_bytes(&alias->captured), captured);
        hex_encode(aid_bytes(&alias->own), own);
        error_set(&note,
                  "packet %" PRIu64
                  ": the capture has the AID %s, for which the card's %s stands in",
                  alias->packet, captured, own);
        report_note(note.message);
    }
    for (size_t i = 0; i < CHANNEL_COUNT; i++) {
        const struct presumption *presumption = &allowances->applications[i];
        if (!presumption->packet)
            continue;
        error_set(&note,
                  "packet %" PRIu64 ": the capture begins within a session, so %s was taken to be "
                  "selected on channel %zu",
                  presumption->packet, presumption->name, i);
        report_note(note.message);
    }
}

static void print_notes(const struct playback *playback)
{
    const struct replay *replay = &playback->replay;
    const struct {
        const struct tally *tally;
        const char *what;
    } notes[] = {
        {&replay->other_atrs, "the captured ATR is not the card's"},
        {&replay->allowances.renumbered_channels,
         "the card chose another logical channel, so it was given the captured one"},
        {&replay->allowances.earlier_channels,
         "its logical channel was opened before the capture began, so the replay opened it"},
        {&replay->stray_parts,
         "skipped, as its parts (GSMTAP sub-types 4 to 7) do not make a whole "
         "exchange of header, data and status word"},
        {&replay->unreadable, "skipped, as it is truncated or no exchange of T=0"},
        {&replay->of_further_cards, "skipped, as the capture has too many cards"},
        {&playback->verdicts[VERDICT_LEFT_OUT], "skipped, as the capture lacks the command's data"},
    };
    struct vusim_error note;
    fflush(stdout);
    print_application_notes(&replay->allowances);
    for (size_t i = 0; i < COUNT_OF(notes); i++) {
        const struct tally *tally = notes[i].tally;
        char others[48] = "";
        if (tally->count > 1)
            snprintf(others, sizeof others, " (and %" PRIu64 " more)", tally->count - 1);
        error_set(&note, "packet %" PRIu64 "%s: %s", tally->first, others, notes[i].what);
        if (tally->count > 0)
            report_note(note.message);
    }
    if (replay->reader.problem) {
        error_set(&note, "%s: the capture %s after packet %" PRIu64 "; it was replayed that far",
                  playback->capture_name, replay->reader.problem, replay->reader.frame_count);
        report_failure(&note);
    }
}

static bool play_file(struct playback *playback, FILE *file, struct vusim_error *error)
{
    struct replay *replay = &playback->replay;
    if (!reader_start(&replay->reader, file, error))
        return FAIL_IN(error, "%s", playback->capture_name);
    playback->model = load_copy(playback->arguments, playback->card_name, NULL, error);
    if (!playback->model)
        return false;
    replay->new_card = next_card;
    replay->compared = on_compared;
    replay->context = playback;
    bool played = replay_run(replay, error) && (!playback->lacks_memory || FAIL_NO_MEMORY(error));
    vusim_close(playback->model);
    if (played && answer_count(playback) > 0)
        print_summary(playback);
    print_notes(playback);
    if (!played || answer_count(playback) > 0)
        return played;
    if (skipped_count(playback) > 0)
        return FAIL(error, "%s: no command of a SIM could be played, as each was skipped",
                    playback->capture_name);
    return FAIL(error, "%s: no command of a SIM is in it; capture GSMTAP on UDP port %d",
                playback->capture_name, GSMTAP_PORT);
}

static int replay(const struct arguments *arguments)
{
    static struct playback playback; /* too large for some stacks */
    if (arguments->operand_count == 0)
        return report_usage(arguments->subcommand, "name a capture");
    const char *card = arguments->operand_count > 1 ? arguments->operands[0] : NULL;
    const char *path = arguments->operands[arguments->operand_count - 1];
    if (card && arguments->profile)
        return report_usage(arguments->subcommand, "--profile takes the place of CARD");

    struct vusim_error error;
    bool from_stdin = strcmp(path, "-") == 0;
    playback.arguments = arguments;
    playback.card_name = card;
    playback.capture_name = from_stdin ? "standard input" : path;
    playback.as_json = arguments->given & OPTION_JSON;
    signal(SIGPIPE, SIG_DFL); /* a reader such as head may have had enough */
    FILE *file = from_stdin ? stdin : fopen(path, "rbe");
    bool played = file ? play_file(&playback, file, &error)
                       : FAIL(&error, "%s: %s; check the capture's path", path, strerror(errno));
    if (file && !from_stdin)
        fclose(file);
    if (played && (fflush(stdout) != 0 || ferror(stdout)))
        played = FAIL(&error, "cannot write to standard output");
    if (!played)
        return report_failure(&error);
    return difference_count(&playback) > 0 ? STATUS_FAILURE : STATUS_OK;
}

const struct subcommand replay_subcommand = {
    .name = "replay",
    .synopsis = "[CARD] CAPTURE [OPTION]...",
    .summary = "Play a terminal's side of a capture against a card",
    .details = CARD_OR_PROFILE
    " The option --set changes only a copy of the card. Without CARD or --profile, the card is "
    "'usim'.\n"
    "\n"
    "CAPTURE is a pcap or pcapng file of GSMTAP packets, or - for standard input. vusim lists each "
    "answer that differs from the captured one, and then exits with 1. CARD is not changed.",
    .example = "vusim replay my.card phone.pcapng",
    .options = OPTIONS_NEW_CARD | OPTION_APPLET | OPTION_JSON | OPTION_SHOW_SECRETS,
    .operands_max = 2,
    .run = replay,
};
