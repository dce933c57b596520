/* These functions read and write the files of a UICC or a SIM for the modem. A read leaves its
 * bytes in the `data` of `struct sim`. */
#ifndef TERMINAL_MODEM_FILES_H
#define TERMINAL_MODEM_FILES_H

#include "terminal/modem/selection.h"

struct file {
    struct path path;
    size_t size;
    unsigned record_length, record_count; /* 0 unless it has records */
    bool is_invalidated;                  /* in class A0 */
};

/* All these functions use the basic channel. For a missing file, the first returns CME_NOT_FOUND
 * and the second AT_OK; both leave its size and its count of records 0. */
enum at_result file_open(struct sim *sim, struct path path, struct file *file);
enum at_result file_open_optional(struct sim *sim, struct path path, struct file *file);

/* These two read or write exactly so many bytes, which are at most 255. */
enum at_result file_read(struct sim *sim, const struct file *file, size_t offset, size_t len);
enum at_result file_update(struct sim *sim, const struct file *file, size_t offset, bytes_t data);

enum at_result file_read_record(struct sim *sim, const struct file *file, unsigned number);
/* Fills the rest of the record with `filler`. */
enum at_result file_update_record(struct sim *sim, const struct file *file, unsigned number,
                                  bytes_t start, uint8_t filler);

/* `ins` is INS_ACTIVATE_FILE or INS_DEACTIVATE_FILE. */
enum at_result file_switch(struct sim *sim, const struct file *file, uint8_t ins);

#endif
