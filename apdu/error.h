/* A function that fails returns false, and leaves one line for the user in a `struct vusim_error`.
 * The bytes that vusim.h reserves after the text hold details for callers, which must never look
 * at the text. The details survive error_prefix and copying, and any other new text clears them. */
#ifndef APDU_ERROR_H
#define APDU_ERROR_H

#include <stdarg.h>
#include <vusim.h>

/* A cause has a code only if some caller treats it specially. */
enum error_code {
    ERROR_OTHER,
    ERROR_NO_MEMORY,
    ERROR_CARD_IN_USE, /* Another vusim has the card file open. */
};

/* These set the message. Anything that is not readable UTF-8 becomes '?', so that the message stays
 * one line. */
__attribute__((format(printf, 2, 3))) void error_set(struct vusim_error *error, const char *format,
                                                     ...);
__attribute__((format(printf, 2, 0))) void error_set_from(struct vusim_error *error,
                                                          const char *format, va_list args);
/* Puts "CONTEXT: " before the message. */
__attribute__((format(printf, 2, 3))) void error_prefix(struct vusim_error *error,
                                                        const char *format, ...);

/* Call error_set_code after the text has been set. */
void error_set_code(struct vusim_error *error, enum error_code code);
enum error_code error_code(const struct vusim_error *error);

/* Both make the error "out of memory". The second suits a variable's initial value. */
void error_set_no_memory(struct vusim_error *error);
struct vusim_error error_no_memory(void);

/* Returns whether memory was short, in which case the input must not be blamed. */
static inline bool error_is_no_memory(const struct vusim_error *error)
{
    return error_code(error) == ERROR_NO_MEMORY;
}

/* The first records that the message starts with this file's path, so that a caller can ask the
 * second whether it still has to name the file. */
void error_set_file(struct vusim_error *error, const char *path);
bool error_names_file(const struct vusim_error *error, const char *path);

/* These are macros, so that static analysis sees the false. */
#define FAIL(error, ...) (error_set(error, __VA_ARGS__), false)
#define FAIL_AS(error, code, ...)                                                                  \
    (error_set(error, __VA_ARGS__), error_set_code(error, code), false)
#define FAIL_IN(error, ...) (error_prefix(error, __VA_ARGS__), false)
#define FAIL_NO_MEMORY(error) (error_set_no_memory(error), false)

/* A public function's caller may give NULL for the error. The substitute is valid until the
 * enclosing block ends. */
#define OR_SCRATCH(error) ((error) ? (error) : &(struct vusim_error){0})

#endif
