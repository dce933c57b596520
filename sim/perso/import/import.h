/* Importers turn other tools' files into a document in the format of docs/profiles.md. */
#ifndef PERSO_IMPORT_H
#define PERSO_IMPORT_H

#include "document/document.h"
#include "perso/profile/profile.h"

/* The settings that later layers give, as typed; NULL where they give none. */
struct subscriber_pick {
    const char *imsi, *iccid;
};

struct import {
    bytes_t input; /* unless the importer is binary: UTF-8 with LF line ends, and a NUL after it */
    struct subscriber_pick pick;
    bool changes_card;             /* one that exists */
    const struct entry *catalogue; /* its MF, for an importer that needs it */
    struct profile *profile;       /* for profile_alloc and import_note */
    struct document *document;     /* its root is an empty object, to be filled */
    size_t line;                   /* of a failure; 0 if it has none */
    bool is_failure_placed;        /* The message already starts with its file and line. */
};

struct importer {
    bool is_binary;
    bool (*recognises)(bytes_t input);
    bool (*read)(struct import *import, struct vusim_error *error);
};

extern const struct importer saip_importer, fsdump_importer, script_importer, csv_importer;
extern const struct importer saip_text_importer, ue_importer;

/* NULL if none recognises the input. */
const struct importer *importer_for(bytes_t input, bool is_binary);
/* Supplies the catalogue and the document's root. */
bool import_with(const struct importer *importer, struct import *import, struct vusim_error *error);

/* Whether a later layer gives this setting, so that the input's value for it need not be valid */
static inline bool import_is_replaced(const struct import *import, const char *key)
{
    return document_is_replaced(import->document, key);
}

/* Tells the user, in one line, what could not be carried over and what the card has instead. */
__attribute__((format(printf, 2, 3))) void import_note(const struct import *import,
                                                       const char *format, ...);
/* For what input_decode says */
void import_note_guess(const struct import *import, size_t guessed_line);

#endif
