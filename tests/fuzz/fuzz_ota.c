/* A byte of options, and then steps, each of which is an update over the air at some layer. */
#include "fuzz.h"

#include "apdu/cat.h"
#include "auth/ota_packet.h"

#define KIC "0123456789ABCDEF100276FEDCBA0123"
#define KID "89ABCDEF0123456776FEDCBA01231002"
#define KEYS                                                                                       \
    "kic1=" KIC, "kid1=" KID, "kic2=" KIC KID, "kid2=" KID, "kic3=" KIC "1122334455667788",        \
        "kid3=" KID "1122334455667788", "kic4=0123456789ABCDEF", "kid4=0123456789ABCDEF"

enum option {
    DEMANDS_CHECKSUM = 0x01,
    USES_CLASS_A0 = 0x02,
    HAS_NO_TOOLKIT = 0x04,
    HAS_APPLETS = 0x08,
};

/* A step's first byte */
enum step {
    STEP_SCRIPT, /* after the SPI, KIc, KID and the TAR's last byte; it is secured as those say */
    STEP_FORGED_SCRIPT, /* likewise, but that its checksum is wrong */
    STEP_PACKET,
    STEP_ENVELOPE,
    STEP_KIND_COUNT,
};

enum {
    PACKET_SIZE_MAX = 4096,
    SEGMENT_SIZE = 131,
    CLEAR_SIZE = 10, /* CPL, CHL, SPI, KIc, KID and TAR */
    COUNTS_SIZE = OTA_COUNTER_SIZE + 1,
    FETCH_COUNT_MAX = 64,
};

struct handset {
    struct harness harness;
    uint8_t cla;
    uint64_t counter;
};

static vusim_sw send_data(struct handset *handset, uint8_t ins, bytes_t data)
{
    uint8_t storage[HEADER_SIZE + 1 + UINT8_MAX];
    struct vusim_buffer out = BUFFER_OF(storage);
    buffer_put(&out, BYTES(handset->cla, ins, 0, 0));
    lv_put(&out, bytes_slice(data, 0, UINT8_MAX));
    struct blob command;
    EXPECT(blob_copy(buffer_bytes(&out), &command));
    vusim_sw sw = response_sw(exchange(&handset->harness, blob_bytes(command)));
    blob_free(&command);
    return sw;
}

/* Fetches the response data, and carries out the proactive commands. */
static void send_envelope(struct handset *handset, bytes_t data)
{
    vusim_sw sw = send_data(handset, INS_ENVELOPE, data);
    vusim_sw kind = sw & SW1_MASK;
    if (kind == SW_MORE_DATA || kind == SW_GSM_MORE_DATA || kind == SW_GSM_DOWNLOAD_ERROR)
        sw = response_sw(
            exchange(&handset->harness, BYTES(handset->cla, INS_GET_RESPONSE, 0, 0, (uint8_t)sw)));
    for (int count = 0; (sw & SW1_MASK) == SW_COMMAND_PENDING; count++) {
        bytes_t fetched =
            exchange(&handset->harness, BYTES(handset->cla, INS_FETCH, 0, 0, (uint8_t)sw));
        struct cat_message command;
        EXPECT(count < FETCH_COUNT_MAX && cat_read_command(response_data(fetched), &command));
        sw = send_data(handset, INS_TERMINAL_RESPONSE,
                       BYTES(0x81, 3, command.number, command.type, command.qualifier, 0x82, 2,
                             CAT_TERMINAL, CAT_UICC, 0x83, 1, CAT_PERFORMED));
    }
}

/* TS 31.111 §7.1.1.2, with an SMS-DELIVER of TS 23.040 §9.2.2.1 */
static void send_packet(struct handset *handset, bytes_t packet)
{
    size_t count = (packet.len + SEGMENT_SIZE - 1) / SEGMENT_SIZE;
    for (size_t i = 0; i < count; i++) {
        uint8_t storage[UINT8_MAX];
        struct vusim_buffer out = BUFFER_OF(storage);
        bytes_t segment = bytes_slice(packet, i * SEGMENT_SIZE, SEGMENT_SIZE);
        bytes_t elements = BYTES(0, 3, 1, (uint8_t)count, (uint8_t)(i + 1), 0x70, 0);
        elements = count == 1 ? bytes_from(elements, 5) : bytes_slice(elements, 0, i ? 5 : 7);
        size_t download = tlv_begin(&out, 0xD1);
        buffer_put(&out, BYTES(0x82, 2, CAT_NETWORK, CAT_UICC, 0x06, 2, 0x91, 0x51));
        size_t tpdu = tlv_begin(&out, 0x8B);
        buffer_put(&out, BYTES(0x44, 2, 0x81, 0x21, 0x7F, 0xF6, 0, 0, 0, 0, 0, 0, 0));
        buffer_put_number(&out, 1 + elements.len + segment.len, 1);
        lv_put(&out, elements);
        buffer_put(&out, segment);
        tlv_end(&out, tpdu);
        tlv_end(&out, download);
        send_envelope(handset, buffer_bytes(&out));
    }
}

