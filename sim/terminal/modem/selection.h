/* These functions select the files of a UICC or a SIM for the modem, by path or by id. */
#ifndef TERMINAL_MODEM_SELECTION_H
#define TERMINAL_MODEM_SELECTION_H

#include "terminal/modem/sim.h"

enum {
    ID_EF_DIR = 0x2F00,
    ID_DF_TELECOM = 0x7F10,
    ID_DF_GSM = 0x7F20,
    ID_DF_PHONEBOOK = 0x5F3A,
    ID_EF_ADN = 0x6F3A,
};

/* Returns the id of ADF.USIM, or that of DF.GSM for a 2G SIM. */
uint16_t file_application(const struct sim *sim);

/* `path` must have room for another id. */
struct path path_child(struct path path, uint16_t id);
bool path_equals(const struct path *a, const struct path *b);

/* Leaves the file's FCP, or its 2G header, in `sim->data`. A path without ids selects the MF. */
vusim_sw file_select(struct sim *sim, unsigned channel, const struct path *path);
/* Selects a file by its id alone, looking wherever the standards keep files with such an id. */
vusim_sw file_search(struct sim *sim, unsigned channel, uint16_t id);

/* A file that is deactivated or terminated is selected too, with a warning. */
bool sw_is_selected(vusim_sw sw);

#endif
