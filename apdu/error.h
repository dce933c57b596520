/* The one error convention: return false, and leave a line for the user. */
#ifndef APDU_ERROR_H
#define APDU_ERROR_H

#include <stdarg.h>
#include <vusim.h>

/* What is not readable UTF-8 becomes '?', so that the message stays one line. */
__attribute__((format(printf, 2, 3))) void error_set(struct vusim_error *error, const char *format,
                                                     ...);
__attribute__((format(printf, 2, 0))) void error_set_from(struct vusim_error *error,
                                                          const char *format, va_list args);
/* Puts "CONTEXT: " before the message. */
__attribute__((format(printf, 2, 3))) void error_prefix(struct vusim_error *error,
                                                        const char *format, ...);

/* Macros, so that static analysis sees the false. */
#define FAIL(error, ...) (error_set(error, __VA_ARGS__), false)
#define FAIL_IN(error, ...) (error_prefix(error, __VA_ARGS__), false)
#define FAIL_NO_MEMORY(error) FAIL(error, NO_MEMORY)
#define NO_MEMORY "out of memory"

/* Whether that is its cause, so that the input must not be blamed */
bool error_is_no_memory(const struct vusim_error *error);

/* For the public functions, whose callers may give NULL. Valid until the enclosing block ends. */
#define OR_SCRATCH(error) ((error) ? (error) : &(struct vusim_error){0})

#endif
