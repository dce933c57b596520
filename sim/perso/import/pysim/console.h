/* Text as pySim-shell prints and takes it. */
#ifndef PERSO_IMPORT_CONSOLE_H
#define PERSO_IMPORT_CONSOLE_H

#include "apdu/bytes.h"
#include "document/value.h"

/* Each of these takes its item from the front of `rest`, and is false if there is none. */

/* Without white space at either end */
bool take_line(bytes_t *rest, bytes_t *line);
/* Without the quotes that it may have. A word that starts with '#' ends the line. */
bool take_word(bytes_t *rest, bytes_t *word);
/* In any letter case, and with the white space after it */
bool take_prefix(bytes_t *rest, const char *prefix);
bool take_prompt(bytes_t *rest);

bytes_t trimmed(bytes_t text);
/* In any letter case */
bool word_is(bytes_t word, const char *expected);
bool has_prefix(bytes_t text, const char *prefix);
/* What follows the first `marker`; false if there is none. */
bool find_after(bytes_t text, const char *marker, bytes_t *after);
/* All up to the first `stop` */
bytes_t text_before(bytes_t text, char stop);
/* The word as a string in `text`, which is empty if the word does not fit. */
const char *word_to_text(bytes_t word, char text[SCALAR_TEXT_SIZE]);
/* Decimal, or hex after 0x */
bool word_to_number(bytes_t word, uint32_t min, uint32_t max, uint32_t *number,
                    struct vusim_error *error);
/* The same for a whole tag of BER-TLV */
bool word_to_tag(bytes_t word, uint32_t *tag, struct vusim_error *error);

/* A command without the "> FILE" or "| PROGRAM" that takes its output, and without a final ';' */
bytes_t without_redirection(bytes_t line);
bool check_no_more(bytes_t arguments, struct vusim_error *error);

struct script_option {
    const char *name;
    bool is_flag, is_given;
    bytes_t value;
};

/* Sorts a command's arguments into options and operands. Operands that are missing are empty. */
bool read_options(bytes_t arguments, struct script_option *options, size_t option_count,
                  bytes_t *operands, size_t operand_count, struct vusim_error *error);

#endif
