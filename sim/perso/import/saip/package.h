/* A SAIP package while it is read: the TCA's "eUICC Profile Package: Interoperable Format", whose
 * clauses this folder cites. Spans point into the package, and memory is the profile's. */
#ifndef PERSO_SAIP_PACKAGE_H
#define PERSO_SAIP_PACKAGE_H

#include "apdu/der.h"
#include "document/tree.h"
#include "perso/import/import.h"
#include "perso/import/saip/templates.h"

enum {
    KEYS_LISTED_MAX = 8, /* in a PIN status template */
    KEY_REFERENCES = 0x100,
    PATH_SIZE_MAX = 8,
    BUCKET_BITS = 12,
};

struct saip_file {
    struct saip_file *parent, *first_child, *last_child, *next_sibling, *next_in_bucket;
    struct saip_file *next;       /* in the order of creation */
    struct saip_file *original;   /* of a link, and never itself a link */
    const struct saip_file *twin; /* in a linked DF: the file in the original DF */
    const char *name;             /* NULL if no template gives one */
    const struct entry *entry;    /* the catalogue's, or NULL */
    const char *path;             /* in the document, once it is there */
    bool secret;

    struct fcp fcp; /* but for its `security` and `pin_status`, which these two give */
    uint8_t rule[ID_SIZE + 1];
    uint8_t keys[KEYS_LISTED_MAX], key_count;

    uint8_t *content;
    size_t position;  /* of the next fillFileContent; the length of a BER-TLV file's objects */
    bool has_content; /* from the package */

    bytes_t pin_codes;          /* of a DF: the pinconfig of its PIN context */
    const struct saip_aka *aka; /* of an ADF */
};

struct saip_code {
    bytes_t value; /* empty if the package has none */
    uint8_t tries, tries_max;
    bool enabled;
    uint8_t puk; /* its reference, or 0 */
};

/* What the card cannot hold */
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

struct package {
    struct import *import;
    struct der der;
    bytes_t iccid;
    bytes_t iot_aid;

    struct saip_file *mf, *last_file;
    struct saip_file *buckets[1 << BUCKET_BITS]; /* by parent and id */
    size_t file_count, content_size;
    struct saip_file *first[PLACE_COUNT], *latest[PLACE_COUNT];
    struct saip_file *pin_context; /* §8.1: the first DF of the latest element that made one */
    bool element_has_df;

    struct saip_code pins[KEY_REFERENCES], puks[KEY_REFERENCES];
    const struct saip_aka *last_aka;
    size_t aka_count;
    size_t lost[LOSS_COUNT];
};

bool saip_read_package(struct import *import, bytes_t der, struct vusim_error *error);

/* These take the value of an element. */
bool saip_read_template(struct package *package, const struct file_template *template,
                        bytes_t element, struct vusim_error *error);
bool saip_read_file_management(struct package *package, bytes_t element, struct vusim_error *error);
bool saip_read_pins(struct package *package, bytes_t element, struct vusim_error *error);
bool saip_read_puks(struct package *package, bytes_t element, struct vusim_error *error);
bool saip_read_aka(struct package *package, bytes_t element, struct vusim_error *error);

/* These fill a map of the document, once every element is read. */
bool saip_write_files(struct package *package, json_t *files, struct vusim_error *error);
bool saip_write_codes(struct package *package, json_t *objects, struct vusim_error *error);
bool saip_write_aka(struct package *package, json_t *settings, json_t *objects,
                    struct vusim_error *error);

#endif
