/* What the parts of the checker share. They find files by id, as a terminal does. */
#ifndef INSPECT_CHECK_CHECKER_H
#define INSPECT_CHECK_CHECKER_H

#include "codec/layout.h"
#include "inspect/check/clause.h"
#include "inspect/view.h"

enum {
    PHRASE_SIZE = 512,
};

/* What a terminal takes a file for */
struct role {
    const struct application *application;
    const struct clause *clause;
    const struct entry *standard; /* NULL if the catalogue lacks it */
};

struct subject {
    const struct entry *entry;
    struct role role; /* zeros for a file of the issuer's own */
    bool misshapen;   /* so that its content means nothing */
};

struct checker {
    const struct view *view;
    const struct profile *catalogue;
    struct subject *subjects; /* in the order of the card's files */
    json_t *findings;         /* NULL once memory has been short */
    json_t *seen;             /* a set: the paths with a finding, and the keys of is_first */
};

/* An application as the card has it */
struct instance {
    const struct application *application;
    const struct entry *df;
    bytes_t services;
};

struct fault {
    const char *kind, *remedy;
    const char *clause; /* if it is not that of the file's role */
    bool tells_content;
};

/* report.c */

/* `record` is 0 for a finding about the whole file. */
__attribute__((format(printf, 5, 6))) void report(struct checker *checker,
                                                  const struct entry *entry, size_t record,
                                                  const struct fault *fault, const char *format,
                                                  ...);
/* For a file that may not be there. `role` may be NULL. */
void report_at(struct checker *checker, const char *path, const struct role *role,
               const struct fault *fault, const char *what);
bool is_reported(const struct checker *checker, const char *path);
/* Whether there is a finding about a file below this DF */
bool is_reported_within(const struct checker *checker, const struct entry *df);
/* Whether this key is new. So a file that has several paths is reported once. */
__attribute__((format(printf, 2, 3))) bool is_first(struct checker *checker, const char *format,
                                                    ...);
void give_up(struct checker *checker);
/* Adds to a text of PHRASE_SIZE, as far as it has room. */
__attribute__((format(printf, 2, 3))) void phrase_add(char *phrase, const char *format, ...);
/* "19 (spn)" */
void phrase_add_service(char *phrase, enum service_table table, unsigned number);

/* subjects.c */

struct subject *subject_of(const struct checker *checker, const struct entry *entry);
/* These take NULL for `df`, and return it for a file that is missing. */
const struct entry *child_with_id(const struct checker *checker, const struct entry *df,
                                  uint16_t id);
/* The file that stands where the catalogue has `name` in `standard_df` */
const struct entry *child_like(const struct checker *checker, const struct entry *df,
                               const struct entry *standard_df, const char *name);
/* "missing", "deactivated" or "terminated"; NULL for a file that a terminal can use. */
const char *why_unusable(const struct entry *entry);
bool has_role(const struct subject *subject, const char *name);
/* A standard file of the application, or of its DF `df_name` unless that is NULL. NULL unless the
 * file is there and has its shape. */
const struct entry *sound_file(const struct checker *checker, const struct instance *instance,
                               const char *df_name, const char *name);
const struct layout *subject_layout(const struct subject *subject);
/* As view_fields, but by the file's role */
json_t *subject_fields(struct checker *checker, const struct subject *subject, size_t record);
json_t *subject_decode(struct checker *checker, const struct subject *subject, size_t record,
                       struct vusim_error *error);
/* The member `key` of fields; 0 if they lack it. */
/* Of a number, or of an id in hex */
size_t number_in(const json_t *fields, const char *key);

static inline bool is_usable(const struct entry *entry)
{
    return entry && !why_unusable(entry);
}

static inline bytes_t usable_content(const struct entry *entry)
{
    return entry && !why_unusable(entry) ? file_content(entry->source_file) : NO_BYTES;
}

static inline bool is_on(const struct instance *instance, unsigned service)
{
    return service && service_is_on(instance->application->table, instance->services, service);
}

/* presence.c: also gives the application's files their roles */
void check_presence(struct checker *checker, const struct instance *instance);

/* shape.c */

/* Gives a file its role, and checks its structure, size and SFI. Of a file that is not `in_use`,
 * another structure only shows that the issuer has taken the id for something else. */
void assign_role(struct checker *checker, const struct entry *entry, struct role role, bool in_use);
void check_sfis(struct checker *checker, const struct entry *df);

/* content.c */
void check_content(struct checker *checker, const struct subject *subject);

/* lengths.c */

/* Checks a file that has lengths but no layout. */
void check_lengths(struct checker *checker, const struct subject *subject);
/* Checks the constructed data objects among the decoded fields of a record. */
void check_inner_lengths(struct checker *checker, const struct entry *entry, size_t record,
                         json_t *fields);

/* suci_keys.c: `fields` are those of the layout suci_calc_info */
void check_suci_keys(struct checker *checker, const struct entry *file, const json_t *fields);

/* atr.c */
void check_atr(struct checker *checker);

/* twins.c */
void check_twins(struct checker *checker, const struct instance *gsm, const struct instance *usim);

/* commands.c */
void check_commands(struct checker *checker, const struct instance *instance);

/* usim.c: what the USIM's services demand of each other and of its files */
void check_usim(struct checker *checker, const struct instance *usim, bool has_isim);

/* suci.c */
void check_suci(struct checker *checker, const struct entry *usim);

/* pointers.c */

/* How a record shows that it is free */
enum vacancy {
    MAY_BE_FREE,
    FREE_FROM_FF, /* its first byte */
    FREE_FROM_00_OR_FF,
};

struct target {
    const char *name;
    const struct entry *file; /* NULL if it is missing */
    enum vacancy vacancy;
};

enum {
    /* Where a dialling number has its pointers, from its end (TS 31.102 §4.4.2.3) */
    CCP_POINTER = -2,
    EXT_POINTER = -1,
};

/* Follows one byte of each record; an `offset` below 0 counts from the end. */
void check_pointer_bytes(struct checker *checker, const struct entry *holder, int offset,
                         const struct target *target);
void check_pointers(struct checker *checker, const struct subject *subject);
/* False, with the end of a sentence in `why`, unless the record is there and in use */
bool target_has(const struct target *target, size_t number, char why[PHRASE_SIZE]);

/* phone_book.c: also gives the files that EF.PBR lists their roles */
void check_phone_book(struct checker *checker, const struct subject *pbr);

/* directories.c */
void check_rule_reference(struct checker *checker, const struct entry *entry);
void check_application_directory(struct checker *checker, const struct entry *dir);
void check_listing(struct checker *checker, const struct entry *adf);

#endif
