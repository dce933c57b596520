/*
 * This header holds the state of a SAIP package while it is read. The format is the TCA's "eUICC
 * Profile Package: Interoperable Format", whose clauses this folder cites. Spans point into the
 * package, and the import's profile owns all memory.
 */
#ifndef PERSO_SAIP_PACKAGE_H
#define PERSO_SAIP_PACKAGE_H

#include "apdu/der.h"
#include "apdu/gp_keys.h"
#include "document/tree.h"
#include "perso/import/import.h"
#include "perso/import/saip/templates.h"
#include "perso/profile/tar_list.h"

enum {
    KEYS_LISTED_MAX = 8, /* The most keys in a PIN status template */
    KEY_REFERENCES = 0x100,
    PATH_SIZE_MAX = 8,
    BUCKET_BITS = 12,
    WHAT_SIZE = 80, /* This fits the subject of any note on a loss. */
};

/* These are the tags of the profile elements that are both read and written, but for templates. */
enum element_tag {
    ELEMENT_HEADER = 0xA0,
    ELEMENT_FILE_MANAGEMENT = 0xA1,
    ELEMENT_PINS = 0xA2,
    ELEMENT_PUKS = 0xA3,
    ELEMENT_AKA = 0xA4,
    ELEMENT_SECURITY_DOMAIN = 0xA6,
    ELEMENT_RFM = 0xA7,
    ELEMENT_APPLICATION = 0xA8,
    ELEMENT_NON_STANDARD = 0xA9,
    ELEMENT_END = 0xAA,
};

/* The issuerID of vusim's PE-NonStandard is 2.25.N, where N is a random UUID (ITU-T X.667). */
#define OID_OF_VUSIM                                                                               \
    0x69, 0x83, 0xD5, 0xB7, 0xAE, 0x95, 0x86, 0xC0, 0xEA, 0xA3, 0x81, 0xA8, 0xDC, 0xE4, 0x8B,      \
        0x89, 0xFD, 0xA3, 0xC1, 0x12

enum {
    PIN_IS_ENABLED = 0x01, /* A bit of pinAttributes */
    /* These are the defaults of maxNumOfAttemps-retryNumLeft. */
    PIN_TRIES = 0x33,
    PUK_TRIES = 0xAA,
};

struct saip_file {
    struct saip_file *parent, *first_child, *last_child, *next_sibling, *next_in_bucket;
    struct saip_file *next;       /* The next file in the order of creation */
    struct saip_file *original;   /* A link's original, which is never itself a link */
    const struct saip_file *twin; /* In a linked DF, the same file of the original DF */
    const char *name;             /* It is NULL if no template gives a name. */
    const struct entry *entry;    /* The catalogue's entry, or NULL */
    const char *path;             /* The file's path in the document, once it is there */
    bool secret;

    struct fcp fcp; /* `rule` and `keys` stand in for its `security` and `pin_status`. */
    uint8_t rule[ID_SIZE + 1];
    bytes_t rules; /* If it is not empty, this reference stands in for `rule`. */
    uint8_t keys[KEYS_LISTED_MAX], key_count;

    uint8_t *content;
    /* The offset of the next fillFileContent, or the length of a BER-TLV file's objects */
    size_t position;
    bool has_content; /* The package has given the file content. */

    bytes_t pin_codes;          /* For a DF, the pinconfig of its PIN context */
    const struct saip_aka *aka; /* For an ADF, its authentication parameters */
};

struct saip_code {
    bytes_t value; /* It is empty if the package has no such code. */
    uint8_t tries, tries_max;
    bool enabled;
    uint8_t puk; /* The reference of a PIN's PUK, or 0 */
};

/* A loss is something in the package that the card cannot hold. */
enum loss {
    LOST_APPLET,
    LOST_SECURITY_DOMAIN,
    LOST_RFM,
    LOST_CDMA,
    LOST_ELEMENT,
    LOST_FILE,
    LOST_PIN,
    LOSS_COUNT,
};

/* The readers of management.h collect this. */
struct saip_management {
    json_t *objects; /* The document's map, which they fill */
    size_t note_count;

    bytes_t domain_aid; /* It is empty until the MNO-SD has been read. */
    struct gp_keys keys;
    uint64_t counters[UINT8_MAX + 1]; /* by key version */

    bool states_tars;
    struct tar_list tars;

    struct vusim_buffer registry;
    bytes_t own_objects; /* The content of vusim's element */
};

struct package {
    struct import *import;
    struct der der;
    bytes_t iccid;
    bytes_t iot_aid;

    struct saip_file *mf, *last_file;
    struct saip_file *buckets[1 << BUCKET_BITS]; /* A hash table of the files, by parent and id */
    size_t file_count, content_size;
    struct saip_file *first[PLACE_COUNT], *latest[PLACE_COUNT];
    struct saip_file *pin_context; /* The first DF of the latest element that made one (§8.1) */
    bool element_has_df;

    struct saip_code pins[KEY_REFERENCES], puks[KEY_REFERENCES];
    const struct saip_aka *last_aka;
    size_t aka_count;
    struct saip_management management;
    size_t lost[LOSS_COUNT];
};

uint32_t saip_tag_of_template(const struct file_template *template);

bool saip_read_package(struct import *import, bytes_t der, struct vusim_error *error);

/* Tells the user why something is left out. `what` starts the sentence. */
void saip_note_loss(struct package *package, const char *what, const struct vusim_error *reason);

/* Each of these reads one kind of profile element, and is given the element's value. */
bool saip_read_template(struct package *package, const struct file_template *template,
                        bytes_t element, struct vusim_error *error);
bool saip_read_file_management(struct package *package, bytes_t element, struct vusim_error *error);
bool saip_read_pins(struct package *package, bytes_t element, struct vusim_error *error);
bool saip_read_puks(struct package *package, bytes_t element, struct vusim_error *error);
bool saip_read_non_standard(struct package *package, bytes_t element, struct vusim_error *error);
bool saip_read_aka(struct package *package, bytes_t element, struct vusim_error *error);
/* If one of these three fails, its element is left out, and the import goes on. */
bool saip_read_security_domain(struct package *package, bytes_t element, struct vusim_error *error);
bool saip_read_rfm(struct package *package, bytes_t element, struct vusim_error *error);
bool saip_read_application(struct package *package, bytes_t element, struct vusim_error *error);

/* These fill a map of the document, once every element is read. */
bool saip_write_files(struct package *package, json_t *files, struct vusim_error *error);
bool saip_write_codes(struct package *package, json_t *objects, struct vusim_error *error);
bool saip_write_aka(struct package *package, json_t *settings, json_t *objects,
                    struct vusim_error *error);
bool saip_write_keys(struct package *package, struct vusim_error *error);
bool saip_write_tars(struct package *package, struct vusim_error *error);
bool saip_write_registry(struct package *package, struct vusim_error *error);

#endif
