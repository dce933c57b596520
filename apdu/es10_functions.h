/* This module has the names of SGP.22's ES10 functions and of their results. The ISD-R, traces and
 * faults all take them from here. */
#ifndef APDU_ES10_FUNCTIONS_H
#define APDU_ES10_FUNCTIONS_H

#include "apdu/bytes.h"

enum {
    ES10_INS = 0xE2, /* STORE DATA carries every function. */
    ES10_LOAD_PACKAGE = 0xBF36,
};

/* A result is one of these, or else the number of an error in the function's ASN.1. */
enum {
    ES10_OK = 0,
    ES10_FULL_MEMORY = 0xFE, /* Only a fault asks for this. Functions differ in how they say it. */
    ES10_MALFORMED = 0xFF,
};

/* These are the values of BppCommandId, which also tell the kinds of segment apart. */
enum bpp_command {
    BPP_INITIALISE_SECURE_CHANNEL,
    BPP_CONFIGURE_ISDP,
    BPP_STORE_METADATA,
    BPP_STORE_METADATA_2,
    BPP_REPLACE_SESSION_KEYS,
    BPP_LOAD_PROFILE_ELEMENTS,
};

extern const char *const bpp_command_names[];

/* The form says where a response has its error. */
enum es10_form {
    ES10_NO_ERRORS,
    ES10_RESULT,       /* The object 80 has the result, which may be ES10_OK. */
    ES10_CHOICE,       /* The object 81 takes the place of A0. */
    ES10_TRANSACTION,  /* The object A1 takes the place of A0, and also has a transactionId. */
    ES10_INSTALLATION, /* The response is a ProfileInstallationResult, or else empty. */
};

struct es10_error {
    uint8_t code;
    const char *name;
};

struct es10_definition {
    const char *name;
    uint16_t tag;
    /* The request may have a matching id or a confirmation code's hash, which success repeats. */
    bool has_secret;
    enum es10_form form;
    const struct es10_error *errors; /* A row without a name ends them. */
};

/* A row without a name ends the table. */
extern const struct es10_definition es10_definitions[];

/* Returns NULL if no function's request has this tag. */
const struct es10_definition *es10_find(uint32_t tag);
/* Returns NULL if the function has no error with this number. */
const char *es10_error_name(const struct es10_definition *function, uint64_t code);
/* Returns the result that a whole response gives. */
uint8_t es10_result_of(const struct es10_definition *function, bytes_t response);

/* This is the part that one STORE DATA has in a function. */
struct es10_call {
    uint32_t segment; /* A package's segments count from 1. It is 0 outside a download. */
    uint16_t tag;     /* It is 0 if the command belongs to no known function. */
    uint8_t kind;     /* This is the `enum bpp_command` of a segment. */
    uint8_t result;
    bool is_whole;     /* The command has the last block, so the function runs. */
    bool ends_package; /* The card answers this segment with the installation's result. */
};

#endif
