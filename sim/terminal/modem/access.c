/* These AT commands let a client send its own commands to the card (TS 27.007 §8.17, §8.18, §8.43
 * to §8.46 and §8.49). */
#include <stdlib.h>

#include "apdu/gsm_header.h"
#include "apdu/hex.h"
#include "terminal/modem/command.h"
#include "terminal/modem/files.h"

enum {
    RELAYED_SIZE_MAX = ANY_RESPONSE_MAX + SW_SIZE,
    APDU_SIZE_MAX = HEADER_SIZE + 1 + UINT8_MAX + 1,
    P1_OPEN = 0x00, /* TS 102 221 table 11.19 */
    P1_CLOSE = 0x80,
    P2_FIRST_BLOCK = 0x80, /* table 11.35 */
    OFFSET_MAX = 0x7FFF,
    /* Android asks for a whole file at once. Its RIL takes lines of up to 8 KiB. */
    LONG_READ_MAX = 4000,
};

struct hex {
    char text[2 * LONG_READ_MAX + 1];
};

_Static_assert((int)ANSWER_SIZE_MAX <= LONG_READ_MAX, "struct hex must hold any answer");

static struct hex hex_of(bytes_t bytes)
{
    struct hex hex;
    hex_encode(bytes, hex.text);
    return hex;
}

static bytes_t take_apdu(struct parameters *in)
{
    unsigned digit_count = take_number(in, 2 * HEADER_SIZE, 2 * APDU_SIZE_MAX);
    bytes_t apdu = take_hex(in, APDU_SIZE_MAX);
    in->is_bad |= digit_count != 2 * apdu.len;
    return apdu;
}

static enum at_result say_response(struct request *request, bytes_t response)
{
    if (response.len == 0)
        return CME_SIM_FAILURE;
    char text[2 * RELAYED_SIZE_MAX + 1];
    hex_encode(response, text);
    return say(request, "%s: %zu,\"%s\"", request->command->name, 2 * response.len, text);
}

/* Android opens a channel without an application by +CSIM, and then uses it by +CGLA. */
static void watch_channels(struct sim *sim, bytes_t apdu, bytes_t response)
{
    struct vusim_command cmd;
    struct class_byte cla;
    if (response.len == 0 || !sw_is_success(response_sw(response)) || !command_parse(apdu, &cmd) ||
        cmd.ins != INS_MANAGE_CHANNEL || !class_decode(cmd.cla, &cla))
        return;
    uint64_t channel = cmd.p2;
    if (channel == 0)
        channel = cmd.p1 == P1_OPEN ? bytes_to_number(response_data(response)) : cla.channel;
    if (channel < CHANNEL_COUNT && cmd.p1 == P1_OPEN)
        sim->session.channels |= 1U << channel;
    else if (channel < CHANNEL_COUNT)
        sim->session.channels &= ~(1U << channel);
}

static enum at_result generic_access(struct request *request)
{
    bytes_t apdu = take_apdu(request->in);
    if (!take_end(request->in))
        return AT_ERROR;
    TRY(sim_power(request->sim));
    bool is_android = sim_serves_android(request->sim); /* which leaves T=0 to the modem */
    uint8_t room[RELAYED_SIZE_MAX];
    bytes_t response = sim_relay(request->sim, apdu, is_android ? &BUFFER_OF(room) : NULL);
    if (is_android)
        watch_channels(request->sim, apdu, response);
    return say_response(request, response);
}

/* A session's id is its channel's number, as Android takes it to be. */
static enum at_result enter_channel(struct sim *sim, unsigned channel)
{
    TRY(sim_power(sim));
    bool is_open =
        channel == 0 || (channel < CHANNEL_COUNT && sim->session.channels >> channel & 1);
    return is_open ? AT_OK : CME_INVALID_INDEX;
}

/* oFono and Android expect the data, where +CSIM would give them 61xx. */
static enum at_result channel_access(struct request *request)
{
    struct sim *sim = request->sim;
    unsigned channel = take_number(request->in, 0, INT_MAX);
    bytes_t given = take_apdu(request->in);
    if (!take_end(request->in))
        return AT_ERROR;
    TRY(enter_channel(sim, channel));
    uint8_t apdu[APDU_SIZE_MAX];
    memcpy(apdu, given.data, given.len);
    apdu[0] = class_on_channel(apdu[0], channel);
    if (channel != 0 && (apdu[0] == VUSIM_CLASS_GSM || apdu[1] == INS_MANAGE_CHANNEL))
        return CME_NOT_ALLOWED; /* it would reach beyond the channel */
    uint8_t room[RELAYED_SIZE_MAX];
    return say_response(request, sim_relay(sim, (bytes_t){apdu, given.len}, &BUFFER_OF(room)));
}

