#include "terminal/replay/answer.h"

#include "trace/instruction.h"

enum {
    SW1_WARNING = 0x6200,
    SW1_WARNING_AFTER_CHANGE = 0x6300,
    SW1_DOWNLOAD_ERROR = 0x9E00, /* with a length (TS 51.011 §9.4.1) */
};

static bool only_announces(vusim_sw sw)
{
    return (sw & SW1_MASK) == SW_MORE_DATA || (sw & SW1_MASK) == SW_GSM_MORE_DATA;
}

static bool is_warning(vusim_sw sw)
{
    unsigned sw1 = sw & SW1_MASK;
    return sw1 == SW1_WARNING || sw1 == SW1_WARNING_AFTER_CHANGE || sw1 == SW1_DOWNLOAD_ERROR;
}

static size_t announced(vusim_sw sw)
{
    if (!only_announces(sw) && (sw & SW1_MASK) != SW1_DOWNLOAD_ERROR)
        return 0;
    return (uint8_t)sw ? (uint8_t)sw : RESPONSE_DATA_MAX;
}

static void append(struct answer *answer, bytes_t data)
{
    struct vusim_buffer out = BUFFER_OF(answer->data);
    out.len = answer_data(answer).len;
    buffer_put(&out, bytes_slice(data, 0, out.capacity - out.len));
    answer->len += data.len;
}

void answer_start(struct answer *answer, bytes_t command, bytes_t data, vusim_sw sw)
{
    answer->len = 0;
    append(answer, data);
    answer->sw = sw;
    answer->waiting = announced(sw);
    /* After a warning, the terminal asks for the data unprompted. */
    answer->may_go_on =
        answer->waiting > 0 || (is_warning(sw) && command.len > HEADER_SIZE + 1 && data.len == 0);
    answer->has_gone_on = false;
}

void answer_go_on(struct answer *answer, uint8_t cla, bytes_t data, vusim_sw sw)
{
    if (asks_for_other_le(cla, sw))
        return;
    append(answer, data);
    /* TS 51.011 §9.1: what the terminal did not ask for is not offered again. */
    bool leaves_some = cla == VUSIM_CLASS_GSM && !sw_is_error(sw) && data.len < answer->waiting;
    answer->waiting = leaves_some ? answer->waiting - data.len : announced(sw);
    if (!is_warning(answer->sw))
        answer->sw = sw;
    answer->may_go_on = announced(sw) > 0;
    answer->has_gone_on = true;
}

void answer_cut(struct answer *answer, size_t len)
{
    if (answer->len > len) {
        answer->waiting += answer->len - len;
        answer->len = len;
    }
}

bytes_t answer_data(const struct answer *answer)
{
    return bytes_slice(BYTES_OF(answer->data), 0, answer->len);
}

vusim_sw answer_outcome(const struct answer *answer)
{
    return only_announces(answer->sw) ? SW_OK : answer->sw;
}
