/*
 * This module converts the bytes of a file, or of one record, to named fields and back. A layout
 * describes one such format, and docs/reference/fields.md lists them all.
 */
#ifndef CODEC_LAYOUT_H
#define CODEC_LAYOUT_H

#include <jansson.h>

#include "apdu/bytes.h"

struct layout;

#define TREE_KEY "objects" /* The field that holds a file as a tree of objects */

/* Returns the layout that the catalogue's key `layout` calls `name`, or NULL if there is none. */
const struct layout *layout_named(const char *name);

/*
 * Returns the layout to use for the field `key`. That is `layout` itself, unless the key is
 * `objects` and the file can also be taken as a tree, as EF.NASCONFIG can.
 */
const struct layout *layout_with_key(const struct layout *layout, const char *key);

/*
 * Decodes the bytes into a new JSON object, which the caller owns. The object is empty if the
 * content is unused. If the bytes break their clause, the result is NULL, and `error` names the
 * field and the reason.
 */
json_t *layout_decode(const struct layout *layout, bytes_t bytes, struct vusim_error *error);

/*
 * Encodes `fields` into the `size` bytes of `out`. Those must hold the old content, or FF, because
 * whatever no field describes is kept where possible. A number or a flag may also be given as text,
 * as in YAML. On failure, `error` names the field and what was expected, and `culprit` points to
 * the value at fault.
 */
bool layout_encode(const struct layout *layout, const json_t *fields, uint8_t *out, size_t size,
                   const json_t **culprit, struct vusim_error *error);

#endif