static vusim_sw manage_channel(struct sim *sim, uint8_t p1, unsigned channel)
{
    return sim_send(sim, (struct sim_command){0, INS_MANAGE_CHANNEL, p1, (uint8_t)channel,
                                              .le = p1 == P1_OPEN});
}

/* The standard gives the bare number, as Android needs. oFono needs the prefix, and most modems
 * have it. */
static enum at_result open_channel(struct request *request)
{
    struct sim *sim = request->sim;
    bytes_t aid = take_hex(request->in, AID_SIZE_MAX);
    if (!take_end(request->in) || aid.len == 0)
        return AT_ERROR;
    TRY(sim_power(sim));
    if (sim_is_2g(sim))
        return CME_NOT_SUPPORTED;
    vusim_sw sw = manage_channel(sim, P1_OPEN, 0);
    unsigned channel = sw_is_success(sw) && sim->data.len == 1 ? sim->data.data[0] : 0;
    if (channel == 0 || channel >= CHANNEL_COUNT)
        return sw == SW_FUNCTION_NOT_SUPPORTED ? CME_MEMORY_FULL : CME_SIM_FAILURE;

    sw = sim_send(sim, (struct sim_command){channel, INS_SELECT, P1_BY_AID, P2_FCP, .data = aid});
    if (sw == SW_NO_ANSWER || sw_is_error(sw)) {
        manage_channel(sim, P1_CLOSE, channel);
        return sw == SW_FILE_NOT_FOUND ? CME_NOT_FOUND : CME_SIM_FAILURE;
    }
    sim->session.channels |= 1U << channel;
    return say(request, "%s%u", sim_serves_android(sim) ? "" : "+CCHO: ", channel);
}

static enum at_result close_channel(struct request *request)
{
    struct sim *sim = request->sim;
    unsigned channel = take_number(request->in, 0, INT_MAX);
    if (!take_end(request->in))
        return AT_ERROR;
    TRY(channel == 0 ? CME_INVALID_INDEX : enter_channel(sim, channel));
    vusim_sw sw = manage_channel(sim, P1_CLOSE, channel);
    if (!sw_is_success(sw) && sw != SW_CHANNEL_NOT_SUPPORTED)
        return CME_SIM_FAILURE;
    sim->session.channels &= ~(1U << channel);
    return say(request, "+CCHC");
}

struct restricted_access {
    struct sim_command apdu;
    uint16_t id; /* 0 for none */
    bool has_path;
    struct path path; /* with the id */
    unsigned length;  /* P3, which is more than 256 in a long read */
};

/* Clients write the path with or without the MF before it, and the file after it. That of +CRLA
 * starts in its application. */
static void take_path(struct parameters *in, struct restricted_access *access)
{
    bytes_t rest = take_hex(in, (size_t)(PATH_DEPTH_MAX - 2) * ID_SIZE);
    in->is_bad |= rest.len % ID_SIZE != 0;
    access->has_path = rest.len > 0 && !in->is_bad;
    if (!access->has_path)
        return;
    uint64_t first = bytes_to_number(bytes_slice(rest, 0, ID_SIZE));
    if (first == ID_MF)
        rest = bytes_from(rest, ID_SIZE);
    else if (access->apdu.channel != 0 && first >> 8 != ID_CURRENT_ADF >> 8)
        access->path = PATH(ID_CURRENT_ADF);
    uint16_t last = ID_MF;
    for (bytes_t id; bytes_take(&rest, ID_SIZE, &id);) {
        last = (uint16_t)bytes_to_number(id);
        access->path = path_child(access->path, last);
    }
    if (access->id != 0 && access->id != last)
        access->path = path_child(access->path, access->id);
}

