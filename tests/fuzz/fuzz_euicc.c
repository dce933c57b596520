/* A byte of options, and then steps that an LPA and its terminal take. */
#include "euicc.h"

#include "runtime/session.h"

enum option {
    USES_T0 = 0x01,
    TRACES = 0x02,
};

/* A step's first byte. Each but STEP_RAW has its logical channel next. */
enum step {
    STEP_REQUEST, /* An ES10 request follows, which goes in blocks. */
    STEP_RAW,     /* The bytes go as they are. */
    STEP_SERVER,  /* An `enum message` follows, and then any changes to that message. */
    STEP_SELECT,  /* The ISD-R is selected. */
    STEP_RESET,
    STEP_KIND_COUNT,
};

enum {
    OPENING_CHECK_RARITY = 4,
    INSPECTION_RARITY = 64,
    CHANGE_SIZE = 3,
};

/* A change is two bytes of offset, and the bits that flip there. So a certificate, a signature or
 * a protected segment can be nearly right. */
static void send_message(struct harness *harness, uint8_t channel, bytes_t step)
{
    enum message which = take_byte(&step) % MESSAGE_COUNT;
    struct blob message;
    EXPECT(blob_copy(smdp.messages[which], &message));
    for (bytes_t change; bytes_take(&step, CHANGE_SIZE, &change);)
        message.data[bytes_to_number(bytes_slice(change, 0, 2)) % message.len] ^= change.data[2];
    (which == SMALL_PACKAGE ? euicc_load : euicc_call)(harness, channel, blob_bytes(message));
    blob_free(&message);
}

static void play(struct harness *harness, bytes_t step)
{
    enum step kind = take_byte(&step) % STEP_KIND_COUNT;
    uint8_t channel = kind == STEP_RAW ? 0 : take_byte(&step) & 3;
    if (kind == STEP_RAW) {
        euicc_exchange(harness, step);
    } else if (kind == STEP_REQUEST) {
        euicc_call(harness, channel, step);
    } else if (kind == STEP_SERVER) {
        send_message(harness, channel, step);
    } else {
        if (kind == STEP_RESET)
            harness_reset(harness, TERMINAL_READER, EVENT_RESET);
        select_isd_r(harness, channel);
    }
}

void fuzz(bytes_t input)
{
    bool checks_opening = is_one_in(OPENING_CHECK_RARITY, input);
    bool inspects = is_one_in(INSPECTION_RARITY, input);
    uint8_t options = take_byte(&input);
    struct harness harness = euicc_as_new(options & USES_T0, options & TRACES);
    for (struct blob step = {0}; take_part(&input, &step);)
        play(&harness, blob_bytes(step));
    expect_sound_images(harness.card);
    if (checks_opening)
        expect_euicc_to_open(harness.card);
    if (inspects)
        inspect_card(harness.card);
}
