#include "apdu/command.h"

uint8_t class_channel(uint8_t cla)
{
    return cla & 0x40 ? 4 + (cla & 0x0F) : cla & 0x03;
}

uint8_t class_on_channel(uint8_t cla, unsigned channel)
{
    struct class_byte old;
    if (cla == VUSIM_CLASS_GSM || cla == UINT8_MAX || class_channel(cla) == channel)
        return cla;
    if (!class_decode(cla, &old))
        return (uint8_t)(channel < 4 ? (cla & (cla & 0x40 ? 0xB0 : 0xFC)) | channel
                                     : (cla & 0xB0) | 0x40 | (channel - 4));
    if (channel < 4)
        return (uint8_t)(old.family | (old.secure_messaging ? 0x08 : 0) | channel);
    return (uint8_t)(old.family | (old.secure_messaging ? 0x60 : 0x40) | (channel - 4));
}

bool command_parse(bytes_t apdu, struct vusim_command *cmd)
{
    bytes_t header;
    if (!bytes_take(&apdu, HEADER_SIZE, &header))
        return false;
    *cmd = (struct vusim_command){
        .cla = header.data[0], .ins = header.data[1], .p1 = header.data[2], .p2 = header.data[3]};

    if (apdu.len > 1) {
        size_t lc = apdu.data[0];
        apdu = bytes_from(apdu, 1);
        if (lc == 0 || !bytes_take(&apdu, lc, &cmd->data) || apdu.len > 1)
            return false;
    }
    cmd->has_le = apdu.len == 1;
    cmd->le = cmd->has_le && apdu.data[0] != 0 ? apdu.data[0] : RESPONSE_DATA_MAX;
    return true;
}
