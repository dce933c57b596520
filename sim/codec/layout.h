/* The bytes of a file, or of one record, as named fields. docs/fields.md lists them. */
#ifndef CODEC_LAYOUT_H
#define CODEC_LAYOUT_H

#include <jansson.h>

#include "apdu/bytes.h"

struct layout;

/* As the catalogue's key `layout` names it; NULL if there is none. */
const struct layout *layout_named(const char *name);

/* A new object, which is empty for content that is unused. NULL for bytes that break their clause,
 * with the field and the reason in `error`. */
json_t *layout_decode(const struct layout *layout, bytes_t bytes, struct vusim_error *error);

/* Makes the `size` bytes of `out` mean `fields`. They must hold the content so far, or FF: what no
 * field tells stays as it is where it can. A number or a flag may also be a text, as in YAML.
 * A failure names the field and what was expected, and sets `culprit` to the value at fault. */
bool layout_encode(const struct layout *layout, const json_t *fields, uint8_t *out, size_t size,
                   const json_t **culprit, struct vusim_error *error);

#endif
