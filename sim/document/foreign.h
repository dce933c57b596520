/*
 * This module recognises files in formats that vusim does not read. A refusal says what the file
 * looks like, and lists the formats that are read.
 */
#ifndef DOCUMENT_FOREIGN_H
#define DOCUMENT_FOREIGN_H

#include "apdu/bytes.h"

#define NOT_TEXT "binary data that is not text"

/* Writes the refusal, and returns false. `what` completes the sentence "it looks like …". */
bool foreign_refuse(const char *what, struct vusim_error *error);

/* Refuses a file whose first bytes are those of an archive, a document, a capture or the like. */
bool check_not_foreign(bytes_t bytes, struct vusim_error *error);

/* Refuses a Java Card applet, whether as a CAP file or as the load file that is made from one. */
bool check_not_cap(bytes_t bytes, struct vusim_error *error);

/* Returns what a text looks like, as a phrase for foreign_refuse, or NULL if it cannot tell. */
const char *foreign_text_kind(bytes_t text);

#endif
