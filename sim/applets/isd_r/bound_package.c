/*
 * This file has LoadBoundProfilePackage, which follows a package's structure from segment to
 * segment. An LPA may cut the package anywhere but within a header, BF23, an 86, an 87 or an 88.
 */
#include "applets/isd_r/es8.h"

enum {
    TAG_PACKAGE = 0xBF36,
    TAG_INITIALISE = 0xBF23,
    /* A longer sequence of 86 cannot be within the limit, unless its segments are absurdly small.
     */
    PROTECTED_SIZE_MAX = 2 * PACKAGE_SIZE_MAX,
};

/* These follow BF23, in this order. */
static const struct sequence {
    uint8_t tag, segment_tag;
    bool is_optional;
    enum bpp_command command;
    bool (*run)(struct load *load); /* It is called once the sequence is whole. */
} sequences[] = {
    {0xA0, 0x87, false, BPP_CONFIGURE_ISDP, es8_configure_isdp},
    {0xA1, 0x88, false, BPP_STORE_METADATA, es8_check_metadata},
    {0xA2, 0x87, true, BPP_REPLACE_SESSION_KEYS, es8_replace_session_keys},
    {0xA3, 0x86, false, BPP_LOAD_PROFILE_ELEMENTS, es8_load_profile_elements},
};

bool es10_is_package_segment(bytes_t request)
{
    uint32_t tag;
    if (!tlv_take_tag(&request, &tag))
        return false;
    for (size_t i = 0; i < COUNT_OF(sequences); i++)
        if (tag == sequences[i].tag || tag == sequences[i].segment_tag)
            return true;
    return tag == TAG_PACKAGE || tag == TAG_INITIALISE;
}

static bool awaits_package(const struct download *download)
{
    return download->stage == DOWNLOAD_PREPARED || download->stage == DOWNLOAD_LOADING;
}

/* Two sequences hold 87s, and the one that has begun last is meant. */
void es10_name_segment(vusim_channel *channel, uint32_t tag)
{
    const struct download *download = download_of(channel);
    struct es10_call *call = vusim_es10_call(channel);
    if (!awaits_package(download))
        return;
    call->segment = download->loading.sent_count + 1;
    for (size_t i = 0; i < COUNT_OF(sequences); i++) {
        bool is_candidate =
            call->kind == BPP_INITIALISE_SECURE_CHANNEL || i < download->loading.sequence_count;
        if (tag == sequences[i].tag || (tag == sequences[i].segment_tag && is_candidate))
            call->kind = (uint8_t)sequences[i].command;
    }
}

/* Takes a tag and a length, and checks that the object ends within `room` bytes from its start. */
static bool take_header(struct load *load, bytes_t *rest, uint32_t expected, size_t room,
                        size_t *len)
{
    size_t before = rest->len;
    uint32_t tag;
    if (!tlv_take_tag(rest, &tag) || !tlv_take_der_length(rest, len))
        return REJECT(load, BPP_STRUCTURE_ERROR, "a tag or a length is malformed or cut short");
    if (tag != expected)
        return REJECT(load, BPP_STRUCTURE_ERROR, "the object %02X came, but %02X is next", tag,
                      expected);
    if (*len > room || before - rest->len > room - *len)
        return REJECT(load, BPP_STRUCTURE_ERROR,
                      "the object %02X is longer than the object around it allows", tag);
    return true;
}

static bool take_whole(struct load *load, bytes_t *rest, uint32_t tag, size_t room,
                       struct received *object)
{
    bytes_t start = *rest;
    size_t len = 0;
    if (!take_header(load, rest, tag, room, &len))
        return false;
    if (!bytes_take(rest, len, &object->value))
        return REJECT(load, BPP_STRUCTURE_ERROR,
                      "the object %02X is cut short: it has %zu of its %zu bytes", tag, rest->len,
                      len);
    object->whole = bytes_slice(start, 0, start.len - rest->len);
    load->loading->package_left -= object->whole.len;
    return true;
}

/* Without this check, the LPA would reach the end of such a package and have no result. */
static bool check_more_comes(struct load *load, enum bpp_command due)
{
    if (load->loading->package_left > 0)
        return true;
    load->command = due;
    return REJECT(load, BPP_STRUCTURE_ERROR, "the package ends before its first sequence");
}

