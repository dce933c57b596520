#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apdu/command.h"
#include "apdu/error.h"
#include "apdu/hex.h"
#include "apdu/status.h"
#include "options.h"
#include "output.h"
#include "script.h"
#include "server/stop.h"
#include "terminal/t0.h"

enum {
    ANSWER_SIZE_MAX = ANY_RESPONSE_MAX + SW_SIZE,
    SNIFF_SIZE = 512,
    NAP_MS = 100,
};

struct player {
    struct harness harness;
    bool raw;
    const char *name; /* of the script */
    struct script script;
    bool sent, mismatched;
};

/* The card gets closed before they take their effect. */
static void defer_stop_signals(void)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
    stop_open((struct stop_hooks){0});
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        if (!signal_is_ignored(signals[i]))
            stop_catch(signals[i]);
}

/* In naps, as a signal may come just before one begins. */
static bool sit_out(unsigned delay_ms)
{
    while (delay_ms > 0 && !stop_signal()) {
        unsigned nap_ms = delay_ms < NAP_MS ? delay_ms : NAP_MS;
        if (poll(NULL, 0, (int)nap_ms) == 0)
            delay_ms -= nap_ms;
    }
    return delay_ms == 0;
}

static bytes_t transmit(void *harness, bytes_t command)
{
    struct reply reply = harness_transmit(harness, TERMINAL_READER, command);
    if (!sit_out(reply.delay_ms))
        return NO_BYTES;
    harness_move(harness, reply.contact);
    return reply.response;
}

static bool play_command(struct player *player, const struct step *step, struct vusim_error *error)
{
    uint8_t bytes[ANSWER_SIZE_MAX];
    struct vusim_buffer answer = BUFFER_OF(bytes);
    const struct terminal terminal = {.transmit = transmit, .context = &player->harness};
    player->sent = true;
    if (player->raw)
        buffer_put(&answer, transmit(&player->harness, step->command));
    else
        terminal_exchange(&terminal, step->command, &answer);
    if (answer.overflow)
        return FAIL(error, "the answer is too long; use --raw");

    char text[2 * ANSWER_SIZE_MAX + 1];
    hex_encode(buffer_bytes(&answer), text);
    int data_digits = answer.len > SW_SIZE ? 2 * (int)(answer.len - SW_SIZE) : 0;
    printf("%.*s%s%s\n", data_digits, text, data_digits ? " " : "",
           answer.len > 0 ? text + data_digits : "-");
    if (!flush_output(error))
        return false;

    if (step->expected && (answer.len == 0 || !answer_matches(step->expected, text))) {
        fprintf(stderr, "vusim: %s:%zu: expected %s, but got %s (%s)\n", player->name,
                player->script.line_number, step->expected, answer.len > 0 ? text : "-",
                answer.len > 0 ? sw_name(response_sw(buffer_bytes(&answer))) : "no answer");
        player->mismatched = true;
    }
    return true;
}

/* Without a card in the harness, this only checks the script. */
static bool play(struct player *player, FILE *file, struct vusim_error *error)
{
    script_start(&player->script, file);
    for (struct step step;
         !stop_signal() && script_next(&player->script, &step, error) && !stop_signal();) {
        if (step.kind == STEP_END)
            return true;
        if (!player->harness.card)
            continue;
        if (step.kind == STEP_RESET && player->harness.is_removed)
            harness_insert(&player->harness);
        else if (step.kind == STEP_RESET)
            harness_reset(&player->harness, TERMINAL_READER, EVENT_RESET);
        else if (!play_command(player, &step, error))
            break;
    }
    return FAIL_IN(error, "%s:%zu", player->name, player->script.line_number);
}

/* A file with a mistake runs no command. A pipe or a terminal is answered line by line. */
static bool check_ahead(struct player *player, FILE *file, struct vusim_error *error)
{
    struct stat status;
    if (fstat(fileno(file), &status) != 0 || !(S_ISREG(status.st_mode) || S_ISDIR(status.st_mode)))
        return true;
    long start = ftell(file);
    return play(player, file, error) &&
           (fseek(file, start, SEEK_SET) == 0 || FAIL(error, "%s", strerror(errno)));
}

