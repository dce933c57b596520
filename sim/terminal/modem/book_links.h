/* A terminal's duties to the other files of a DF.PHONEBOOK: TS 31.102 §4.4.2 and §5.3.1.
 * For a book that is a lone file, there are none. */
#ifndef TERMINAL_MODEM_BOOK_LINKS_H
#define TERMINAL_MODEM_BOOK_LINKS_H

#include "apdu/pbr.h"
#include "terminal/modem/book.h"

/* 0 if EF.PBR lists no such file */
uint16_t volume_file_id(const struct volume *volume, enum pbr_tag type, enum pbr_tag tag);

/* Second names, further numbers, e-mail addresses and groups */
enum at_result links_erase(const struct book *book, const struct volume *volume, unsigned record);

/* Gives a new entry its unique identifier. */
enum at_result links_identify(const struct book *book, const struct volume *volume,
                              unsigned record);
enum at_result links_count_change(const struct book *book);

#endif