static bool begin_package(struct load *load, bytes_t *rest)
{
    load->download->stage = DOWNLOAD_LOADING;
    return take_header(load, rest, TAG_PACKAGE, SIZE_MAX, &load->loading->package_left) &&
           check_more_comes(load, BPP_INITIALISE_SECURE_CHANNEL);
}

static bool initialise(struct load *load, bytes_t *rest)
{
    struct received request = {0};
    return take_whole(load, rest, TAG_INITIALISE, load->loading->package_left, &request) &&
           es8_initialise_secure_channel(load, request.value) &&
           check_more_comes(load, BPP_CONFIGURE_ISDP);
}

static bool reject_size(struct load *load)
{
    load->pe_status.code = PE_NOT_ENOUGH_MEMORY;
    return REJECT(load, BPP_INSUFFICIENT_MEMORY, "the package has more than %d MiB",
                  PACKAGE_SIZE_MAX >> 20);
}

static bool open_spool(struct load *load)
{
    size_t size = load->loading->sequence_left;
    if (size > PROTECTED_SIZE_MAX)
        return reject_size(load);
    return vusim_spool_open(load->channel, size < PACKAGE_SIZE_MAX ? size : PACKAGE_SIZE_MAX) ||
           FAIL_NO_MEMORY(&load->error);
}

static bool run_if_whole(struct load *load, const struct sequence *sequence, bytes_t rest)
{
    const struct loading *loading = load->loading;
    if (loading->sequence_left > 0)
        return true;
    load->command = sequence->command;
    if (rest.len > loading->package_left)
        return REJECT(load, BPP_STRUCTURE_ERROR, "the segment goes on after the package's end");
    bool installs = sequence->command == BPP_LOAD_PROFILE_ELEMENTS;
    return (installs && vusim_injected_result(load->channel) != ES10_OK) || sequence->run(load);
}

static bool begin_sequence(struct load *load, bytes_t *rest)
{
    struct loading *loading = load->loading;
    const struct sequence *sequence = &sequences[loading->sequence_count++];
    if (sequence->is_optional && rest->data[0] != sequence->tag)
        sequence = &sequences[loading->sequence_count++];
    load->command = sequence->command;
    loading->segment_count = 0;
    size_t before = rest->len;
    if (!take_header(load, rest, sequence->tag, loading->package_left, &loading->sequence_left))
        return false;
    loading->package_left -= before - rest->len;

    bool is_last = loading->sequence_count == COUNT_OF(sequences);
    if (is_last && loading->sequence_left < loading->package_left)
        return REJECT(load, BPP_STRUCTURE_ERROR, "the package goes on after its sequence of 86");
    if (!is_last && loading->sequence_left == loading->package_left)
        return REJECT(load, BPP_STRUCTURE_ERROR, "the package ends before its sequence of 86");
    return (!is_last || open_spool(load)) && run_if_whole(load, sequence, *rest);
}

static bool append(bytes_t plain, struct vusim_buffer text, size_t *len)
{
    text.len = *len;
    buffer_put(&text, plain);
    *len = text.len;
    return !text.overflow;
}

static bool collect(struct load *load, enum bpp_command command, bytes_t plain)
{
    struct loading *loading = load->loading;
    if (command == BPP_LOAD_PROFILE_ELEMENTS)
        return append(plain, vusim_spool(load->channel, loading->elements_len),
                      &loading->elements_len) ||
               reject_size(load);
    if (command == BPP_STORE_METADATA)
        return append(plain, BUFFER_OF(loading->metadata), &loading->metadata_len) ||
               REJECT(load, BPP_INSUFFICIENT_MEMORY, "the metadata has more than %d bytes",
                      METADATA_SIZE_MAX);
    struct kept *text =
        command == BPP_CONFIGURE_ISDP ? &loading->configuration : &loading->new_keys;
    return append(plain, BUFFER_OF(text->data), &text->len) ||
           REJECT(load, BPP_INCORRECT_INPUT_VALUES, "the request has more than %d bytes",
                  KEPT_SIZE_MAX);
}

