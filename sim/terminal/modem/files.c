#include "terminal/modem/files.h"

#include "apdu/gsm_header.h"
#include "terminal/modem/pins.h"

enum {
    P1_BY_ID = 0x00, /* TS 102 221 §11.1.1.2 */
    P1_BY_PATH = 0x08,
    P2_ABSOLUTE = 0x04, /* §11.1.5.2 */
    OFFSET_MAX = 0x7FFF,
    APPLICATION = ID_CURRENT_ADF,
};

/* By the first hex digit of an id (TS 102 221 §8.6). DF.GSM is not searched on a USIM, where an
 * EF.Phase would make a client take the card for a SIM. */
static const struct {
    unsigned digit;
    struct path df;
} places[] = {
    {0x2, {0}},
    {0x7, {0}},
    {0x5, {1, {APPLICATION}}},
    {0x5, {1, {ID_DF_TELECOM}}},
    {0x6, {1, {APPLICATION}}},
    {0x6, {1, {ID_DF_TELECOM}}},
    {0x4, {2, {ID_DF_TELECOM, ID_DF_PHONEBOOK}}},
    {0x4, {2, {APPLICATION, ID_DF_PHONEBOOK}}},
    {0x4, {2, {ID_DF_TELECOM, 0x5F50}}}, /* DF.GRAPHICS */
    {0x4, {2, {APPLICATION, 0x5FC0}}},   /* DF.5GS */
    {0x4, {2, {APPLICATION, 0x5F3B}}},   /* DF.GSM-ACCESS */
};

uint16_t file_application(const struct sim *sim)
{
    return sim_is_2g(sim) ? ID_DF_GSM : ID_CURRENT_ADF;
}

struct path path_child(struct path path, uint16_t id)
{
    path.ids[path.depth++] = id;
    return path;
}

bool path_equals(const struct path *a, const struct path *b)
{
    return a->depth == b->depth && memcmp(a->ids, b->ids, a->depth * sizeof *a->ids) == 0;
}

static vusim_sw select_ids(struct sim *sim, unsigned channel, uint8_t p1, const uint16_t *ids,
                           size_t count)
{
    uint8_t storage[PATH_DEPTH_MAX * ID_SIZE];
    struct vusim_buffer data = BUFFER_OF(storage);
    for (size_t i = 0; i < count; i++)
        buffer_put_number(&data, ids[i], ID_SIZE);
    return sim_send(sim, (struct order){channel, INS_SELECT, p1, sim_is_2g(sim) ? 0 : P2_FCP,
                                        .data = buffer_bytes(&data)});
}

static bool is_missing(vusim_sw sw)
{
    return sw == SW_FILE_NOT_FOUND || sw == SW_GSM_NOT_FOUND;
}

/* A file that is deactivated or terminated is selected too, with a warning. */
static bool is_selected(vusim_sw sw)
{
    return sw_is_success(sw) || sw == SW_FILE_DEACTIVATED || sw == SW_FILE_TERMINATED;
}

vusim_sw file_select(struct sim *sim, unsigned channel, const struct path *path)
{
    bool by_path = !sim_is_2g(sim) && path->depth > 0;
    vusim_sw sw = by_path ? select_ids(sim, channel, P1_BY_PATH, path->ids, path->depth)
                          : select_ids(sim, channel, P1_BY_ID, &(uint16_t){ID_MF}, 1);
    for (size_t i = 0; !by_path && sw_is_success(sw) && i < path->depth; i++)
        sw = select_ids(sim, channel, P1_BY_ID, &path->ids[i], 1);
    if (is_selected(sw)) {
        sim->session.selected = *path;
        sim->session.selected_channel = channel;
    }
    return sw;
}

vusim_sw file_search(struct sim *sim, unsigned channel, uint16_t id)
{
    if (id == ID_MF)
        return file_select(sim, channel, &(struct path){0});
    unsigned digit = id >> 12;
    if (digit == 0x3 || digit < 0x2 || digit > 0x7) /* a vendor's own */
        digit = 0x6;
    vusim_sw sw = SW_FILE_NOT_FOUND;
    for (size_t i = 0; is_missing(sw) && i < COUNT_OF(places); i++) {
        struct path df = places[i].df;
        if (places[i].digit != digit || (channel != 0 && df.ids[0] == ID_DF_TELECOM))
            continue;
        if (df.ids[0] == APPLICATION)
            df.ids[0] = file_application(sim);
        struct path path = path_child(df, id);
        sw = file_select(sim, channel, &path);
    }
    return sw;
}

