#include "apdu/error.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "apdu/utf8.h"

enum {
    RESERVED_SIZE = 32, /* at the end of a message, so that vusim_error can grow */
    CONTEXT_LENGTH_MIN = 200,
};

/* The code is the last byte. An applet whose own text fills the message thus leaves ERROR_OTHER. */
struct details {
    uint8_t file[sizeof(uint64_t)]; /* A hash of the file's path, which is too long to keep here */
    uint8_t code;
};

_Static_assert(sizeof(struct details) <= RESERVED_SIZE, "the details fit behind any text");

enum {
    DETAILS_START = sizeof(struct vusim_error) - sizeof(struct details),
};

static struct details details_of(const struct vusim_error *error)
{
    struct details details;
    memcpy(&details, error->message + DETAILS_START, sizeof details);
    return details;
}

static void set_details(struct vusim_error *error, struct details details)
{
    memcpy(error->message + DETAILS_START, &details, sizeof details);
}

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
    set_details(error, (struct details){.code = ERROR_OTHER});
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
    set_details(error, details_of(&cause));
}

void error_set_code(struct vusim_error *error, enum error_code code)
{
    struct details details = details_of(error);
    details.code = (uint8_t)code;
    set_details(error, details);
}

enum error_code error_code(const struct vusim_error *error)
{
    return (enum error_code)details_of(error).code;
}

void error_set_no_memory(struct vusim_error *error)
{
    error_set(error, "out of memory");
    error_set_code(error, ERROR_NO_MEMORY);
}

struct vusim_error error_no_memory(void)
{
    struct vusim_error error;
    error_set_no_memory(&error);
    return error;
}

/* This is FNV-1a. */
static uint64_t hash_of(const char *path)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (; *path; path++)
        hash = (hash ^ (uint8_t)*path) * UINT64_C(0x100000001B3);
    return hash;
}

void error_set_file(struct vusim_error *error, const char *path)
{
    struct details details = details_of(error);
    memcpy(details.file, &(uint64_t){hash_of(path)}, sizeof details.file);
    set_details(error, details);
}

bool error_names_file(const struct vusim_error *error, const char *path)
{
    struct details details = details_of(error);
    return memcmp(details.file, &(uint64_t){hash_of(path)}, sizeof details.file) == 0;
}