static bool take_errand(struct parameters *in, bool takes_long_reads,
                        struct restricted_access *access)
{
    static const struct {
        uint8_t ins;
        bool needs_parameters, needs_data;
    } commands[] = {
        {INS_READ_BINARY, true, false},   {INS_READ_RECORD, true, false},
        {INS_GET_RESPONSE, false, false}, {INS_UPDATE_BINARY, true, true},
        {INS_UPDATE_RECORD, true, true},  {INS_STATUS, false, false},
        {INS_RETRIEVE_DATA, true, false}, {INS_SET_DATA, true, true},
    };
    struct sim_command *apdu = &access->apdu;
    apdu->ins = (uint8_t)take_number(in, 0, UINT8_MAX);
    access->id = (uint16_t)take_number_or(in, UINT16_MAX, 0);
    unsigned p1 = take_number_or(in, UINT8_MAX, UINT_MAX);
    unsigned p2 = take_number_or(in, UINT8_MAX, UINT_MAX);
    bool may_be_long = takes_long_reads && apdu->ins == INS_READ_BINARY && p1 <= OFFSET_MAX >> 8;
    unsigned p3 = take_number_or(in, may_be_long ? LONG_READ_MAX : RESPONSE_DATA_MAX, UINT_MAX);
    apdu->data = take_hex(in, UINT8_MAX);
    take_path(in, access);
    bool has_parameters = p1 != UINT_MAX && p2 != UINT_MAX && p3 != UINT_MAX;
    access->length = has_parameters ? p3 : 0;
    if (has_parameters)
        *apdu = (struct sim_command){apdu->channel, apdu->ins,   (uint8_t)p1,
                                     (uint8_t)p2,   (uint8_t)p3, apdu->data};

    size_t i = 0;
    while (i < COUNT_OF(commands) && commands[i].ins != apdu->ins)
        i++;
    if (i == COUNT_OF(commands) || !take_end(in) || (access->id == 0 && apdu->ins != INS_STATUS))
        return false;
    if (commands[i].needs_data || (apdu->ins == INS_RETRIEVE_DATA && apdu->data.len > 0))
        return has_parameters && apdu->data.len == p3 && p3 > 0;
    apdu->data = NO_BYTES;
    return has_parameters || !commands[i].needs_parameters;
}

/* Selecting the file anew would lose the record pointer, or end the transfer. */
static bool carries_on(const struct sim_session *session, const struct restricted_access *access)
{
    const struct sim_command *apdu = &access->apdu;
    const struct path *selected = &session->selected;
    bool by_pointer =
        (apdu->ins == INS_READ_RECORD || apdu->ins == INS_UPDATE_RECORD) && apdu->p1 == 0;
    bool by_block = (apdu->ins == INS_RETRIEVE_DATA || apdu->ins == INS_SET_DATA) &&
                    !(apdu->p2 & P2_FIRST_BLOCK);
    if ((!by_pointer && !by_block) || selected->depth == 0 ||
        session->selected_channel != apdu->channel)
        return false;
    return access->has_path ? path_equals(selected, &access->path)
                            : selected->ids[selected->depth - 1] == access->id;
}

/* GET RESPONSE gives the whole FCP whatever P3 is, as Android's emulator asks for 15 bytes. */
static vusim_sw run_errand(struct sim *sim, const struct restricted_access *access)
{
    unsigned channel = access->apdu.channel;
    vusim_sw sw = SW_OK;
    if (!carries_on(&sim->session, access) && (access->has_path || access->id != 0))
        sw = access->has_path ? file_select(sim, channel, &access->path)
                              : file_search(sim, channel, access->id);
    if (access->apdu.ins == INS_GET_RESPONSE || sw == SW_NO_ANSWER || sw_is_error(sw))
        return sw;
    return sim_send(sim, access->apdu);
}

/* Reads in pieces. A piece that fails, or that is short, ends the read with its status. */
static vusim_sw read_long(struct sim *sim, struct restricted_access access,
                          struct vusim_buffer *data)
{
    size_t start = (size_t)access.apdu.p1 << 8 | access.apdu.p2;
    vusim_sw sw = SW_OK;
    for (size_t done = 0; done < access.length && done == data->len && sw_is_success(sw);
         done += RESPONSE_DATA_MAX) {
        if (start + done > OFFSET_MAX)
            return SW_WRONG_PARAMETERS;
        access.apdu.p1 = (uint8_t)((start + done) >> 8);
        access.apdu.le = access.length - done < RESPONSE_DATA_MAX ? (uint8_t)access.length : 0;
        sw = done == 0 ? run_errand(sim, &access) : sim_send(sim, access.apdu);
        buffer_put(data, sim->data);
    }
    return sw;
}

/* Android's RIL takes every card for a UICC, and refuses the header of a 2G SIM's file (TS 51.011
 * §9.2.1). So it gets an FCP with what it reads: the structure, the id and the size. */
