#include "terminal/modem/command.h"

enum at_result say(const struct request *request, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    enum at_result result = output_text(&request->modem->output, format, values);
    va_end(values);
    return result;
}

enum at_result take_typed(const struct request *request, bool has_lines, bytes_t *typed)
{
    struct prompt *prompt = &request->modem->prompt;
    if (prompt->state != PROMPT_ENDED) {
        *prompt = (struct prompt){.has_lines = has_lines};
        return AT_PROMPT;
    }
    *typed = bytes_slice(BYTES_OF(prompt->text), 0, prompt->len);
    if (prompt->len > PROMPT_SIZE_MAX)
        return has_lines ? CMS_INVALID_TEXT : CMS_INVALID_PDU;
    return AT_OK;
}

/* TS 27.007 has no such notice. This is the one that oFono's phonesim driver knows. */
void post_card_state(struct modem *modem)
{
    if ((modem->owes_removal || !modem_has_card_to_show(modem)) && modem->shows_card)
        output_notice(&modem->notices, "+USIMSTATE: 0");
    if (modem_has_card_to_show(modem) && (modem->owes_removal || !modem->shows_card))
        output_notice(&modem->notices, "+USIMSTATE: 1");
    modem->shows_card = modem_has_card_to_show(modem);
    modem->owes_removal = false;
}

bool post_notice(struct modem *modem, const char *text)
{
    bool can_post = modem->has_client && modem->notices.len + modem->output.len < OUTPUT_SIZE_MAX;
    if (!can_post)
        return false;
    post_card_state(modem);
    output_notice(&modem->notices, text);
    return true;
}
