/* What ue.c needs of each program's configuration, and what keys.c offers to translate one. */
#ifndef PERSO_UE_FORMAT_H
#define PERSO_UE_FORMAT_H

#include "perso/import/subscriber.h"

enum {
    UE_TEXT_SIZE = 64,
};

/* One UE while it is translated */
struct ue {
    struct import *import;
    struct node map;
    json_t *used; /* a list of the values that were taken */
};

struct ue_format {
    bool (*recognises)(bytes_t text);
    bool (*parse)(struct document *tree, bytes_t text, struct vusim_error *error);
    /* Whether a key at the top level holds a UE; if `is_flat`, whether the whole file is one. */
    bool (*marks_ue)(const char *key);
    bool is_flat;
    /* For picking one of several UEs. NULL if a file has only one. */
    void (*imsi_of)(struct node map, char imsi[UE_TEXT_SIZE]);
    bool (*translate)(struct ue *ue, struct vusim_error *error);
};

extern const struct ue_format ueransim_format, srsue_format, oai_nr_format, oai_lte_format;

/* A key may be GROUP.KEY, and is found in any letter case. A key without a value counts as absent,
 * and its node has no `json`. */
struct node ue_value(struct node map, const char *key);
/* Puts the key before the message, sets the import's line, and returns false. */
bool ue_fail(const struct ue *ue, const char *key, struct vusim_error *error);
size_t ue_line(const struct ue *ue, const char *key);

/* These mark the key as used, and leave their result alone if it is absent. */
bool ue_text(struct ue *ue, const char *key, const char **text, struct vusim_error *error);
bool ue_number(struct ue *ue, const char *key, uint64_t max, uint64_t *number,
               struct vusim_error *error);
bool ue_flag(struct ue *ue, const char *key, bool *flag, struct vusim_error *error);

/* Gives a setting the value of a key, if it is there. */
bool ue_take(struct ue *ue, const char *key, const char *setting, struct vusim_error *error);
/* Gives a setting a text that follows from a key. */
bool ue_set(struct ue *ue, const char *key, const char *setting, const char *text,
            struct vusim_error *error);

/* False only for a card that exists and lacks the file. Its keys are then left unused. */
bool ue_card_has(const struct ue *ue, const char *file);

/* A program's keys for the SUCI, and the home network key that it uses without them */
struct suci_keys {
    const char *routing_indicator, *scheme, *key, *key_id;
    const char *default_key; /* may be NULL */
    unsigned default_key_id;
};

bool ue_take_suci(struct ue *ue, const struct suci_keys *keys, struct vusim_error *error);

/* Notes the keys that were not taken. */
void ue_note_unused(const struct ue *ue);

#endif