static void put_header_as_fcp(struct vusim_buffer *data, bytes_t header)
{
    const uint8_t *h = header.data;
    unsigned size = (unsigned)bytes_to_number(bytes_slice(header, HEADER_FILE_SIZE, 2));
    uint8_t length = (uint8_t)bytes_to_number(bytes_slice(header, HEADER_RECORD_LENGTH, 1));
    if (h[HEADER_STRUCTURE] == HEADER_TRANSPARENT || length == 0)
        buffer_put(data, BYTES(TAG_FCP, 12, TAG_DESCRIPTOR, 2, 0x41, 0x21));
    else
        buffer_put(data, BYTES(TAG_FCP, 15, TAG_DESCRIPTOR, 5,
                               h[HEADER_STRUCTURE] == HEADER_CYCLIC ? 0x46 : 0x42, 0x21, 0, length,
                               (uint8_t)(size / length)));
    buffer_put(data, BYTES(TAG_FILE_ID, ID_SIZE, h[HEADER_ID], h[HEADER_ID + 1], TAG_FILE_SIZE, 2,
                           (uint8_t)(size >> 8), (uint8_t)size));
}

static vusim_sw collect(struct sim *sim, const struct restricted_access *access,
                        struct vusim_buffer *data)
{
    if (access->length > RESPONSE_DATA_MAX)
        return read_long(sim, *access, data);
    vusim_sw sw = run_errand(sim, access);
    if (sim_serves_android(sim) && sim_is_2g(sim) && access->apdu.ins == INS_GET_RESPONSE &&
        sim->data.len > HEADER_STRUCTURE && sim->data.data[HEADER_TYPE] == HEADER_TYPE_EF)
        put_header_as_fcp(data, sim->data);
    else
        buffer_put(data, sim->data);
    return sw;
}

/* Android expects a STATUS without a file to describe what it has selected by +CSIM. */
static enum at_result enter_basic_channel(struct sim *sim, const struct restricted_access *access)
{
    bool keeps_selection =
        sim_serves_android(sim) && sim->session.has_strayed && access->id == 0 && !access->has_path;
    return keeps_selection ? sim_power(sim) : sim_start(sim);
}

static enum at_result restricted_access(struct request *request)
{
    struct sim *sim = request->sim;
    bool has_session = request->command->variant;
    struct restricted_access access = {.apdu.channel =
                                           has_session ? take_number(request->in, 0, INT_MAX) : 0};
    if (!take_errand(request->in, sim_serves_android(sim), &access))
        return AT_ERROR;
    TRY(access.apdu.channel == 0 ? enter_basic_channel(sim, &access)
                                 : enter_channel(sim, access.apdu.channel));
    uint8_t storage[LONG_READ_MAX];
    struct vusim_buffer data = BUFFER_OF(storage);
    vusim_sw sw = collect(sim, &access, &data);
    if (sw == SW_NO_ANSWER)
        return CME_SIM_FAILURE;
    bool has_data = data.len > 0;
    return say(request, "%s: %d,%d%s%s%s", request->command->name, sw >> 8, sw & 0xFF,
               has_data ? ",\"" : "", hex_of(buffer_bytes(&data)).text, has_data ? "\"" : "");
}

static enum at_result say_applications(struct request *request, const struct file *dir, char *text,
                                       bool names_active)
{
    struct sim *sim = request->sim;
    for (unsigned i = 0; i < dir->record_count; i++) {
        TRY(file_read_record(sim, dir, i + 1));
        hex_encode(sim->data, text + (size_t)2 * i * dir->record_length);
    }
    if (!names_active)
        return say(request, "+CUAD: \"%s\"", text);
    if (sim->session.kind != CARD_USIM)
        return say(request, "+CUAD: \"%s\",%d", text, sim_is_2g(sim));
    return say(request, "+CUAD: \"%s\",2,\"%s\"", text,
               hex_of((bytes_t){sim->session.aid, sim->session.aid_len}).text);
}

static enum at_result list_applications(struct request *request)
{
    struct file dir;
    bool names_active = take_number_or(request->in, 1, 0);
    if (!take_end(request->in))
        return AT_ERROR;
    TRY(sim_start(request->sim));
    TRY((names_active ? file_open_optional : file_open)(request->sim, PATH(ID_EF_DIR), &dir));
    char *text = calloc((size_t)2 * dir.record_count * dir.record_length + 1, 1);
    enum at_result result =
        text ? say_applications(request, &dir, text, names_active) : CME_MEMORY_FULL;
    free(text);
    return result;
}

const struct at_command access_commands[] = {
    {"+CSIM", .set = generic_access},
    {"+CRSM", .set = restricted_access},
    {"+CCHO", .set = open_channel},
    {"+CGLA", .set = channel_access},
    {"+CRLA", .set = restricted_access, .variant = true},
    {"+CCHC", .set = close_channel},
    {"+CUAD", .run = list_applications, .set = list_applications, .text = "+CUAD: (0,1)"},
    {0},
};
