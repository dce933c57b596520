/* A byte that picks the card, one of options, and then steps. */
#include "fuzz.h"

enum option {
    VERIFIES_CODES = 0x01,
    TRACES = 0x02,
    DRY_RUNS = 0x04, /* each command, as a fault that is never due makes the card do */
};

/* A step's first byte */
enum step {
    STEP_COMMAND,
    STEP_COMMAND_WITHOUT_LC, /* which is filled in, so that the data can grow and shrink */
    STEP_RESET,
    STEP_OTHER_SESSION,
    STEP_KIND_COUNT,
};

enum {
    LASTING_CHECK_RARITY = 64, /* it takes as long as a hundred inputs */
};

static void send_with_lc(struct harness *harness, enum terminal_kind terminal, bytes_t step)
{
    uint8_t storage[HEADER_SIZE + 1 + UINT8_MAX];
    struct vusim_buffer out = BUFFER_OF(storage);
    bytes_t data = bytes_slice(step, HEADER_SIZE, UINT8_MAX);
    buffer_put(&out, bytes_slice(step, 0, HEADER_SIZE));
    buffer_put(&out, BYTES((uint8_t)data.len));
    buffer_put(&out, data);
    struct blob command;
    EXPECT(blob_copy(buffer_bytes(&out), &command));
    exchange_as(harness, terminal, blob_bytes(command));
    blob_free(&command);
}

static void play(struct harness *harness, enum terminal_kind *terminal, bytes_t step)
{
    switch (take_byte(&step) % STEP_KIND_COUNT) {
    case STEP_COMMAND:
        exchange_as(harness, *terminal, step);
        break;
    case STEP_COMMAND_WITHOUT_LC:
        send_with_lc(harness, *terminal, step);
        break;
    case STEP_RESET:
        harness_reset(harness, *terminal, EVENT_RESET);
        break;
    default:
        EXPECT(harness_connect(harness, TERMINAL_MODEM));
        *terminal = *terminal == TERMINAL_READER ? TERMINAL_MODEM : TERMINAL_READER;
    }
}

void fuzz(bytes_t input)
{
    struct harness harness = traced_harness(sample_card(take_byte(&input)));
    size_t memory_used = harness.card->fs.memory_used;
    bool checks_lasting = is_one_in(LASTING_CHECK_RARITY, input);
    uint8_t options = take_byte(&input);
    static const struct observers nobody;
    if (!(options & TRACES))
        harness.observers = &nobody;
    struct fault never = {.ins = FAULT_ANY, .channel = FAULT_ANY, .nth = UINT32_MAX};
    if (options & DRY_RUNS)
        harness.faults = (struct faults){&never, 1};
    if (options & VERIFIES_CODES)
        verify_codes(&harness);
    enum terminal_kind terminal = TERMINAL_READER;
    for (struct blob step = {0}; take_part(&input, &step);)
        play(&harness, &terminal, blob_bytes(step));
    if (checks_lasting && harness.card->fs.memory_used != memory_used)
        expect_card_to_last(harness.card);
}
