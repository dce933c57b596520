/*
 * This header holds what a package says about the card's management: its security domain (§8.6),
 * its applications (§8.7) and its remote file management (§8.8). A card works without these, so a
 * part that is malformed, or that the card cannot take, is left out with a note.
 */
#ifndef PERSO_SAIP_MANAGEMENT_H
#define PERSO_SAIP_MANAGEMENT_H

#include "perso/import/saip/package.h"

/*
 * A PE-NonStandard with this issuerID has objects of the card that SAIP has no place for, each as
 * its name and then its value. It comes before the elements that it completes.
 */
#define OID_OF_VUSIM_OBJECTS OID_OF_VUSIM, 0x01

enum {
    OWN_OBJECT_NAME = 0x80,
    OWN_OBJECT_VALUE = 0x81,
    DGI_OF_OBJECTS = 0x0070, /* This data grouping holds BER-TLV objects for GET DATA. */
    DGI_LONG_LENGTH = 0xFF,
};

/* These are the fields of an ApplicationInstance (§8.7.3). */
struct saip_instance {
    struct registry_entry entry; /* It has no number yet. */
    bytes_t domain_aid;          /* It is empty unless the instance is extradited. */
    bool has_process_data;
};

/* Puts an object into the document. An empty value is left out. */
bool saip_set_object(struct package *package, const char *name, bytes_t value,
                     struct vusim_error *error);

bool saip_read_instance(struct package *package, bytes_t sequence, struct saip_instance *instance,
                        struct vusim_error *error);
/* Takes the next AID from the front of a SEQUENCE. With a `name` of NULL, it may be absent. */
bool saip_take_aid(struct package *package, bytes_t *rest, const char *name, bytes_t *aid,
                   struct vusim_error *error);

/* Takes the content of vusim's element, and fails if that is malformed. */
bool saip_read_own_objects(struct package *package, bytes_t content, struct vusim_error *error);
/* Returns the value of an object in vusim's element, which is empty if there is none. */
bytes_t saip_own_object(const struct package *package, const char *name);
/* Puts those of its objects whose names start with `prefix` into the document. */
bool saip_copy_own_objects(struct package *package, const char *prefix, struct vusim_error *error);

/* Adds each of these TARs, end to end, with the rest of `model`; or else none of them. */
bool saip_add_tars(struct package *package, bytes_t tars, struct tar_entry model,
                   struct vusim_error *error);

#endif
