/* A recipe says what a card is made of, or how it is to change. */
#ifndef PERSO_RECIPE_H
#define PERSO_RECIPE_H

#include <jansson.h>
#include <stdbool.h>

/* Any member may be NULL. */
struct recipe {
    const char *profile;            /* The name of a built-in profile, or a path */
    const char *const *assignments; /* A list of KEY=VALUE that ends with NULL */
    json_t **notes;      /* After a success, this gets a list of lines for the user, or NULL. */
    bool takes_no_pipes; /* A server sets this, as reading a pipe could hold up all its cards. */

    /* These two are for a new card that is one of many. */
    struct base_cache *base_cache;
    const struct document *row; /* A layer between the profile and the assignments */

    /* These two are for a change to an eUICC. */
    const char *esim; /* The name of the eSIM profile that the change is for */
    json_t
        *esim_entry; /* An item of the section `esim_profiles`, whose card gets the assignments */
};

#endif
