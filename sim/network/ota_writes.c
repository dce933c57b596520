#include "network/ota_writes.h"

#include "apdu/error.h"
#include "apdu/tlv.h"
#include "applets/rfm/paths.h"
#include "privileged.h"

enum {
    SELECT_COUNT_MAX = RFM_PATH_SIZE_MAX / RFM_ID_SIZE + 1,

    OFFSET_MAX = 0x7FFF,
    P2_NO_DATA = 0x0C,
    P2_PREVIOUS_RECORD = 0x03,
    P2_ABSOLUTE_RECORD = 0x04,
};

struct instruction {
    uint8_t ins, p1, p2;
};

static bool put_command(struct ota_writer *writer, const vusim_file *file,
                        struct instruction instruction, bytes_t data, struct vusim_error *error)
{
    uint8_t cla = writer->is_gsm                    ? VUSIM_CLASS_GSM
                  : instruction.ins == INS_SET_DATA ? VUSIM_CLASS_UICC
                                                    : VUSIM_CLASS_ISO;
    uint8_t storage[OTA_COMMAND_SIZE_MAX];
    struct vusim_buffer bytes = BUFFER_OF(storage);
    buffer_put(&bytes, BYTES(cla, instruction.ins, instruction.p1, instruction.p2));
    lv_put(&bytes, data);
    struct ota_command *command = ota_script_append(writer->script, buffer_bytes(&bytes), error);
    if (!command)
        return false;
    command->file = file;
    command->starts_packet = writer->count++ == 0;
    writer->size += COMMAND_OVERHEAD + data.len;
    return true;
}

/* A SIM has no selection by path, so it is led down from the MF. */
static bool select_file(struct ota_writer *writer, const vusim_file *file,
                        struct vusim_error *error)
{
    uint8_t storage[RFM_PATH_SIZE_MAX];
    struct vusim_buffer path = BUFFER_OF(storage);
    if (writer->is_gsm)
        buffer_put_number(&path, RFM_MF, RFM_ID_SIZE);
    rfm_put_path(&path, file);
    writer->selected = file;
    bytes_t rest = buffer_bytes(&path);
    if (!writer->is_gsm)
        return put_command(writer, file,
                           (struct instruction){INS_SELECT, VUSIM_PATH_FROM_MF, P2_NO_DATA}, rest,
                           error);
    for (bytes_t id; bytes_take(&rest, RFM_ID_SIZE, &id);)
        if (!put_command(writer, file, (struct instruction){INS_SELECT, 0, 0}, id, error))
            return false;
    return true;
}

/* Selects the file, in a packet that still has room for `size` bytes of data. */
static bool prepare(struct ota_writer *writer, const vusim_file *file, size_t size,
                    struct vusim_error *error)
{
    size_t count = SELECT_COUNT_MAX + size / UINT8_MAX + 1;
    size_t needed = count * COMMAND_OVERHEAD + RFM_PATH_SIZE_MAX + size;
    if (needed > SCRIPT_SIZE_MAX)
        return FAIL(error, "a data object of %zu bytes does not fit into a packet", size);
    if (writer->size + needed > SCRIPT_SIZE_MAX || writer->count + count > COMMAND_COUNT_MAX)
        *writer = (struct ota_writer){.script = writer->script, .is_gsm = writer->is_gsm};
    return writer->selected == file || select_file(writer, file, error);
}

static bool write_data(struct ota_writer *writer, const vusim_file *file,
                       struct instruction instruction, bytes_t data, struct vusim_error *error)
{
    return prepare(writer, file, data.len, error) &&
           put_command(writer, file, instruction, data, error);
}

