/* This module reads and writes documents as YAML text. */
#ifndef DOCUMENT_YAML_TEXT_H
#define DOCUMENT_YAML_TEXT_H

#include <stdio.h>

#include "document/document.h"

/* Fills the root of an empty document from UTF-8. Every scalar but null becomes a text, so digits
 * keep their leading zeros. */
bool yaml_read(struct document *document, bytes_t text, struct vusim_error *error);

/*
 * Writes a tree as YAML. It quotes every string that some YAML reader could take for another type.
 */
bool yaml_write(json_t *root, FILE *out, struct vusim_error *error);

#endif
