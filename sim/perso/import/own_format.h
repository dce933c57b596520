/* A text that no importer knows: a profile in vusim's own format, or else a foreign file. */
#ifndef PERSO_OWN_FORMAT_H
#define PERSO_OWN_FORMAT_H

#include "document/document.h"

/* Fills the root of an empty document. A text that is meant as a profile gets YAML's own error,
 * and any other is refused for what it is. */
bool own_format_read(struct document *document, bytes_t text, struct vusim_error *error);

#endif
