/* A checked request is what the function of a verb gets. A file of such functions includes this
 * header, and verbs.c then lists them. */
#ifndef HARNESS_CHECKED_REQUEST_H
#define HARNESS_CHECKED_REQUEST_H

#include "harness/harnesses.h"
#include "harness/watch.h"

/* A request whose members have been checked against its verb's row */
struct request {
    json_t *members;
    const struct harnesses *all;
    struct harness *harness; /* NULL if the request names none of several cards */
    /* A verb that only reads looks at this card. It is the harness's, or a copy of the eSIM profile
     * that the member `esim` names. */
    const vusim_card *card;
    unsigned isdp_number; /* The number of that profile, or of the enabled one; or NO_ISDP */
    struct watch *watch;  /* The client's watch; NULL if the client can take no events */
    json_t **reply;       /* An object to add to; it becomes NULL if memory is short. */
};

/* Returns NULL if the request does not have the member. */
static inline json_t *request_member(const struct request *request, const char *name)
{
    return json_object_get(request->members, name);
}

/* Returns the request's `changes` as a list that ends with NULL, for the caller to free. */
const char **request_list_changes(const struct request *request, struct vusim_error *error);

#endif