static bool find_cipher(const vusim_card *card, const char *kind, uint8_t identifier,
                        struct ota_cipher *cipher)
{
    char name[sizeof "ota.kic15"];
    snprintf(name, sizeof name, "ota.%s%u", kind, ota_key_version(identifier));
    return !ota_cipher_for(identifier, fs_object_value(&card->fs, name), cipher);
}

/* TS 102 225 §5.1. Gives the size of the checksum. */
static size_t secure(struct handset *handset, bytes_t step, bool is_forged,
                     struct vusim_buffer *out)
{
    uint8_t spi = take_byte(&step);
    uint8_t por = take_byte(&step);
    uint8_t kic = take_byte(&step);
    uint8_t kid = take_byte(&step);
    uint8_t tar = take_byte(&step);
    /* The two highest bits choose between file management, applet management and an instance. */
    uint8_t tar_start = (const uint8_t[]){0xB0, 0x00, 0xC0, 0xB0}[tar >> 6];
    tar &= 0x3F;
    struct ota_cipher ciphering;
    struct ota_cipher signing;
    const vusim_card *card = handset->harness.card;
    bool ciphers = (spi & SPI_CIPHERED) && find_cipher(card, "kic", kic, &ciphering);
    bool signs = (spi & SPI_INTEGRITY) == SPI_CHECKSUM && find_cipher(card, "kid", kid, &signing);
    size_t size = (spi & SPI_INTEGRITY) == SPI_REDUNDANCY_CHECK ? ota_crc_size(kid)
                  : signs                                       ? OTA_CHECKSUM_SIZE_MAX
                                                                : 0;
    bytes_t script = bytes_slice(step, 0, PACKET_SIZE_MAX - SEGMENT_SIZE);
    size_t secured = COUNTS_SIZE + size + script.len;
    size_t padding = ciphers ? -secured % ota_block_size(&ciphering) : 0;

    buffer_put_number(out, CLEAR_SIZE - 2 + secured + padding, 2);
    buffer_put(out, BYTES((uint8_t)(13 + size), spi, por, kic, kid, tar_start, 0, tar));
    buffer_put_number(out, ++handset->counter, OTA_COUNTER_SIZE);
    buffer_put_number(out, padding, 1);
    buffer_put(out, script);
    buffer_put_number(out, 0, padding);

    uint8_t checksum[OTA_CHECKSUM_SIZE_MAX] = {0};
    if (signs)
        EXPECT(ota_mac(&signing, buffer_bytes(out), checksum));
    else if (size > 0)
        ota_crc(buffer_bytes(out), checksum, size);
    checksum[0] ^= is_forged;
    out->len = CLEAR_SIZE + COUNTS_SIZE;
    buffer_put(out, (bytes_t){checksum, size});
    buffer_put(out, script);
    buffer_put_number(out, 0, padding);
    EXPECT(!ciphers || ota_encipher(&ciphering, out->data + CLEAR_SIZE, secured + padding));
    return size;
}

static void send_script(struct handset *handset, bytes_t step, bool is_forged)
{
    uint8_t storage[PACKET_SIZE_MAX];
    struct vusim_buffer packet = BUFFER_OF(storage);
    bool has_checksum = secure(handset, step, is_forged, &packet) > 0;
    bool is_whole_message = packet.len <= SEGMENT_SIZE; /* others may join earlier segments */
    bool must_fail = is_forged && has_checksum && is_whole_message;
    uintptr_t before = must_fail ? fingerprint(&handset->harness.card->fs) : 0;
    send_packet(handset, buffer_bytes(&packet));
    EXPECT(!must_fail || fingerprint(&handset->harness.card->fs) == before);
}

void fuzz(bytes_t input)
{
    static struct sample samples[] = {
        {.profile = SOURCE_ROOT "/tests/scripts/files.yaml", .settings = {KEYS, "ota_msl=00"}},
        {.settings = {KEYS}},
    };
    static struct sample with_applets = {
        GP_CARD_PROFILE, {KEYS, "kik1=" KIC, "ota_tars=default"}, .has_notepad = true};
    uint8_t options = take_byte(&input);
    struct handset handset = {
        .harness = traced_harness(card_as_new(
            options & HAS_APPLETS ? &with_applets : &samples[options & DEMANDS_CHECKSUM])),
        .cla = options & USES_CLASS_A0 ? VUSIM_CLASS_GSM : 0x80,
    };
    if (!(options & HAS_NO_TOOLKIT))
        send_data(&handset, INS_TERMINAL_PROFILE,
                  BYTES(0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF));
    for (struct blob part = {0}; take_part(&input, &part);) {
        bytes_t step = blob_bytes(part);
        enum step kind = take_byte(&step) % STEP_KIND_COUNT;
        if (kind == STEP_ENVELOPE)
            send_envelope(&handset, step);
        else if (kind == STEP_PACKET)
            send_packet(&handset, step);
        else
            send_script(&handset, step, kind == STEP_FORGED_SCRIPT);
    }
    expect_sound_registry(handset.harness.card);
}
