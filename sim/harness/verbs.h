/* A verb is one kind of control request, such as `set`. Each verb has a row in a table, with the
 * members that it takes and the function that does its work. docs/reference/control.md describes
 * them. */
#ifndef HARNESS_VERBS_H
#define HARNESS_VERBS_H

#include "harness/checked_request.h"

struct verb_member {
    const char *name;
    /* JSON_TRUE stands for both true and false. JSON_INTEGER also takes a string, for parse_number,
     * and JSON_ARRAY is a list of strings. JSON_NULL stands for a list whose items the verb checks.
     */
    json_type type;
    bool is_required;
};

/* These make the `members` of a verb, and one of them that is true or false. */
#define MEMBERS(...) ((const struct verb_member[]){__VA_ARGS__, {0}})
#define FLAG(name)                                                                                 \
    {                                                                                              \
        name, JSON_TRUE, false                                                                     \
    }

/* What follows the verb on the command line of `vusim ctl` */
enum verb_operands {
    TAKES_MEMBERS, /* The name of a member that is true, NAME=VALUE, or else a change */
    TAKES_NAME,
    TAKES_KEY, /* A key, or nothing */
    TAKES_CHANGES,
    TAKES_FAULT,    /* The names of members that are true, and then a fault or nothing */
    TAKES_COMMAND,  /* The same, with a proactive command, whose name needs no key */
    TAKES_NETWORKS, /* `clear`, `none`, or PLMNs, each with its KEY=VALUE after it */
};

struct verb {
    const char *name;
    bool (*run)(const struct request *request, struct vusim_error *error);
    enum verb_operands operands;
    bool covers_fleet;                 /* A request that names no card is for all of them. */
    bool moves_card;                   /* The verb may remove or insert the card. */
    bool plays_network;                /* The verb changes no card, and is one of `vusim net`. */
    bool reads_profile;                /* The verb looks at the `card` of its request. */
    const struct verb_member *members; /* NULL if the verb takes none */
};

/* This is the `run` of each verb that the modem does. The modem lies above the harness, so the
 * request goes there by way of the slot, and terminal/modem/modem.c finds its function by the verb.
 */
bool verb_ask_modem(const struct request *request, struct vusim_error *error);

/* Returns NULL if the verb has no member of that name. */
const struct verb_member *verb_member_named(const struct verb *verb, const char *name);

/* Returns the row at `index` of the table, or NULL after the last. */
const struct verb *verb_at(size_t index);

/* Returns NULL, with a message that lists the verbs, if none has that name. */
const struct verb *verb_find(const char *name, struct vusim_error *error);

#endif
