/* A script for `vusim apdu`. */
#include "fuzz.h"

#include "apdu/hex.h"
#include "terminal/t0.h"
#include "tools/vusim/script.h"

enum {
    ANSWER_SIZE_MAX = 2 * RESPONSE_DATA_MAX,
};

static bytes_t transmit(void *harness, bytes_t command)
{
    return exchange(harness, command);
}

static void play(struct harness *harness, const struct step *step)
{
    uint8_t storage[ANSWER_SIZE_MAX];
    char text[2 * ANSWER_SIZE_MAX + 1];
    struct vusim_buffer answer = BUFFER_OF(storage);
    EXPECT(step->command.len > 0);
    terminal_exchange(&(struct terminal){.transmit = transmit, .context = harness}, step->command,
                      &answer);
    if (answer.overflow)
        return;
    hex_encode(buffer_bytes(&answer), text);
    EXPECT(answer.len >= SW_SIZE && answer_matches(text, text));
    if (step->expected)
        answer_matches(step->expected, text);
}

void fuzz(bytes_t input)
{
    static struct script script;
    struct harness harness = {.card = sample_card(0), .observers = &(struct observers){0}};
    struct vusim_error error = {""};
    struct step step = {.kind = STEP_RESET};
    FILE *file = stream_of_bytes(input);
    script_start(&script, file);
    while (step.kind != STEP_END) {
        if (!script_next(&script, &step, &error)) {
            expect_message(&error);
            break;
        }
        if (step.kind == STEP_COMMAND)
            play(&harness, &step);
        else
            harness_reset(&harness, TERMINAL_READER, EVENT_RESET);
    }
    fclose(file);
}
