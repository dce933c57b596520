/* The modem's way to the files of a UICC or a SIM. What is read is in the sim's `data`. */
#ifndef TERMINAL_MODEM_FILES_H
#define TERMINAL_MODEM_FILES_H

#include "terminal/modem/sim.h"

enum {
    ID_EF_DIR = 0x2F00,
    ID_DF_TELECOM = 0x7F10,
    ID_DF_GSM = 0x7F20,
    ID_DF_PHONEBOOK = 0x5F3A,
    ID_EF_ADN = 0x6F3A,
};

/* ADF.USIM, or DF.GSM */
uint16_t file_application(const struct sim *sim);

/* `path` must have room. */
struct path path_child(struct path path, uint16_t id);
bool path_equals(const struct path *a, const struct path *b);

/* These give the FCP or the header. A path without ids is the MF's. */
vusim_sw file_select(struct sim *sim, unsigned channel, const struct path *path);
/* Looks wherever the standards keep files with such an id. */
vusim_sw file_search(struct sim *sim, unsigned channel, uint16_t id);

struct file {
    struct path path;
    size_t size;
    unsigned record_length, record_count; /* 0 unless it has records */
    bool is_invalidated;                  /* in class A0 */
};

/* The rest is for the basic channel. A file that is not there gives CME_NOT_FOUND, and zeros. */
enum at_result file_open(struct sim *sim, struct path path, struct file *file);
enum at_result file_open_optional(struct sim *sim, struct path path, struct file *file);

/* Exactly so many bytes, which are at most 255 */
enum at_result file_read(struct sim *sim, const struct file *file, size_t offset, size_t len);
enum at_result file_update(struct sim *sim, const struct file *file, size_t offset, bytes_t data);

enum at_result file_read_record(struct sim *sim, const struct file *file, unsigned number);
/* Fills the rest of the record with `filler`. */
enum at_result file_update_record(struct sim *sim, const struct file *file, unsigned number,
                                  bytes_t start, uint8_t filler);

/* INS_ACTIVATE_FILE or INS_DEACTIVATE_FILE */
enum at_result file_switch(struct sim *sim, const struct file *file, uint8_t ins);

#endif
