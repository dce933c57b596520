/* Reading a script for pySim-shell. script.c reads its comments, and script_commands.c hands each
 * command to the file that follows it. */
#ifndef PERSO_IMPORT_SCRIPT_H
#define PERSO_IMPORT_SCRIPT_H

#include "perso/import/pysim/console.h"
#include "perso/import/pysim/dump.h"
#include "privileged.h"

struct script {
    struct dump *dump;
    struct dump_file *selected;
    struct dump_file *selections[VUSIM_CHANNEL_COUNT]; /* of the other channels; NULL is the MF */
    uint32_t channel;
    const struct script_command *command; /* the one that is running */
    const json_t *default_pins;           /* NULL until a command needs them */
    bool follows_hex;
    bool is_past_export; /* and so at lines that someone has added */
    bool has_begun;      /* what comes before is the console's */
    bool has_prompts;    /* and so pySim's answers too */
    bool has_quit;

    /* What the comments of an export have said of the file that it is about to select */
    bytes_t directory;
    struct dump_file *described; /* NULL unless they have named it */
    enum vusim_structure structure;
    bytes_t answer;
    size_t answer_line;
};

/* A table of these ends with one that has no name. */
struct script_command {
    const char *name;
    bool (*run)(struct script *script, bytes_t arguments, struct vusim_error *error);
    const void *detail; /* as `run` defines */
};

extern const struct script_command write_commands[], pin_commands[];

/* Whether a line that starts with this word can only be a command for pySim-shell */
bool script_is_command(bytes_t word);
/* Names the current line to the user. `subject` may be NULL. */
void script_remark(struct script *script, enum remark remark, const char *subject);

/* script_vendor.c. A vendor's file is an EF in no standard. The keys are the file in which a
 * sysmoISIM keeps the algorithm, K and OPc of its USIM. */
bool vendor_file_is_selected(const struct script *script);
bool vendor_keys_are_selected(const struct script *script);
/* Whether `content` names an algorithm that vusim has, and holds all its keys */
bool vendor_keys_are_whole(bytes_t content);
bool vendor_take_keys(struct script *script, bytes_t content, struct vusim_error *error);
bool vendor_encode_keys(json_t *value, struct vusim_buffer *out, struct vusim_error *error);

/* Among what pySim printed, it ignores a line that is no command. */
bool script_run(struct script *script, bytes_t line, struct vusim_error *error);
/* Gives the file what the comments have said and no other has got. */
void script_describe(struct script *script, struct dump_file *file);

#endif
