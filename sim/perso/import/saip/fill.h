/*
 * This module fills a new EF: first with a pattern, and then with what the package writes over it
 * (§8.3.2).
 */
#ifndef PERSO_SAIP_FILL_H
#define PERSO_SAIP_FILL_H

#include "perso/import/saip/package.h"

/*
 * A pattern fills the file or each record with `head`, then `unit` over and over (FF if that is
 * empty), and then `tail`.
 */
struct pattern {
    bytes_t head, unit, tail;
    bool spans_records; /* The pattern is for the whole file, even if that has records. */
};

/*
 * This is a list of commands. The types File and FileManagement give fillFileOffset and
 * fillFileContent different tags, so the list carries its own.
 */
struct commands {
    bytes_t rest;
    uint32_t offset_tag, content_tag;
};

/*
 * Returns how far into a file the fillFileOffset and fillFileContent at the front of the list
 * reach.
 */
size_t fill_extent(struct commands commands);

bool fill_with_pattern(struct package *package, struct saip_file *file, struct pattern pattern,
                       struct vusim_error *error);
/*
 * Takes those commands from the front of the list, and carries them out. `file` is NULL if none is
 * selected.
 */
bool fill_by_commands(struct package *package, struct saip_file *file, struct commands *commands,
                      struct vusim_error *error);

#endif
