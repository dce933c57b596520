/* A request for the verb `ota` or `por`, and then parts, each of which is a proof of receipt. */
#include "fuzz.h"

#include "apdu/hex.h"
#include "harness/request.h"
#include "network/ota_delivery.h"
#include "network/por.h"

#define KIC "0123456789ABCDEF100276FEDCBA0123"
#define KID "89ABCDEF0123456776FEDCBA01231002"

static const char *text_in(const json_t *object, const char *name)
{
    return json_string_value(json_object_get(object, name));
}

/* Returns the response data of the last envelope. */
static bytes_t send_envelopes(struct harness *harness, const json_t *envelopes)
{
    bytes_t response = NO_BYTES;
    for (size_t i = 0; i < json_array_size(envelopes); i++) {
        uint8_t storage[OTA_ENVELOPE_SIZE_MAX];
        struct vusim_buffer command = BUFFER_OF(storage);
        EXPECT(
            hex_decode(bytes_of_text(json_string_value(json_array_get(envelopes, i))), &command));
        response = exchange(harness, buffer_bytes(&command));
    }
    vusim_sw sw = response_sw(response);
    if ((sw & SW1_MASK) == SW_MORE_DATA)
        response = exchange(harness, BYTES(0, INS_GET_RESPONSE, 0, 0, (uint8_t)sw));
    return response_data(response);
}

/* With the card's own security, the packets for changes must run to their end. */
static void send_packets(struct harness *harness, const json_t *packets, bool must_succeed)
{
    for (size_t i = 0; i < json_array_size(packets); i++) {
        const json_t *packet = json_array_get(packets, i);
        bytes_t receipt = send_envelopes(harness, json_object_get(packet, "envelopes"));
        struct ota_security security;
        struct por_result result;
        struct vusim_error error;
        if (!must_succeed)
            continue;
        EXPECT(ota_choose_security(&harness->card->fs, &(struct ota_options){0},
                                   (struct ota_demand){0}, &security, &error));
        EXPECT_OR_SAY(por_open(&security, receipt, &result, &error), error.message);
        EXPECT(result.response.status == OTA_OK && !sw_is_error(result.sw));
        EXPECT(result.command_count == json_array_size(json_object_get(packet, "apdus")));
    }
}

static void try_request(struct harness *harness, bytes_t line)
{
    json_t *request = json_loadb((const char *)line.data, line.len, 0, NULL);
    const char *verb = text_in(request, "verb");
    if (verb && (strcmp(verb, "ota") == 0 || strcmp(verb, "por") == 0)) {
        struct harnesses all = {.items = harness, .count = 1};
        json_t *reply = request_answer(&all, request, &(struct requester){0});
        const char *refusal = text_in(reply, "error");
        EXPECT(reply && (!refusal || strcmp(refusal, "out of memory") != 0));
        bool has_only_changes =
            json_object_get(request, "changes") && json_object_size(request) == 2;
        send_packets(harness, json_object_get(reply, "packets"), has_only_changes);
        json_decref(reply);
        json_decref(all.numbers);
    }
    json_decref(request);
}

/* No fuzzer finds a checksum, so the SPI 1601 lets it reach the data behind that. */
static void try_receipt(const vusim_card *card, bytes_t receipt)
{
    static const uint16_t spis[] = {0x1601, 0x1611, 0x1619, 0x1105};
    for (size_t i = 0; i < COUNT_OF(spis); i++) {
        struct ota_security security;
        struct por_result result;
        struct vusim_error error;
        EXPECT(ota_choose_security(&card->fs, &(struct ota_options){.spi = {true, spis[i]}},
                                   (struct ota_demand){0}, &security, &error));
        if (!por_open(&security, receipt, &result, &error))
            expect_message(&error);
        else
            EXPECT(result.data.len <= result.response.data.len &&
                   result.response.data.len < receipt.len);
    }
}

void fuzz(bytes_t input)
{
    static struct sample sample = {
        .profile = SOURCE_ROOT "/tests/scripts/files.yaml",
        .settings = {"kic1=" KIC, "kid1=" KID, "kic2=" KIC KID},
    };
    struct harness harness = traced_harness(card_as_new(&sample));
    struct blob part = {0};
    if (take_part(&input, &part))
        try_request(&harness, blob_bytes(part));
    while (take_part(&input, &part))
        try_receipt(harness.card, blob_bytes(part));
}
