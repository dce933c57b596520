#include "apdu/error.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "apdu/utf8.h"

enum {
    RESERVED_SIZE = 32, /* at the end of a message, so that vusim_error can grow */
    CONTEXT_LENGTH_MIN = 200,
};

/* A message starts with its subject, such as a path, and ends with the cause and the remedy. So one
 * that is too long loses its middle. */
void error_set_from(struct vusim_error *error, const char *format, va_list args)
{
    const size_t size = sizeof error->message - RESERVED_SIZE;
    va_list again;
    va_copy(again, args);
    char *whole;
    int len = vsnprintf(error->message, size, format, args);
    if (len >= (int)size && vasprintf(&whole, format, again) == len) {
        size_t room = size - CONTEXT_LENGTH_MIN;
        snprintf(error->message + CONTEXT_LENGTH_MIN, room, "...%s",
                 whole + len - (room - sizeof "..."));
        free(whole);
    }
    va_end(again);
    utf8_make_readable(error->message);
}

void error_set(struct vusim_error *error, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    error_set_from(error, format, args);
    va_end(args);
}

void error_prefix(struct vusim_error *error, const char *format, ...)
{
    struct vusim_error context;
    struct vusim_error cause = *error;
    va_list args;
    va_start(args, format);
    error_set_from(&context, format, args);
    va_end(args);
    /* A long context, such as a path, must not push the cause out. */
    int room =
        (int)(sizeof cause.message - RESERVED_SIZE - sizeof "...: ") - (int)strlen(cause.message);
    room = room < CONTEXT_LENGTH_MIN ? CONTEXT_LENGTH_MIN : room;
    bool is_cut = (int)strlen(context.message) > room;
    error_set(error, "%.*s%s: %s", room, context.message, is_cut ? "..." : "", cause.message);
}

bool error_is_no_memory(const struct vusim_error *error)
{
    const char *found = strstr(error->message, NO_MEMORY);
    return found && strcmp(found, NO_MEMORY) == 0;
}