/* A lone operand is the script if it is "-", a pipe or a file of text. */
static bool is_script(const char *path)
{
    struct stat status;
    if (strcmp(path, "-") == 0)
        return true;
    if (stat(path, &status) != 0 || S_ISDIR(status.st_mode))
        return false;
    if (!S_ISREG(status.st_mode))
        return true;

    uint8_t start[SNIFF_SIZE];
    FILE *file = fopen(path, "rbe");
    if (!file)
        return false;
    bytes_t sample = {start, fread(start, 1, sizeof start, file)};
    fclose(file);
    return bytes_start_with(sample, BYTES(0xFF, 0xFE)) ||
           bytes_start_with(sample, BYTES(0xFE, 0xFF)) ||
           (sample.len > 0 && !memchr(sample.data, 0, sample.len));
}

static bool is_empty(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size == 0;
}

static bool play_file(struct player *player, const struct arguments *arguments, const char *card,
                      const char *script, struct vusim_error *error)
{
    /* It may be a card that has lost its content, so it must not pass as a script that succeeds. */
    if (card && !script && is_empty(card))
        return FAIL(error, "%s: the file is empty; expected a script with commands, or a card file",
                    card);
    bool from_stdin = !script || strcmp(script, "-") == 0;
    player->name = from_stdin ? "standard input" : script;
    FILE *file = from_stdin ? stdin : fopen(script, "rbe");
    if (!file)
        return FAIL(error, "%s: %s; check the script's path", script, strerror(errno));
    struct card_options options = card_options_of(arguments);
    bool played = check_ahead(player, file, error) &&
                  open_card(&options, card, &player->harness, error) && play(player, file, error);
    /* The lone operand may have been meant for a script. */
    if (played && card && !script && (arguments->given & OPTIONS_NEW_CARD) && !player->sent)
        fprintf(stderr, "vusim: made the card file %s, but standard input had no command\n", card);
    if (played && !from_stdin && !player->sent)
        fprintf(stderr, "vusim: note: %s has no command\n", script);
    if (!from_stdin)
        fclose(file);
    return played;
}

static int apdu(const struct arguments *arguments)
{
    static struct player player; /* too large for some stacks */
    const char *card = arguments->operands[0];
    const char *script = arguments->operands[1];
    if (card && !script && is_script(card)) {
        script = card;
        card = NULL;
    }
    struct vusim_error error = {"interrupted"};
    if (card && !script && !(arguments->given & OPTIONS_NEW_CARD) && access(card, F_OK) != 0) {
        error_set(&error, "%s: no such card file or script; 'vusim create' makes a card", card);
        return report_failure(&error);
    }
    struct trace_options traces;
    int status = read_trace_options(arguments, &traces);
    if (status != STATUS_OK)
        return status;
    player.raw = arguments->given & OPTION_RAW;
    struct tracing tracing = {0};
    player.harness = (struct harness){.name = "card", .observers = &tracing.observers};
    defer_stop_signals();
    bool played = tracing_start(&tracing, &traces, 1, &error) &&
                  play_file(&player, arguments, card, script, &error);
    stop_closing();
    if (!played && !player.sent)
        tracing_cancel(&tracing);
    tracing_stop(&tracing);
    harness_close(&player.harness);
    if (stop_signal() && signal(stop_signal(), SIG_DFL) != SIG_ERR)
        raise(stop_signal());
    if (!played)
        return report_failure(&error);
    return player.mismatched ? STATUS_FAILURE : STATUS_OK;
}

const struct subcommand apdu_subcommand = {
    .name = "apdu",
    .synopsis = "[CARD] [SCRIPT] [OPTION]...",
    .summary = "Send a script of commands to a card, without pcscd",
    .details = "CARD is a card file. Without it, the card lives in memory. Each line of SCRIPT, or "
               "of standard input, is a command in hex, 'reset', 'exit' or a # comment. The line "
               "'COMMAND = ANSWER' also checks the answer. In ANSWER, x stands for any digit and * "
               "for any run of digits.\n"
               "\n"
               "The options --profile and --set describe a card in memory, or a CARD that does not "
               "exist yet. They are refused for a CARD that exists; change that with 'vusim set'.",
    .example = "echo '00B082000A = 9000' | vusim apdu",
    .options = OPTIONS_LIVE_CARD | OPTION_RAW,
    .operands_max = 2,
    .run = apdu,
};
