/* A profile describes a card: its files, settings, services and objects. It is merged from
 * documents, each of which is a layer over those that it extends. Layers are counted from 1. The
 * profile owns all that is allocated for it, until profile_free. */
#ifndef PERSO_PROFILE_PROFILE_H
#define PERSO_PROFILE_PROFILE_H

#include "document/document.h"
#include "fs/fs.h"
#include "perso/profile/rule.h"
#include "perso/profile/settings.h"

enum {
    NAME_LENGTH_MAX = 48,
    ENTRY_DEPTH_MAX = 16,
    NAME_BUCKET_COUNT = 1021,
    PATH_SIZE = ENTRY_DEPTH_MAX * (NAME_LENGTH_MAX + 1),
};

/* The value of one layer's key `content` */
struct edit {
    const struct edit *earlier;
    struct node content;
    const char *text; /* The prebuilt profile has the value as this JSON, and no `content`. */
    unsigned layer;
    size_t length, records; /* that the file had then */
};

/* What a profile says about one file */
struct definition {
    enum vusim_structure structure;
    uint16_t id;
    bytes_t aid;
    const char *label;
    unsigned listing_layer; /* the latest that gave one of these two */
    bytes_t listed_aid;     /* that it had before */
    size_t size, record_length, records;
    uint8_t sfi;
    enum vusim_life_cycle life_cycle;
    bool secret;
    enum advice advice; /* not of a link */
    struct rule rule;
    bool rule_is_new; /* A layer has changed the rule that the card's file had. */
    bytes_t fcp;      /* if given; it is kept as far as it agrees with the members above */
    const struct entry *original; /* of a link, which has its body from that */

    /* The content starts as that of a card's file, as a pattern for the file or for each record, or
     * as FF..FF. */
    const vusim_file *stored;
    const char *content;
    const struct edit *pattern; /* that gave `content` */
    const struct edit *edits;   /* on top of that, the latest first */
    bool fills_with_zeros;      /* where a pattern is too short */
    unsigned content_layer;     /* the latest that replaced all of it */

    /* These four tell what users' layers have said, for the services that they switch on. */
    unsigned structure_layer; /* The latest layer that stated the structure */
    unsigned shape_layer;     /* The latest that stated the size, the SFI or the life cycle */
    unsigned change_layer; /* The latest that changed the content of a file that it found there */
    const struct definition *unchanged; /* The file before the first such change, or NULL */

    const char *layout, *description;
    const uint16_t *services; /* the numbers of those that call for the file, and a 0; or NULL */
};

struct entry {
    const char *name;
    uint32_t path_hash; /* picks its bucket of the profile's `by_name` */
    struct entry *parent, *first_child, *next_sibling, *next_in_bucket;
    struct entry
        *next; /* of all entries: a parent before its files, an original before its links */
    struct node origin; /* where it was last mentioned */
    unsigned layer;     /* in which */
    struct definition definition;
    const struct entry *standard; /* what the catalogue has in its place, unless it is from there */
    vusim_file *source_file;      /* the card's file that it was made from */
    bool removed;

    /* While a card is built */
    struct blob content;
    uint8_t rule_reference[ID_SIZE + 1]; /* zeros for a rule that stands in the FCP */
    uint8_t universal_record;            /* of the same EF.ARR, for the security environment SE00 */
    uint8_t named_records[(UINT8_MAX + 1) /
                          8]; /* of an EF.ARR: a bit for each that a given FCP names */
    vusim_file *file;
};

struct service_switch {
    struct service_switch *next;
    struct node origin;
    unsigned number, layer;
    bool on;
    bool is_users; /* It is not from a built-in profile. */
};

/* A persistent object, given as its bytes */
struct raw_object {
    struct raw_object *next;
    const char *name;
    bytes_t value;
    unsigned layer;
};

struct profile {
    struct allocation *allocations;
    struct document *documents;
    unsigned layer;
    bool is_catalogue; /* The catalogue cannot take files from itself while it is read. */

    struct entry *mf, *last_entry;
    size_t entry_count;
    struct entry *by_name[NAME_BUCKET_COUNT];
    struct entry *removed; /* in place of `next`, the one that was removed before */

    struct settings settings;
    const char *assigned_pki; /* The value of euicc_pki, if an assignment gives it */
    struct service_switch *services, *last_service;
    /* A service has added or mended a file, or may yet fill a DF that a layer has added. */
    bool has_service_changes;
    size_t memory_before_services; /* What the files took before services changed any, or 0 */
    struct raw_object *objects;

    struct fs base; /* a card file that the profile extends */
    json_t *notes;  /* for the user; NULL while there are none */
};

/* Zeroed memory that lives as long as the profile; NULL, with `error` set, if there is none. */
void *profile_alloc(struct profile *profile, size_t size, struct vusim_error *error);
const char *profile_keep(struct profile *profile, const char *text, struct vusim_error *error);
const char *profile_keep_json(struct profile *profile, const json_t *value,
                              struct vusim_error *error);
bool profile_keep_hex(struct profile *profile, const char *text, size_t min, size_t max,
                      bytes_t *bytes, struct vusim_error *error);
/* One without a root, which lives as long */
struct document *profile_add_document(struct profile *profile, const char *source,
                                      struct vusim_error *error);
/* Each is kept once. One that memory is too short for is lost. */
void profile_note(struct profile *profile, const char *line);
void profile_copy_notes(struct profile *profile, const struct profile *from);

/* Finds a setting in the document that gave it last. `json` is NULL if no document did. */
struct node setting_node(const struct profile *profile, enum setting setting);
/* Puts the place of the latest of these settings before the message. Returns false. */
bool settings_fail(const struct profile *profile, enum setting first, enum setting last,
                   struct vusim_error *error);

/* NULL if no layer gives it. */
struct raw_object *profile_object(const struct profile *profile, const char *name);
bool profile_set_object(struct profile *profile, const char *name, bytes_t value,
                        struct vusim_error *error);

void profile_free(struct profile *profile);

#endif
