/* Dialling numbers on the card: TS 31.102 §4.4.2.3 and §5.3.2. */
#ifndef TERMINAL_MODEM_BOOK_H
#define TERMINAL_MODEM_BOOK_H

#include "apdu/coding.h"
#include "apdu/text.h"
#include "terminal/modem/files.h"

enum {
    VOLUME_COUNT_MAX = 16,
    WRITTEN_DIGITS_MAX = 2 * DIALLING_DIGITS_MAX, /* with one extension record */
    READ_DIGITS_MAX = 5 * DIALLING_DIGITS_MAX,
};

/* A file of numbers, and those that go with it. One that is missing has no records. */
struct volume {
    struct file numbers, extensions, control;
    uint8_t references[UINT8_MAX]; /* its record of EF.PBR, or zeros */
};

struct book {
    struct sim *sim;
    struct path df;
    bool has_references;
    unsigned size; /* in entries, which count from 1 */
    size_t volume_count;
    struct volume volumes[VOLUME_COUNT_MAX];
};

struct book_entry {
    bool is_used, is_hidden;
    uint8_t type; /* of number, and numbering plan */
    char digits[READ_DIGITS_MAX + 1];
    struct text name;
};

/* A DF.PHONEBOOK, as its EF.PBR has it */
enum at_result book_open_directory(struct book *book, struct sim *sim, struct path df);
enum at_result book_open_file(struct book *book, struct sim *sim, uint16_t df, uint16_t numbers,
                              uint16_t extensions);

/* What every entry has room for */
unsigned book_name_size(const struct book *book);
unsigned book_digit_count(const struct book *book);

enum at_result book_read(const struct book *book, unsigned index, struct book_entry *entry);
/* An entry that is not used deletes the one that is there. */
enum at_result book_write(const struct book *book, unsigned index, const struct book_entry *entry);

#endif
