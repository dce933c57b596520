#include "terminal/modem/files.h"

#include "apdu/gsm_header.h"
#include "terminal/modem/pins.h"

enum {
    P2_ABSOLUTE = 0x04, /* TS 102 221 §11.1.5.2 */
    OFFSET_MAX = 0x7FFF,
};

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
    if (!sw_is_selected(sw))
        return outcome(sim, sw);
    return (sim_is_2g(sim) ? read_header : read_fcp)(sim->data, file) ? AT_OK : CME_SIM_FAILURE;
}

enum at_result file_open_optional(struct sim *sim, struct path path, struct file *file)
{
    enum at_result result = file_open(sim, path, file);
    return result == CME_NOT_FOUND ? AT_OK : result;
}

static enum at_result use(struct sim *sim, const struct file *file, struct sim_command command)
{
    const struct sim_session *session = &sim->session;
    bool is_current =
        session->selected_channel == 0 && path_equals(&session->selected, &file->path);
    vusim_sw sw = is_current ? SW_OK : file_select(sim, 0, &file->path);
    TRY(outcome(sim, sw_is_selected(sw) ? sim_send(sim, command) : sw));
    return sim->data.len == command.le ? AT_OK : CME_SIM_FAILURE;
}

static enum at_result use_at(struct sim *sim, const struct file *file, size_t offset,
                             struct sim_command command)
{
    if (offset > OFFSET_MAX || offset + command.le + command.data.len > file->size)
        return CME_SIM_FAILURE;
    command.p1 = (uint8_t)(offset >> 8);
    command.p2 = (uint8_t)offset;
    return use(sim, file, command);
}

enum at_result file_read(struct sim *sim, const struct file *file, size_t offset, size_t len)
{
    return use_at(sim, file, offset,
                  (struct sim_command){.ins = INS_READ_BINARY, .le = (uint8_t)len});
}

enum at_result file_update(struct sim *sim, const struct file *file, size_t offset, bytes_t data)
{
    return use_at(sim, file, offset, (struct sim_command){.ins = INS_UPDATE_BINARY, .data = data});
}

enum at_result file_read_record(struct sim *sim, const struct file *file, unsigned number)
{
    return use(sim, file,
               (struct sim_command){0, INS_READ_RECORD, (uint8_t)number, P2_ABSOLUTE,
                                    .le = (uint8_t)file->record_length});
}

enum at_result file_update_record(struct sim *sim, const struct file *file, unsigned number,
                                  bytes_t start, uint8_t filler)
{
    uint8_t record[UINT8_MAX];
    memset(record, filler, sizeof record);
    buffer_put(&BUFFER_OF(record), start);
    return use(sim, file,
               (struct sim_command){0, INS_UPDATE_RECORD, (uint8_t)number, P2_ABSOLUTE,
                                    .data = bytes_slice(BYTES_OF(record), 0, file->record_length)});
}

enum at_result file_switch(struct sim *sim, const struct file *file, uint8_t ins)
{
    return use(sim, file, (struct sim_command){.ins = ins});
}
