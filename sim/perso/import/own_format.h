/*
 * This module reads a text that no importer recognises, which is either a profile in vusim's own
 * format or a foreign file.
 */
#ifndef PERSO_OWN_FORMAT_H
#define PERSO_OWN_FORMAT_H

#include "document/document.h"

/*
 * Fills the root of an empty document. If the text is meant as a profile but is not valid YAML, the
 * error is YAML's own. Any other text is refused with a message that says what it looks like.
 */
bool own_format_read(struct document *document, bytes_t text, struct vusim_error *error);

#endif
