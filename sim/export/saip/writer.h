/*
 * This header holds the state of a SAIP package while it is written. The format is the TCA's "eUICC
 * Profile Package: Interoperable Format", whose clauses this folder cites.
 *
 * The package keeps to version 2.3 and to the first version of each template, as the GSMA's TS.48
 * does, so that eUICCs of version 2.3 and later can take it.
 */
#ifndef EXPORT_SAIP_WRITER_H
#define EXPORT_SAIP_WRITER_H

#include "export/export.h"
#include "fs/keys.h"
#include "perso/import/saip/management.h"

/* A service's value is its tag number in the header's ServicesList (§8.2.2). */
enum euicc_service {
    NEEDS_USIM = 1,
    NEEDS_ISIM = 2,
    NEEDS_MILENAGE = 4,
    NEEDS_TUAK_128 = 5,
    NEEDS_SEVERAL_USIMS = 13,
    NEEDS_SEVERAL_ISIMS = 14,
    NEEDS_TUAK_256 = 16,
    NEEDS_TEST_ALGORITHM = 17,
    NEEDS_BER_TLV = 18,
    NEEDS_GET_IDENTITY = 21,
    NEEDS_SUCI_PROFILE_A = 22,
    NEEDS_SUCI_PROFILE_B = 23,
};

enum file_state {
    FILE_PENDING,
    FILE_WRITTEN,
    FILE_LEFT_OUT,
};

struct writer {
    struct fs fs;    /* A copy of the card, which saip_adapt changes to suit a package */
    uint8_t *states; /* An enum file_state for each of `fs.files` */
    bool shows_secrets;

    struct vusim_buffer out;
    unsigned element_count;
    uint32_t services, templates; /* A bit for each service, and for each template's number */
    const vusim_file *local_pins_owner;

    json_t *omissions;
    json_t *carried; /* A map whose keys are the objects that the package holds */
};

static inline uint8_t *state_of(const struct writer *writer, const vusim_file *file)
{
    return &writer->states[fs_index_of(&writer->fs, file)];
}

static inline void need(struct writer *writer, enum euicc_service service)
{
    writer->services |= UINT32_C(1) << service;
}

static inline void carry(struct writer *writer, const char *object)
{
    tree_put(&writer->carried, object, json_true());
}

/* adapt.c: gives the copy the files that every package creates, and each file a rule in an EF.ARR.
 */
bool saip_adapt(struct writer *writer, struct vusim_error *error);

/* suci.c: puts the keys for the SUCI where an eUICC reads them, and asks for their schemes. */
bool saip_prepare_suci(struct writer *writer, struct vusim_error *error);

/* header.c */

/* Starts a profile element with its PEHeader. Pass the result to tlv_end. */
size_t saip_begin_element(struct writer *writer, uint32_t tag);
/* Starts one that is not mandated, so that an eUICC may pass over it. */
size_t saip_begin_optional_element(struct writer *writer, uint32_t tag);
/* The header lists what the other elements need, so it is written last. */
void saip_put_header(const struct writer *writer, struct vusim_buffer *out);

/* description.c */

/* Returns whether a path of a package can reach the file. */
bool saip_has_path_to(const vusim_file *file);
/* Writes the file's path from the MF (§8.3.5) as an object with this tag. */
void saip_put_path(struct writer *writer, uint32_t tag, const vusim_file *file);
/* Writes the file's Fcp and content, as the type File has them or else as FileManagement does. */
void saip_put_file(struct writer *writer, const vusim_file *file, bool in_template);

/* files.c */

/* Writes the template's element for the files of `base`, unless it would create none. */
void saip_put_template(struct writer *writer, const struct file_template *template,
                       const vusim_file *base);
/*
 * Writes generic file management for the pending files in and below `top`, or with `alone` for just
 * that DF. A link stays pending as long as its original does.
 */
void saip_put_management(struct writer *writer, const vusim_file *top, bool alone);

/* codes.c */

/* Writes the PUKs of the PINs among `unblocked`, and then the PINs and ADM keys among `keys`. */
void saip_put_codes(struct writer *writer, key_set unblocked, key_set keys);
void saip_put_global_codes(struct writer *writer);
/* This must follow the element that creates `df`. */
void saip_put_local_pins(struct writer *writer, const vusim_file *df);
/* These write a DF's pinStatusTemplateDO. The second lists only the keys that an eUICC takes. */
void saip_put_keys_among(struct writer *writer, const vusim_file *df, key_set among);
void saip_put_key_list(struct writer *writer, const vusim_file *df);

/* universal_pin.c: this must follow all files. */
void saip_put_universal_pin(struct writer *writer);

/* security_domain.c: writes nothing for a card that has no keys and no settings for management. */
void saip_put_security_domain(struct writer *writer);

/* applications.c */

/* This must precede the security domain and the applications. */
void saip_put_own_objects(struct writer *writer);
void saip_put_applications(struct writer *writer);
/* Writes an ApplicationInstance as an object with this tag. */
void saip_put_instance(struct writer *writer, uint32_t tag, const struct registry_entry *instance);

/* aka.c: this must follow the element that creates the application's ADF. */
struct aka_application;
void saip_put_aka(struct writer *writer, const vusim_file *adf,
                  const struct aka_application *application);

#endif
