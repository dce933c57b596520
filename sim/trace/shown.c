#include "trace/shown.h"

#include <stdlib.h>

#include "apdu/hex.h"
#include "apdu/utf8.h"

struct shown shown_command(bytes_t command, unsigned secrets)
{
    /* In a malformed command, the fifth byte may be data. */
    size_t header = HEADER_SIZE + command_parse(command, &(struct vusim_command){0});
    return (struct shown){command, header, secrets & VUSIM_SECRET_COMMAND ? command.len : 0};
}

struct shown shown_response_data(bytes_t data, unsigned secrets)
{
    return (struct shown){data, 0, secrets & VUSIM_SECRET_RESPONSE ? data.len : 0};
}

static void encode_byte(struct shown shown, size_t index, char out[3])
{
    if (index >= shown.secret_start && index < shown.secret_end)
        memcpy(out, "**", 3);
    else
        hex_encode(bytes_slice(shown.bytes, index, 1), out);
}

void shown_print(struct shown shown, size_t start, size_t end, FILE *out)
{
    for (size_t i = start; i < end && i < shown.bytes.len; i++) {
        char digits[3];
        encode_byte(shown, i, digits);
        fputs(digits, out);
    }
}

json_t *shown_json(struct shown shown, bytes_t sw)
{
    char *text = malloc(2 * (shown.bytes.len + sw.len) + 1);
    if (!text)
        return NULL;
    for (size_t i = 0; i < shown.bytes.len; i++)
        encode_byte(shown, i, text + 2 * i);
    hex_encode(sw, text + 2 * shown.bytes.len);
    json_t *string = json_string(text);
    free(text);
    return string;
}

const char *shown_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

const char *shown_path(const vusim_file *file, char out[SHOWN_PATH_SIZE])
{
    if (!file)
        return NULL;
    char path[FILE_PATH_SIZE];
    char *end = out;
    for (const char *rest = file_path(file, path); *rest;) {
        size_t len = utf8_readable_length(rest);
        if (len > 0)
            end = mempcpy(end, rest, len);
        else
            end += snprintf(end, sizeof "\\xNN", "\\x%02X", (uint8_t)*rest);
        rest += len > 0 ? len : 1;
    }
    *end = '\0';
    return out;
}
