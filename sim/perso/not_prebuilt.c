/* This file stands in for the prebuilt tables in tools/prebuild.c itself, and in a cross build,
 * which cannot run that program. The catalogue is then read once, when it is first needed. */
#include <pthread.h>

#include "perso/prebuilt.h"
#include "perso/profile/builtin_layers.h"
#include "perso/profile/catalogue.h"

const struct profile *const prebuilt_profile = NULL;
const struct entry *const prebuilt_entries[] = {NULL};
const struct prebuilt_file prebuilt_files[] = {{0}};
const struct prebuilt_object prebuilt_objects[] = {{0}};

/* Using a pattern marks its place in its document, which threads must not do to a shared one. */
static void forget_sources(struct profile *catalogue)
{
    for (struct entry *entry = catalogue->mf; entry; entry = entry->next)
        if (entry->definition.pattern)
            ((struct edit *)entry->definition.pattern)->content = (struct node){0};
}

const struct profile *catalogue_get(struct vusim_error *error)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static struct profile catalogue;
    pthread_mutex_lock(&lock);
    if (!catalogue.mf) {
        if (builtin_load_known_files(&catalogue, error))
            forget_sources(&catalogue);
        else
            profile_free(&catalogue);
    }
    const struct profile *found = catalogue.mf ? &catalogue : NULL;
    pthread_mutex_unlock(&lock);
    return found;
}
