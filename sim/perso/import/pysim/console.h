/*
 * This module splits text into lines, words and options, as pySim-shell prints and takes it. The
 * spans that it returns point into the caller's text.
 */
#ifndef PERSO_IMPORT_CONSOLE_H
#define PERSO_IMPORT_CONSOLE_H

#include "apdu/bytes.h"
#include "document/value.h"

/*
 * Each take_ function takes its item from the front of `rest`, and returns false if there is none.
 */

/* Takes a line, without the white space at its ends. */
bool take_line(bytes_t *rest, bytes_t *line);
/* Takes a word, without any quotes around it. A word that starts with '#' ends the line. */
bool take_word(bytes_t *rest, bytes_t *word);
/* Takes `prefix` in any letter case, together with the white space after it. */
bool take_prefix(bytes_t *rest, const char *prefix);
bool take_prompt(bytes_t *rest);

bytes_t trimmed(bytes_t text);
/* These two compare in any letter case. */
bool word_is(bytes_t word, const char *expected);
bool has_prefix(bytes_t text, const char *prefix);
/* Gives what follows the first `marker`, or returns false if the text has none. */
bool find_after(bytes_t text, const char *marker, bytes_t *after);
/* Returns the text up to the first `stop`, or all of it if it has none. */
bytes_t text_before(bytes_t text, char stop);
/*
 * Copies the word into `text` as a string, which is empty if the word does not fit. Returns `text`.
 */
const char *word_to_text(bytes_t word, char text[SCALAR_TEXT_SIZE]);
/* Parses a decimal number, or a hex one after 0x. */
bool word_to_number(bytes_t word, uint32_t min, uint32_t max, uint32_t *number,
                    struct vusim_error *error);
/* Parses such a number, which must be a whole BER-TLV tag. */
bool word_to_tag(bytes_t word, uint32_t *tag, struct vusim_error *error);

/*
 * Returns a command without the "> FILE" or "| PROGRAM" that takes its output, and without a final
 * ';'.
 */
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
