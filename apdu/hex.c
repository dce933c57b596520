#include "apdu/hex.h"

int hex_digit(int c)
{
    if (c >= '0' && c <= '9')
        return c - '0';
    if (c >= 'A' && c <= 'F')
        return c - 'A' + 10;
    if (c >= 'a' && c <= 'f')
        return c - 'a' + 10;
    return -1;
}

static bool is_separator(int c)
{
    return c == ' ' || c == '\t' || c == '\r' || c == '\n' || c == ':' || c == ',';
}

bool hex_decode(bytes_t text, struct vusim_buffer *out)
{
    for (size_t i = 0; i < text.len; i++) {
        bool is_no_break_space =
            text.data[i] == 0xC2 && i + 1 < text.len && text.data[i + 1] == 0xA0;
        i += is_no_break_space; /* as in what is copied from a specification */
        if (is_no_break_space || is_separator(text.data[i]))
            continue;
        if (text.data[i] == '0' && i + 2 < text.len && (text.data[i + 1] | 0x20) == 'x')
            i += strlen("0x");
        int high = hex_digit(text.data[i]);
        int low = ++i < text.len ? hex_digit(text.data[i]) : -1;
        if (high < 0 || low < 0)
            return false;
        buffer_put_number(out, (unsigned)(high << 4 | low), 1);
    }
    return !out->overflow;
}

void hex_encode(bytes_t bytes, char *out)
{
    static const char digits[] = "0123456789ABCDEF";
    for (size_t i = 0; i < bytes.len; i++) {
        *out++ = digits[bytes.data[i] >> 4];
        *out++ = digits[bytes.data[i] & 0x0F];
    }
    *out = '\0';
}

const char *file_hex_name(const struct vusim_file_info *info, char name[HEX_NAME_SIZE])
{
    bytes_t id = BYTES((uint8_t)(info->id >> 8), (uint8_t)info->id);
    hex_encode(info->aid.len > 0 ? bytes_slice(info->aid, 0, HEX_NAME_SIZE / 2) : id, name);
    return name;
}
