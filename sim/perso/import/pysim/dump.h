/* A card as pySim saw it. script.c and fsdump.c gather what their input says of each file, and
 * dump_convert makes a document of that. */
#ifndef PERSO_IMPORT_DUMP_H
#define PERSO_IMPORT_DUMP_H

#include "fs/keys.h"
#include "perso/import/import.h"
#include "perso/profile/entry.h"

/* What to do about content that pySim has decoded */
#define DECODED_ADVICE                                                                             \
    "expected hex, not pySim's decoding of it; dump the card again without --json"

/* TS 102 221 table 13.2 */
enum {
    TAG_APPLICATION_TEMPLATE = 0x61,
    TAG_APPLICATION_ID = 0x4F,
};

enum write_kind {
    WRITE_BINARY,
    WRITE_RECORD,
    WRITE_OBJECT,
    DELETE_OBJECT,
    DELETE_ALL_OBJECTS,
};

struct dump_write {
    enum write_kind kind;
    uint32_t place; /* the offset, the record's number or the tag */
    bytes_t bytes;
    size_t tail;       /* how many of the bytes go to the record's end, with FF before them */
    uint8_t kept_bits; /* of the first byte, which stay as they are */
    const struct decoded_form *form; /* if pySim's JSON was given */
    bytes_t json_path, json;         /* in the place of `bytes`: one value of that to change */
    size_t line;
};

struct dump_file {
    char name[NAME_LENGTH_MAX + 1];
    struct dump_file *parent;
    size_t index, line;
    struct dump_file *original;   /* what dump_original has found */
    const struct entry *standard; /* the catalogue's; may be NULL */

    /* What the dump says. Each may be missing. */
    uint16_t id; /* that pySim selected it by */
    bytes_t aid; /* likewise, and so perhaps truncated */
    enum vusim_structure structure;
    bytes_t answer; /* to SELECT */
    size_t answer_line;
    struct dump_write *writes;
    size_t write_count;
    bool exists;
    bool failed, denied;    /* to be read; for want of a key */
    const char *life_cycle; /* as a profile names it */

    /* What the clone gets */
    bool kept, has_files, rule_is_guessed, is_secret;
    vusim_file *base; /* the default card's file that a script changes */
    uint8_t encoded[FCP_SIZE_MAX];
    size_t encoded_len;
    struct fcp fcp;
    struct blob content;
    const struct dump_file **users; /* of an EF.ARR to be made: a file for each record number */
};

/* What the user is told, with one line for all of a kind */
enum remark {
    REMARK_UNREAD,
    REMARK_FCP_MADE,
    REMARK_FILE_MADE,
    REMARK_RULE_REPLACED,
    REMARK_LEFT_OUT,
    REMARK_APPLET,
    REMARK_KEY_MADE,
    /* These name every line. */
    REMARK_NOT_FOLLOWED,
    REMARK_UNKNOWN_FILE,
    REMARK_OTHER_PIN,
    REMARK_VENDOR_FILE,
    REMARK_OLD_END,
    REMARK_COUNT,
};

struct remarks {
    size_t count;
    char examples[480];
};

struct dump {
    struct import *import;
    struct dump_file **files; /* the MF first, and each DF before its files */
    size_t count;
    json_t *places;            /* the index of each file, by its parent and its name, id or AID */
    struct vusim_buffer bytes; /* all that was decoded from hex */
    size_t content_size;

    bool is_overlay; /* a script that describes no card, and so changes the default one */
    struct fs base;  /* that card */
    bool is_gsm;
    size_t cut_line; /* in which the input breaks off; 0 if it does not */
    bool has_atr;
    bytes_t atr;
    struct vusim_buffer ara_m_rules;
    json_t *settings; /* that a script's commands change */

    struct pin_status pins;
    key_set needed_keys;
    struct remarks remarks[REMARK_COUNT];
};

/* dump.c. `gather` finds the MF there. */
bool dump_import(struct import *import, bool (*gather)(struct dump *, struct vusim_error *),
                 struct vusim_error *error);
/* The bytes last as long as the dump. */
bool dump_hex(struct dump *dump, bytes_t text, bytes_t *bytes, struct vusim_error *error);
/* These find nothing that is not there yet. */
struct dump_file *dump_child_named(const struct dump *dump, const struct dump_file *df,
                                   const char *name);
struct dump_file *dump_child_with(const struct dump *dump, const struct dump_file *df, uint16_t id,
                                  bytes_t aid);
