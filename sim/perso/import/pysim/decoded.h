/*
 * This module encodes the JSON that pySim's update_binary_decoded and update_record_decoded take.
 * decoded_forms.c says how each file's JSON maps to the fields of its layout, and decoded.c encodes
 * it.
 */
#ifndef PERSO_IMPORT_DECODED_H
#define PERSO_IMPORT_DECODED_H

#include "perso/profile/entry.h"

enum {
    DECODED_SIZE_MAX = 4096,
};

/* A member maps one value of pySim's JSON to the field that it sets. */
struct decoded_member {
    const char *path; /* pySim's keys with dots between them; '*' stands for a number */
    /* Sets the field from `value`. `number` is what the path's '*' matched. */
    bool (*convert)(const struct decoded_member *member, const char *number, json_t *value,
                    json_t *fields, struct vusim_error *error);
    const char *field;
    const char *detail; /* An argument whose meaning `convert` defines */
};

/*
 * A form describes pySim's JSON for one layout. It has either `code`, or `members` that end with
 * one that has no path.
 */
struct decoded_form {
    const char *name; /* The layout's name */
    const struct decoded_member *members;
    size_t size; /* The content's size; 0 if it is as long as its data objects */
    size_t tail; /* In a record that starts with a name, how many bytes follow the name */
    /*
     * If this is not NULL, it corrects the bytes where pySim encodes differently from the layout.
     */
    bool (*adjust)(json_t *value, struct vusim_buffer *coded, struct vusim_error *error);
    bool (*code)(json_t *value, struct vusim_buffer *out, struct vusim_error *error);
};

/* Returns the form for a catalogue's file, or NULL if it has none. `standard` may be NULL. */
const struct decoded_form *decoded_form_of(const struct entry *standard);

/* Fills `out`, which is empty and has DECODED_SIZE_MAX bytes, with what pySim would write. In a
 * form with a `tail`, the padding between the name and the tail is left out. */
bool decoded_encode(const struct decoded_form *form, json_t *value, struct vusim_buffer *out,
                    struct vusim_error *error);

/* Changes one value of a file or record, as --json-path does. `json` is the new value's text. */
bool decoded_change(const struct decoded_form *form, bytes_t path, bytes_t json, struct blob unit,
                    struct vusim_error *error);

/*
 * Parses JSON into a new value that the caller owns, or returns NULL. The message of a failure does
 * not repeat the text, which may hold keys.
 */
json_t *decoded_parse(bytes_t json, struct vusim_error *error);

/* decoded_lists.c has the forms that are lists of equal entries. */
bool decoded_plmns(json_t *value, struct vusim_buffer *out, struct vusim_error *error);
bool decoded_plmns_with_access(json_t *value, struct vusim_buffer *out, struct vusim_error *error);
bool decoded_languages(json_t *value, struct vusim_buffer *out, struct vusim_error *error);
bool decoded_services(json_t *value, struct vusim_buffer *out, struct vusim_error *error);
bool decoded_sim_services(json_t *value, struct vusim_buffer *out, struct vusim_error *error);

#endif
