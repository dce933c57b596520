/* These functions convert text to and from the character set that the client has chosen (TS 27.007
 * §5.5). */
#ifndef TERMINAL_MODEM_CHARSET_H
#define TERMINAL_MODEM_CHARSET_H

#include "apdu/text.h"
#include "terminal/modem/state.h"

/* This holds any text once it is escaped. A character has up to three bytes, each with an
 * escape. */
struct quotable {
    char text[(sizeof "\\00" - 1) * 3 * TEXT_LENGTH_MAX + 1];
};

enum at_result charset_read(const struct modem *modem, bytes_t string, struct text *text);

/* Nothing in the result can end a string or a line. A character that the set lacks becomes a
 * question mark. */
void charset_write(const struct modem *modem, const struct text *text, struct quotable *out);

#endif