/* Adds it if need be. */
struct dump_file *dump_child(struct dump *dump, struct dump_file *df, const char *name,
                             struct vusim_error *error);
/* Lets dump_child_named find the file by its id or AID too, given in hex. */
bool dump_alias(struct dump *dump, const struct dump_file *file, const char *name,
                struct vusim_error *error);
/* Lets dump_child_with find a file of the clone, by its AID if it has one. */
bool dump_identify(struct dump *dump, struct dump_file *file, uint16_t id, bytes_t aid,
                   struct vusim_error *error);
bool dump_add_write(struct dump *dump, struct dump_file *file, struct dump_write write,
                    struct vusim_error *error);
/* For the status word, in hex, with which the card refused to give the file */
void dump_refused(struct dump_file *file, bytes_t sw);
/* From below the MF */
const char *dump_path(const struct dump_file *file, char path[PATH_SIZE]);
/* Puts the file's path before the message. Returns false. */
bool dump_fail(struct dump *dump, const struct dump_file *file, size_t line,
               struct vusim_error *error);

static inline bool dump_file_was_read(const struct dump_file *file)
{
    return file->write_count > 0 && !file->failed;
}

static inline bool dump_file_is_df(const struct dump_file *file)
{
    return file->fcp.info.structure == VUSIM_DF;
}

/* notes.c */
void dump_remark(struct dump *dump, enum remark remark, const char *example);
void dump_remark_on(struct dump *dump, enum remark remark, const struct dump_file *file);
/* For a line of a script. `subject` may be NULL. */
void dump_remark_at(struct dump *dump, enum remark remark, const char *subject, size_t line);
void dump_tell(const struct dump *dump);
/* Fails as nothing in the input changes a card, and names the lines that were meant to. */
bool dump_fail_without_effect(const struct dump *dump, struct vusim_error *error);

/* path.c. Follows pySim's names and ids, with '/' between them, and adds what is missing. */
struct dump_file *dump_select(struct dump *dump, struct dump_file *from, bytes_t path,
                              struct vusim_error *error);
/* The same for a path that only leads down, as a dump gives it for a file */
struct dump_file *dump_file_below(struct dump *dump, struct dump_file *df, bytes_t path,
                                  struct vusim_error *error);
/* The file that the catalogue has this one as a link to, or else itself */
struct dump_file *dump_original(struct dump *dump, struct dump_file *file,
                                struct vusim_error *error);

/* The steps of the conversion, in their order */
bool dump_convert(struct dump *dump, struct vusim_error *error);
bool dump_define_files(struct dump *dump, struct vusim_error *error);
bool dump_fill_files(struct dump *dump, struct vusim_error *error);
void dump_read_pin_status(struct dump *dump);
bool dump_complete_rules(struct dump *dump, struct vusim_error *error);
bool dump_put_keys(struct dump *dump, json_t *settings, json_t *objects, struct vusim_error *error);

/* What those steps share */

/* Gives the file the FCP that we write for `fcp`, with `rule` in it. False if that does not fit. */
bool dump_encode(struct dump_file *file, struct fcp fcp, bytes_t rule);
/* Adds an object to the amendments of the file's FCP. False if that does not fit. */
bool dump_amend(struct dump_file *file, uint32_t tag, bytes_t value);
/* The catalogue's rule for the file, as far as the dump does not speak against it */
void dump_guess_rule(const struct dump_file *file, bool is_df, struct vusim_buffer *rule);
/* Gives the file as much content as its FCP states, all FF. */
bool dump_allocate(struct dump *dump, struct dump_file *file, size_t size,
                   struct vusim_error *error);
/* What a file without an FCP must be like to hold what is written to it. False if that is open. */
bool dump_infer_shape(const struct dump_file *file, struct fcp *fcp);
/* Whether each byte is 00 or FF */
bool dump_is_padding(bytes_t bytes);
bool is_gsm_header(bytes_t answer);
bool dump_take_gsm_header(struct dump_file *file);
/* Turns a script's write to EF.IMSI into the setting imsi, so that the MNC length follows it. */
bool dump_imsi_to_setting(struct dump *dump, struct vusim_error *error);
/* The settings of a built-in profile, which last as long as the import */
json_t *dump_settings_of(const struct dump *dump, const char *name, struct vusim_error *error);
/* Gives the card a setting, from the current line. Takes the value, even if it fails. */
bool dump_set(struct dump *dump, const char *key, json_t *value, struct vusim_error *error);
/* Takes the value, even if it fails. */
bool put_member(json_t *map, const char *key, json_t *value, struct vusim_error *error);

#endif
