/*
 * This module parses configuration files in the syntaxes of srsRAN and OAI. Like yaml_read, each
 * reader fills the root of an empty document, and makes every scalar a text.
 */
#ifndef PERSO_CONFIG_TEXT_H
#define PERSO_CONFIG_TEXT_H

#include "document/document.h"

/* Reads one section of an INI file, as Boost's program_options does: the root gets a map under
 * that name. The other sections may hold anything. */
bool ini_read_section(struct document *document, bytes_t text, const char *section,
                      struct vusim_error *error);
bool ini_has_section(bytes_t text, const char *section);

/*
 * libconfig_read reads a text in libconfig's syntax, which must have a NUL after it. An @include is
 * not followed; the root then has the key LIBCONFIG_INCLUDE.
 */
#define LIBCONFIG_INCLUDE "@include"
bool libconfig_read(struct document *document, bytes_t text, struct vusim_error *error);

#endif
