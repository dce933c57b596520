/* This module imports the configuration of a software UE, whose simulated USIM becomes the card. */
#ifndef PERSO_UE_H
#define PERSO_UE_H

#include "perso/import/import.h"

/* This is a parsed configuration, which owns its tree and its list. */
struct ue_file {
    const struct ue_format *format;
    struct document tree;
    json_t *ues; /* A list with the map of each UE */
};

bool ue_recognises(bytes_t text);

/* Parses a text that ue_recognises has accepted. `file` needs ue_close even after a failure. */
bool ue_open(struct ue_file *file, const char *path, bytes_t text, struct vusim_error *error);
void ue_close(struct ue_file *file);

/* Fills import->document from the UE with this index, and sets import->line to that UE's line, or
 * to the line of a failure. */
bool ue_import(struct import *import, struct ue_file *file, size_t index,
               struct vusim_error *error);

#endif
