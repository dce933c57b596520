#include "applets/rfm/commands.h"

#include "apdu/status.h"
#include "privileged/remote.h"

enum {
    P1_HAS_SFI = 0x80,
    OFFSET_MAX = 0x7FFF,
};

/* Table 7.1, which covers the commands of a SIM too (TS 23.048 §8.2) */
static const uint8_t on_files[] = {
    INS_SELECT,        INS_READ_BINARY, INS_UPDATE_BINARY, INS_READ_RECORD, INS_UPDATE_RECORD,
    INS_SEARCH_RECORD, INS_INCREASE,    INS_RETRIEVE_DATA, INS_SET_DATA,    INS_DEACTIVATE_FILE,
    INS_ACTIVATE_FILE, INS_CREATE_FILE, INS_DELETE_FILE,   INS_RESIZE_FILE,
};
static const uint8_t on_pins[] = {
    INS_VERIFY_PIN, INS_CHANGE_PIN, INS_DISABLE_PIN, INS_ENABLE_PIN, INS_UNBLOCK_PIN,
};

bool rfm_is_on_pin(uint8_t ins)
{
    return memchr(on_pins, ins, sizeof on_pins);
}

static bool is_listed(uint8_t ins)
{
    return memchr(on_files, ins, sizeof on_files) || rfm_is_on_pin(ins);
}

/* A command that is not listed ends the script, whatever follows it. */
bool rfm_is_outgoing(const uint8_t header[HEADER_SIZE])
{
    uint8_t ins = header[1];
    return ins == INS_READ_BINARY || ins == INS_READ_RECORD || !is_listed(ins) ||
           (ins == INS_RETRIEVE_DATA && !(header[3] & VUSIM_BLOCK_FIRST));
}

static vusim_sw run_once(vusim_channel *remote, struct changes *changes,
                         const struct vusim_command *cmd, struct vusim_buffer *rsp)
{
    bool is_gsm = cmd->cla == VUSIM_CLASS_GSM;
    if (!is_listed(cmd->ins))
        return SW_INS_NOT_SUPPORTED;
    if (cmd->ins == INS_SELECT && cmd->p1 == P1_BY_AID)
        return is_gsm ? SW_WRONG_PARAMETERS : SW_INCORRECT_P1_P2;
    vusim_sw sw = vusim_remote_run(remote, cmd, rsp);
    if (changes_admit(changes, remote))
        return sw;
    rsp->len = 0;
    return is_gsm ? SW_GSM_ACCESS_DENIED : SW_SECURITY_NOT_SATISFIED;
}

/* Makes `cmd` ask for what follows the block that it has just got. False if nothing does. */
static bool go_on(const vusim_channel *remote, struct vusim_command *cmd, vusim_sw *sw)
{
    if (cmd->ins == INS_RETRIEVE_DATA && *sw == SW_MORE_BLOCKS_AVAILABLE) {
        cmd->p2 = VUSIM_BLOCK_NEXT;
        cmd->data = NO_BYTES;
        return true;
    }
    if (cmd->ins != INS_READ_BINARY || *sw != SW_OK)
        return false;
    size_t offset = (cmd->p1 & P1_HAS_SFI ? 0 : (size_t)cmd->p1 << 8) + cmd->p2 + RESPONSE_DATA_MAX;
    if (offset >= vusim_file_content(vusim_selection(remote)->ef).len)
        return false;
    if (offset > OFFSET_MAX)
        *sw = SW_MORE_BLOCKS_AVAILABLE;
    cmd->p1 = (uint8_t)(offset >> 8);
    return offset <= OFFSET_MAX;
}

vusim_sw rfm_run(vusim_channel *remote, struct changes *changes, const struct vusim_command *cmd,
                 struct vusim_buffer *rsp)
{
    struct vusim_command next = *cmd;
    for (;;) {
        uint8_t bytes[RESPONSE_DATA_MAX];
        struct vusim_buffer block = BUFFER_OF(bytes);
        vusim_sw sw = run_once(remote, changes, &next, &block);
        bool fits = block.len <= buffer_room(rsp);
        buffer_put(rsp, bytes_slice(buffer_bytes(&block), 0, buffer_room(rsp)));
        if (!fits)
            return SW_MORE_BLOCKS_AVAILABLE;
        if (cmd->le != RESPONSE_DATA_MAX || !go_on(remote, &next, &sw))
            return sw;
    }
}