/* TS 51.011 §9.2.1 */
static bool read_header(bytes_t header, struct file *file)
{
    if (header.len <= HEADER_STRUCTURE)
        return false;
    file->size = bytes_to_number(bytes_slice(header, HEADER_FILE_SIZE, 2));
    file->is_invalidated = !(header.data[HEADER_STATUS] & HEADER_NOT_INVALIDATED);
    if (header.data[HEADER_STRUCTURE] != HEADER_TRANSPARENT)
        file->record_length = bytes_to_number(bytes_slice(header, HEADER_RECORD_LENGTH, 1)) & 0xFF;
    size_t count = file->record_length ? file->size / file->record_length : 0;
    file->record_count = count < RECORD_COUNT_MAX ? (unsigned)count : RECORD_COUNT_MAX;
    return true;
}

static bool read_fcp(bytes_t bytes, struct file *file)
{
    struct fcp fcp;
    if (!fcp_decode(bytes, &fcp))
        return false;
    file->size = fcp.size;
    file->record_length = fcp.info.record_length;
    file->record_count = fcp.info.record_count;
    return true;
}

static enum at_result outcome(struct sim *sim, vusim_sw sw)
{
    if (sw_is_success(sw))
        return AT_OK;
    switch (sw) {
    case SW_SECURITY_NOT_SATISFIED:
    case SW_GSM_ACCESS_DENIED:
        return pins_explain_refusal(sim);
    case SW_FILE_NOT_FOUND:
    case SW_GSM_NOT_FOUND:
        return CME_NOT_FOUND;
    case SW_DATA_INVALIDATED:
    case SW_GSM_INVALIDATION_STATUS:
        return CME_NOT_ALLOWED;
    default:
        return sw_is_write_failure(sw) ? CME_MEMORY_FAILURE : CME_SIM_FAILURE;
    }
}

enum at_result file_open(struct sim *sim, struct path path, struct file *file)
{
    *file = (struct file){.path = path};
    vusim_sw sw = file_select(sim, 0, &path);
    if (!is_selected(sw))
        return outcome(sim, sw);
    return (sim_is_2g(sim) ? read_header : read_fcp)(sim->data, file) ? AT_OK : CME_SIM_FAILURE;
}

enum at_result file_open_optional(struct sim *sim, struct path path, struct file *file)
{
    enum at_result result = file_open(sim, path, file);
    return result == CME_NOT_FOUND ? AT_OK : result;
}

static enum at_result use(struct sim *sim, const struct file *file, struct order order)
{
    const struct sim_session *session = &sim->session;
    bool is_current =
        session->selected_channel == 0 && path_equals(&session->selected, &file->path);
    vusim_sw sw = is_current ? SW_OK : file_select(sim, 0, &file->path);
    TRY(outcome(sim, is_selected(sw) ? sim_send(sim, order) : sw));
    return sim->data.len == order.le ? AT_OK : CME_SIM_FAILURE;
}

static enum at_result use_at(struct sim *sim, const struct file *file, size_t offset,
                             struct order order)
{
    if (offset > OFFSET_MAX || offset + order.le + order.data.len > file->size)
        return CME_SIM_FAILURE;
    order.p1 = (uint8_t)(offset >> 8);
    order.p2 = (uint8_t)offset;
    return use(sim, file, order);
}

enum at_result file_read(struct sim *sim, const struct file *file, size_t offset, size_t len)
{
    return use_at(sim, file, offset, (struct order){.ins = INS_READ_BINARY, .le = (uint8_t)len});
}

enum at_result file_update(struct sim *sim, const struct file *file, size_t offset, bytes_t data)
{
    return use_at(sim, file, offset, (struct order){.ins = INS_UPDATE_BINARY, .data = data});
}

enum at_result file_read_record(struct sim *sim, const struct file *file, unsigned number)
{
    return use(sim, file,
               (struct order){0, INS_READ_RECORD, (uint8_t)number, P2_ABSOLUTE,
                              .le = (uint8_t)file->record_length});
}

enum at_result file_update_record(struct sim *sim, const struct file *file, unsigned number,
                                  bytes_t start, uint8_t filler)
{
    uint8_t record[UINT8_MAX];
    memset(record, filler, sizeof record);
    buffer_put(&BUFFER_OF(record), start);
    return use(sim, file,
               (struct order){0, INS_UPDATE_RECORD, (uint8_t)number, P2_ABSOLUTE,
                              .data = bytes_slice(BYTES_OF(record), 0, file->record_length)});
}

enum at_result file_switch(struct sim *sim, const struct file *file, uint8_t ins)
{
    return use(sim, file, (struct order){.ins = ins});
}
