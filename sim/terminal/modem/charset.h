/* Text in the character set that the client has chosen: TS 27.007 §5.5. */
#ifndef TERMINAL_MODEM_CHARSET_H
#define TERMINAL_MODEM_CHARSET_H

#include "apdu/text.h"
#include "terminal/modem/modem.h"

/* Three bytes of UTF-8 may each need an escape. */
struct quotable {
    char text[(sizeof "\\00" - 1) * 3 * TEXT_LENGTH_MAX + 1];
};

enum at_result charset_read(const struct modem *modem, bytes_t string, struct text *text);

/* Nothing in it can end a string or a line. What the set lacks becomes a question mark. */
void charset_write(const struct modem *modem, const struct text *text, struct quotable *out);

#endif
