/*
 * This module tracks the files that a script changes. It refuses a change that TS 31.102 Annex A
 * advises against, and works out what the terminal must do about the others.
 */
#ifndef APPLETS_RFM_CHANGES_H
#define APPLETS_RFM_CHANGES_H

#include "apdu/bytes.h"

enum {
    CHANGED_COUNT_MAX = 32,
};

/* A consequence is what the terminal must do about a change. They are in order of effort. */
enum consequence {
    NOTHING,
    REREAD,
    INITIALISE,
    REREAD_ALL,
    RESET,
};

/* A structure of all zeros means that nothing has changed. */
struct changes {
    enum consequence consequence;
    /* Each is that EF.IMSI if it has new content, or NULL. */
    const vusim_file *gsm_imsi, *adf_imsi;
    size_t count;
    /*
     * The changed files, as originals. If more have changed, the consequence is at least
     * REREAD_ALL.
     */
    const vusim_file *files[CHANGED_COUNT_MAX];
};

/*
 * Adds the changes of the script's latest command. If one of them is forbidden, it undoes that
 * command and returns false.
 */
bool changes_admit(struct changes *changes, vusim_channel *remote);
bool changes_include(const struct changes *changes, const vusim_file *file);

/* If the script wrote a new IMSI, erases the old temporary identities from the location files. */
vusim_sw changes_forget_locations(const struct changes *changes, vusim_channel *channel);

#endif