/* Each command starts and ends with a byte that changes. */
static bool write_binary(struct ota_writer *writer, const vusim_file *file, bytes_t old,
                         bytes_t wanted, struct vusim_error *error)
{
    for (size_t at = 0; at < wanted.len; at++) {
        if (old.data[at] == wanted.data[at])
            continue;
        size_t start = at < OFFSET_MAX ? at : OFFSET_MAX;
        bytes_t data = bytes_slice(wanted, start, UINT8_MAX);
        if (at >= start + data.len)
            return FAIL(error, "UPDATE BINARY does not reach the offset %zu", at);
        while (old.data[start + data.len - 1] == data.data[data.len - 1])
            data.len--;
        struct instruction update = {INS_UPDATE_BINARY, (uint8_t)(start >> 8), (uint8_t)start};
        if (!write_data(writer, file, update, data, error))
            return false;
        at = start + data.len - 1;
    }
    return true;
}

static bool write_records(struct ota_writer *writer, const vusim_file *file, bytes_t old,
                          bytes_t wanted, struct vusim_error *error)
{
    size_t length = file->fcp->info.record_length;
    struct instruction update = {INS_UPDATE_RECORD, 1, P2_ABSOLUTE_RECORD};
    for (bytes_t was, record;
         bytes_take(&old, length, &was) && bytes_take(&wanted, length, &record); update.p1++)
        if (!bytes_equal(was, record) && !write_data(writer, file, update, record, error))
            return false;
    return true;
}

/* A cyclic file only takes a new first record, so records go in from the last that is out of place.
 */
static bool write_cyclic(struct ota_writer *writer, const vusim_file *file, bytes_t old,
                         bytes_t wanted, struct vusim_error *error)
{
    size_t length = file->fcp->info.record_length;
    size_t end = 0;
    while (!bytes_start_with(old, bytes_from(wanted, end)))
        end += length;
    struct instruction push = {INS_UPDATE_RECORD, 0, P2_PREVIOUS_RECORD};
    for (; end > 0; end -= length)
        if (!write_data(writer, file, push, bytes_slice(wanted, end - length, length), error))
            return false;
    return true;
}

static bool take_object(bytes_t *rest, bytes_t *object)
{
    bytes_t before = *rest;
    if (!tlv_next(rest, &(struct tlv){0}))
        return false;
    *object = bytes_slice(before, 0, before.len - rest->len);
    return true;
}

/* TS 102 221 §11.3.2. All blocks of an object must be in one script. */
static bool set_object(struct ota_writer *writer, const vusim_file *file, bytes_t object,
                       struct vusim_error *error)
{
    bool done = prepare(writer, file, object.len, error);
    struct instruction set = {INS_SET_DATA, 0, VUSIM_BLOCK_FIRST};
    for (; done && object.len > 0; object = bytes_from(object, UINT8_MAX)) {
        done = put_command(writer, file, set, bytes_slice(object, 0, UINT8_MAX), error);
        set.p2 = VUSIM_BLOCK_NEXT;
    }
    return done;
}

/* To get their order right, all objects from the first that differs are deleted and set anew. */
static bool write_objects(struct ota_writer *writer, const vusim_file *file, bytes_t old,
                          bytes_t wanted, struct vusim_error *error)
{
    bool differs = false;
    for (bytes_t object; take_object(&old, &object);) {
        differs = differs || !bytes_start_with(wanted, object);
        bytes_t after_tag = object;
        if (!differs)
            wanted = bytes_from(wanted, object.len);
        else if (tlv_take_tag(&after_tag, &(uint32_t){0}) &&
                 !set_object(writer, file, bytes_slice(object, 0, object.len - after_tag.len),
                             error))
            return false;
    }
    for (bytes_t object; take_object(&wanted, &object);)
        if (!set_object(writer, file, object, error))
            return false;
    return true;
}

bool ota_write_file(struct ota_writer *writer, const vusim_file *file, bytes_t old, bytes_t wanted,
                    struct vusim_error *error)
{
    switch (file->fcp->info.structure) {
    case VUSIM_LINEAR:
        return write_records(writer, file, old, wanted, error);
    case VUSIM_CYCLIC:
        return write_cyclic(writer, file, old, wanted, error);
    case VUSIM_BER_TLV:
        return write_objects(writer, file, old, wanted, error);
    default:
        return write_binary(writer, file, old, wanted, error);
    }
}