static bool check_verdict(struct load *load, enum bsp_verdict verdict)
{
    unsigned number = load->loading->segment_count;
    switch (verdict) {
    case BSP_OPENED:
        return true;
    case BSP_WRONG_LENGTH:
        return REJECT(load, BPP_STRUCTURE_ERROR,
                      "segment %u has a length that does not suit its cipher blocks and its MAC",
                      number);
    case BSP_WRONG_MAC:
        return REJECT(load, BPP_SECURITY_ERROR,
                      "segment %u has a wrong MAC: it is changed, out of order, or for another EID",
                      number);
    case BSP_WRONG_PADDING:
        return REJECT(load, BPP_SECURITY_ERROR, "segment %u has a wrong padding", number);
    default:
        return FAIL(&load->error, "libcrypto could not open segment %u", number);
    }
}

static bool take_segment(struct load *load, bytes_t *rest)
{
    struct loading *loading = load->loading;
    const struct sequence *sequence = &sequences[loading->sequence_count - 1];
    bool is_further_metadata =
        sequence->command == BPP_STORE_METADATA && loading->segment_count > 0;
    load->command = is_further_metadata ? BPP_STORE_METADATA_2 : sequence->command;
    struct received segment = {0};
    if (!take_whole(load, rest, sequence->segment_tag, loading->sequence_left, &segment))
        return false;
    loading->sequence_left -= segment.whole.len;
    loading->segment_count++;

    uint8_t bytes[ES10_REQUEST_SIZE_MAX];
    struct vusim_buffer plain = BUFFER_OF(bytes);
    bool done = check_verdict(load, bsp_open(&loading->bsp, segment.whole, &plain)) &&
                collect(load, sequence->command, buffer_bytes(&plain));
    explicit_bzero(bytes, segment.value.len);
    return done && run_if_whole(load, sequence, *rest);
}

static bool take_next(struct load *load, bytes_t *rest)
{
    if (load->download->stage == DOWNLOAD_PREPARED)
        return begin_package(load, rest);
    if (!load->loading->has_keys)
        return initialise(load, rest);
    return load->loading->sequence_left > 0 ? take_segment(load, rest) : begin_sequence(load, rest);
}

/* The segment has been read, so that the result names the command and the ICCID that it would. */
static bool reject_for_fault(struct load *load, uint8_t result)
{
    enum bpp_error reason = result == ES10_FULL_MEMORY ? BPP_INSUFFICIENT_MEMORY : result;
    load->pe_status = (struct pe_status){.code = PE_OK};
    if (reason == BPP_PE_PROCESSING_ERROR)
        load->pe_status.code = PE_BAD_VALUES;
    else if (reason == BPP_INSUFFICIENT_MEMORY && load->command == BPP_LOAD_PROFILE_ELEMENTS)
        load->pe_status.code = PE_NOT_ENOUGH_MEMORY;
    return REJECT(load, reason, "a fault ends the download");
}

vusim_sw es10_load_package(vusim_channel *channel, bytes_t segment, struct vusim_buffer *rsp)
{
    struct download *download = download_of(channel);
    if (!awaits_package(download))
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "no download is waiting for a package; %s",
                      download->stage == DOWNLOAD_FAILED ? "the latest one has failed"
                                                         : "PrepareDownload must come first");
    struct load load = {.channel = channel, .download = download, .loading = &download->loading};
    download->loading.sent_count++;
    bool is_sound = true;
    while (is_sound && segment.len > 0)
        is_sound = take_next(&load, &segment);
    if (vusim_injected_result(channel) != ES10_OK)
        is_sound = reject_for_fault(&load, vusim_injected_result(channel));
    if (is_sound && !load.is_installed)
        return SW_OK;

    vusim_es10_call(channel)->ends_package = true;
    vusim_sw sw = error_is_no_memory(&load.error) ? SW_MEMORY_PROBLEM : SW_TECHNICAL_PROBLEM;
    if (!is_sound)
        vusim_note(channel, "%s: %s", bpp_command_names[load.command], load.error.message);
    if (is_sound || load.reason != BPP_NO_ERROR)
        sw = es8_put_result(&load, rsp);
    explicit_bzero(one_time_key_of(channel), sizeof(struct one_time_key));
    download_stop(channel, is_sound ? DOWNLOAD_IDLE : DOWNLOAD_FAILED);
    return sw;
}
