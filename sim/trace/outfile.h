/* An outfile is the file that a capture or a report goes to. It replaces only a file of its own
 * kind, and writing to it never keeps a card waiting. */
#ifndef TRACE_OUTFILE_H
#define TRACE_OUTFILE_H

#include <sys/stat.h>

#include "apdu/bytes.h"

struct outfile_kind {
    const char *name;
    bool is_private;
    bool (*recognises)(bytes_t start);
};

struct outfile {
    const struct outfile_kind *kind; /* NULL unless it is open */
    const char *path;
    int fd;
    struct stat status; /* as it was found */
    bool is_new, is_begun;
};

/* Makes the file if there is none. An earlier file stays as it is until the first write. */
bool outfile_open(struct outfile *file, const struct outfile_kind *kind, const char *path,
                  struct vusim_error *error);

/* Returns true if `other` is this very file or pipe. */
bool outfile_is(const struct outfile *file, const struct stat *other);

/* Appends all the bytes or none. For a pipe, that is true only up to PIPE_BUF bytes. Returns 0 or
 * an errno. */
int outfile_write(struct outfile *file, bytes_t bytes);

/* Both do nothing to an outfile that is not open. The second removes a file that outfile_open
 * made. */
void outfile_close(struct outfile *file);
void outfile_cancel(struct outfile *file);

#endif
