/* These functions present a card's instances and load files in the words of a profile. */
#ifndef INSPECT_REGISTRY_H
#define INSPECT_REGISTRY_H

#include "inspect/view.h"
#include "perso/profile/registry_section.h"

#define KEY_MISSING_APPLETS "missing_applets"

enum registry_form {
    REGISTRY_MASKED,   /* An instance's own parameters and objects are masked. */
    REGISTRY_WHOLE,    /* They are shown. */
    REGISTRY_EXPORTED, /* They follow the view, and are left out if it hides them. */
};

/* Returns the section SECTION_APPLETS or SECTION_LOAD_FILES. */
json_t *describe_registry(const struct view *view, const char *section, enum registry_form form);
/* Adds the sections that are not empty to a map. */
void put_registry(json_t **map, const struct view *view, enum registry_form form);

static inline enum registry_form registry_form_of(const struct view *view)
{
    return view->shows_secrets ? REGISTRY_WHOLE : REGISTRY_MASKED;
}

bool instance_key_is_secret(const char *key);
/* Returns whether the two sections stand for this object of the card. */
bool registry_covers(const struct fs *fs, const char *object);

/* Does view_get for a key that registry_section_of knows. */
bool registry_get(const struct view *view, const char *key, json_t **result,
                  struct vusim_error *error);

/* Returns a sentence for each instance whose module the card lacks. */
json_t *missing_applets(const vusim_card *card);

#endif
