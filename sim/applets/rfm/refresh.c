#include "applets/rfm/refresh.h"

#include "apdu/cat.h"
#include "apdu/status.h"
#include "applets/rfm/paths.h"
#include "applets/rfm/rfm.h"
#include "privileged.h"

enum {
    FILE_LIST_SIZE_MAX = 224, /* leaves room for the rest of the command */
};

static const uint8_t modes[] = {
    [REREAD] = CAT_FILE_CHANGE,
    [INITIALISE] = CAT_INIT_AND_FILE_CHANGE,
    [REREAD_ALL] = CAT_INIT_AND_FULL_FILE_CHANGE,
    [RESET] = CAT_UICC_RESET,
};

static void put_refresh(enum consequence consequence, bytes_t files, struct vusim_buffer *out)
{
    size_t begun = cat_begin_command(out, CAT_REFRESH, modes[consequence], CAT_TERMINAL);
    if (files.len > 0)
        tlv_put(out, CAT_REQUIRED | CAT_FILE_LIST, files);
    tlv_end(out, begun);
}

static vusim_sw send(vusim_channel *channel, bytes_t command)
{
    if (vusim_proactive_is_offered(channel, command))
        return vusim_proactive_send(channel, command);
    vusim_note(channel, "no REFRESH for this terminal, as it does not offer that");
    return SW_OK;
}

/* A 2G terminal knows no ADF, and any other goes to the USIM for what DF.GSM only links to. */
static bool is_terminals_path(const vusim_channel *channel, const vusim_file *file)
{
    const vusim_file *top = rfm_top(file);
    if (rfm_id(top) == RFM_ADF)
        return top == rfm_usim(channel) && !vusim_terminal_is_gsm(channel);
    return rfm_id(top) != RFM_DF_GSM || vusim_terminal_is_gsm(channel) ||
           vusim_file_original(file) == file;
}

/* TS 102 223 §8.18 */
static void put_file_list(const vusim_channel *channel, const struct changes *changes,
                          struct vusim_buffer *out)
{
    const vusim_file *file;
    buffer_put_number(out, 0, 1);
    for (size_t i = 0; (file = vusim_file_at(channel, i)); i++) {
        if (changes_include(changes, file) && is_terminals_path(channel, file)) {
            out->data[0]++;
            buffer_put_number(out, RFM_MF, RFM_ID_SIZE);
            rfm_put_path(out, file);
        }
    }
}

/* Nothing if the terminal knows none of the files */
static void put_fitting_refresh(const vusim_channel *channel, const struct changes *changes,
                                struct vusim_buffer *out)
{
    uint8_t bytes[FILE_LIST_SIZE_MAX];
    struct vusim_buffer files = BUFFER_OF(bytes);
    if (changes->consequence >= REREAD_ALL) {
        put_refresh(changes->consequence, NO_BYTES, out);
        return;
    }
    put_file_list(channel, changes, &files);
    if (files.overflow)
        put_refresh(REREAD_ALL, NO_BYTES, out);
    else if (bytes[0] > 0)
        put_refresh(changes->consequence, buffer_bytes(&files), out);
}

vusim_sw refresh_raise(vusim_channel *channel, const struct changes *changes, bool has_its_own)
{
    uint8_t bytes[CAT_COMMAND_SIZE_MAX];
    struct vusim_buffer command = BUFFER_OF(bytes);
    if (changes->consequence != NOTHING &&
        !bytes_to_number(vusim_object_read(channel, OBJECT_OTA_NO_REFRESH)))
        put_fitting_refresh(channel, changes, &command);
    if (command.len == 0)
        return SW_OK;
    vusim_proactive_send_aside(channel, buffer_bytes(&command));
    return has_its_own ? SW_OK : send(channel, buffer_bytes(&command));
}

/* A terminal that cannot reset the card, as oFono cannot, would else go on with the old IMSI. */
vusim_sw refresh_follow_up(vusim_channel *channel, const struct vusim_toolkit_event *response)
{
    struct cat_message sent;
    bool reset_failed = cat_read_command(response->command, &sent) && sent.type == CAT_REFRESH &&
                        sent.qualifier == CAT_UICC_RESET &&
                        response->result >= CAT_BEYOND_CAPABILITIES;
    if (!reset_failed)
        return SW_OK;
    uint8_t bytes[CAT_COMMAND_SIZE_MAX];
    struct vusim_buffer command = BUFFER_OF(bytes);
    put_refresh(REREAD_ALL, NO_BYTES, &command);
    return send(channel, buffer_bytes(&command));
}
