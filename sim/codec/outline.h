/* This module lists the fields that a layout takes, for someone who wants to fill an empty file. */
#ifndef CODEC_OUTLINE_H
#define CODEC_OUTLINE_H

#include "codec/layout.h"

/*
 * Returns a map from each field's name to its description, which docs/reference/fields.md explains.
 * The caller owns it, and gets NULL if memory is short.
 */
json_t *layout_outline(const struct layout *layout);

#endif
