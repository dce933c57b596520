/* DER values, read against a table of their fields. */
#ifndef APDU_DER_H
#define APDU_DER_H

#include <vusim.h>

#include "apdu/tlv.h"

enum {
    DER_INTEGER = 0x02,
    DER_OCTET_STRING = 0x04,
    DER_SEQUENCE = 0x30,
};

/* Where reading stands, so that a failure can give its offset. */
struct der {
    const uint8_t *at;
};

enum der_flag {
    DER_OPTIONAL = 0,
    DER_REQUIRED = 1,
    DER_NUMBER = 2, /* an INTEGER, whose bounds are those of its value, not of its length */
};

struct der_field {
    const char *name;
    uint32_t tag;
    unsigned flags;
    size_t min, max;
};

struct der_value {
    bool present;
    bytes_t bytes;
};

/* Takes the next object from `rest`, which must have one. */
bool der_next(struct der *der, bytes_t *rest, struct tlv *object, struct vusim_error *error);
/* The same for an item of a SEQUENCE OF, which must be such a field. */
bool der_take(struct der *der, bytes_t *rest, const struct der_field *field, bytes_t *value,
              struct vusim_error *error);

/* Fills a value for each field of a SEQUENCE. Other tags are extensions, and are passed over. */
bool der_read(struct der *der, bytes_t sequence, const struct der_field *fields, size_t count,
              struct der_value *values, struct vusim_error *error);
#define DER_READ(der, sequence, fields, values, error)                                             \
    der_read(der, sequence, fields, COUNT_OF(fields), values, error)

static inline uint64_t der_number(struct der_value value, uint64_t if_absent)
{
    return value.present ? bytes_to_number(value.bytes) : if_absent;
}

#endif
