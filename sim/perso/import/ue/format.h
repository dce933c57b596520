/*
 * This header says what ue.c needs to know of each program's configuration, and declares the
 * helpers in keys.c with which a format translates one.
 */
#ifndef PERSO_UE_FORMAT_H
#define PERSO_UE_FORMAT_H

#include "perso/import/subscriber.h"

enum {
    UE_TEXT_SIZE = 64,
};

/* This is one UE while it is being translated. */
struct ue {
    struct import *import;
    struct node map;
    json_t *used; /* A list of the values that have been taken */
};

struct ue_format {
    bool (*recognises)(bytes_t text);
    bool (*parse)(struct document *tree, bytes_t text, struct vusim_error *error);
    /*
     * Returns whether a key at the top level holds a UE. With `is_flat`, it returns whether the key
     * shows that the whole file is one UE.
     */
    bool (*marks_ue)(const char *key);
    bool is_flat;
    /*
     * Gives a UE's IMSI, to pick one of several. It is NULL if the format has only one UE to a
     * file.
     */
    void (*imsi_of)(struct node map, char imsi[UE_TEXT_SIZE]);
    bool (*translate)(struct ue *ue, struct vusim_error *error);
};

extern const struct ue_format ueransim_format, srsue_format, oai_nr_format, oai_lte_format;

/*
 * Returns the value of a key, which may be GROUP.KEY and is found in any letter case. A key without
 * a value counts as absent, and the node's `json` is then NULL.
 */
struct node ue_value(struct node map, const char *key);
/* Puts the key before the message, sets the import's line, and returns false. */
bool ue_fail(const struct ue *ue, const char *key, struct vusim_error *error);
size_t ue_line(const struct ue *ue, const char *key);

/*
 * These read a key's value and mark it as used. If the key is absent, they leave their result
 * alone.
 */
bool ue_text(struct ue *ue, const char *key, const char **text, struct vusim_error *error);
bool ue_number(struct ue *ue, const char *key, uint64_t max, uint64_t *number,
               struct vusim_error *error);
bool ue_flag(struct ue *ue, const char *key, bool *flag, struct vusim_error *error);

/* Gives a setting the value of a key, if the UE has that key. */
bool ue_take(struct ue *ue, const char *key, const char *setting, struct vusim_error *error);
/* Gives a setting a text that was derived from `key`. An error is reported at that key. */
bool ue_set(struct ue *ue, const char *key, const char *setting, const char *text,
            struct vusim_error *error);

/*
 * Returns false only if the import changes an existing card that lacks the file. The keys for that
 * file are then left unused.
 */
bool ue_card_has(const struct ue *ue, const char *file);

/*
 * These are the names of a program's keys for the SUCI, and the home network's public key that the
 * program uses by default.
 */
struct suci_keys {
    const char *routing_indicator, *scheme, *key, *key_id;
    const char *default_key; /* It is NULL if the program has no default. */
    unsigned default_key_id;
};

bool ue_take_suci(struct ue *ue, const struct suci_keys *keys, struct vusim_error *error);

/* Tells the user which keys were not taken. */
void ue_note_unused(const struct ue *ue);

#endif
