/* These helpers read the requests of the ES10 functions that manage profiles, and answer them. */
#ifndef APPLETS_ISD_R_REQUEST_H
#define APPLETS_ISD_R_REQUEST_H

#include "apdu/der.h"
#include "applets/isd_r/es10.h"

enum {
    TAG_FUNCTION_RESULT = 0x80,
    RESULT_OK = 0,
    BIT_STRING_SIZE_MAX = 8,
};

/* This is der_read for a request. A failure has a note. */
static inline bool request_read(vusim_channel *channel, bytes_t request,
                                const struct der_field *fields, size_t count,
                                struct der_value *values)
{
    struct vusim_error error;
    if (der_read(&(struct der){0}, request, fields, count, values, &error))
        return true;
    vusim_note(channel, "the request is malformed: %s", error.message);
    return false;
}

#define REQUEST_READ(channel, request, fields, values)                                             \
    request_read(channel, request, fields, COUNT_OF(fields), values)

/* Returns the value of the member with this tag, which is empty if there is none. */
static inline bytes_t member_of(bytes_t members, uint32_t tag)
{
    bytes_t value;
    return tlv_find(members, tag, &value) ? value : NO_BYTES;
}

/* Returns the first 8 bits of a BIT STRING. pySim leaves out the count of unused bits. */
static inline unsigned first_bits(bytes_t bit_string)
{
    return (unsigned)bytes_to_number(bytes_slice(bit_string, bit_string.len > 1 ? 1 : 0, 1));
}

static inline void put_result(struct vusim_buffer *rsp, unsigned result)
{
    der_put_integer(rsp, TAG_FUNCTION_RESULT, result);
}

/* Answers with one of the function's own errors, and makes a note of why. */
#define DECLINE(channel, rsp, result, ...)                                                         \
    (put_result(rsp, result), REFUSE(channel, SW_OK, __VA_ARGS__))

#endif
