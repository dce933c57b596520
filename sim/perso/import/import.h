/*
 * An importer turns another tool's file into a document in the format of
 * docs/reference/profiles.md. This module finds the right importer, and runs it.
 */
#ifndef PERSO_IMPORT_H
#define PERSO_IMPORT_H

#include "apdu/pe_status.h"
#include "document/document.h"
#include "perso/profile/profile.h"

/*
 * These pick one of a file's subscribers. They are the settings that later layers give, as typed,
 * or NULL where those give none.
 */
struct subscriber_pick {
    const char *imsi, *iccid;
};

struct import {
    /* Unless the importer is binary, this is UTF-8 with LF line ends and a NUL after it. */
    bytes_t input;
    struct subscriber_pick pick;
    bool changes_card;             /* The import changes a card that already exists. */
    const struct entry *catalogue; /* The catalogue's MF, for an importer that needs it */
    struct profile *profile;       /* The profile that owns the import's memory and notes */
    /* The importer fills its root, which starts as an empty object. */
    struct document *document;
    size_t line;            /* The line of a failure, or 0 if it has none */
    bool is_failure_placed; /* The message already starts with its file and line. */
    /* An eUICC sets this to learn which element of a package fails. One that is `mandated` must
     * then be known. */
    struct pe_status *pe_status;
};

struct importer {
    bool is_binary;
    bool (*recognises)(bytes_t input);
    bool (*read)(struct import *import, struct vusim_error *error);
};

extern const struct importer saip_importer, fsdump_importer, script_importer, csv_importer;
extern const struct importer saip_text_importer, ue_importer;

/* Returns the first importer that recognises the input, or NULL if none does. */
const struct importer *importer_for(bytes_t input, bool is_binary);
/* Sets the import's catalogue and its document's root, and then runs the importer. */
bool import_with(const struct importer *importer, struct import *import, struct vusim_error *error);

/* Returns whether a later layer gives this setting, so that the input's value need not be valid. */
static inline bool import_is_replaced(const struct import *import, const char *key)
{
    return document_is_replaced(import->document, key);
}

/* Tells the user, in one line, what could not be carried over and what the card has instead. */
__attribute__((format(printf, 2, 3))) void import_note(const struct import *import,
                                                       const char *format, ...);
/*
 * Tells the user that the file's encoding was guessed, unless input_decode's `guessed_line` is 0.
 */
void import_note_guess(const struct import *import, size_t guessed_line);

#endif
