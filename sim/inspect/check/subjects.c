/* This file finds and reads the card's files as a terminal does. */
#include <stdlib.h>

#include "apdu/error.h"
#include "inspect/check/checker.h"
#include "perso/profile/catalogue.h"
#include "perso/profile/definition.h"

static struct subject *subject_of_file(const struct checker *checker, const vusim_file *file)
{
    return &checker->subjects[fs_index_of(checker->view->fs, file)];
}

struct subject *subject_of(const struct checker *checker, const struct entry *entry)
{
    return subject_of_file(checker, entry->source_file);
}

const struct entry *child_with_id(const struct checker *checker, const struct entry *df,
                                  uint16_t id)
{
    const vusim_file *file = df ? file_child(df->source_file, id) : NULL;
    return file ? subject_of_file(checker, file)->entry : NULL;
}

const struct entry *child_like(const struct checker *checker, const struct entry *df,
                               const struct entry *standard_df, const char *name)
{
    const struct entry *standard = entry_child(checker->catalogue, standard_df, name);
    return standard ? child_with_id(checker, df, standard->definition.id) : NULL;
}

const char *why_unusable(const struct entry *entry)
{
    if (!entry)
        return "missing";
    const vusim_file *file = entry->source_file;
    enum vusim_life_cycle life_cycle = vusim_file_life_cycle(file);
    bool stays_usable = life_cycle == VUSIM_DEACTIVATED && !file_is_df(file) &&
                        file->fcp->info.usable_while_deactivated &&
                        vusim_file_life_cycle(file->parent) == VUSIM_ACTIVATED;
    return life_cycle == VUSIM_ACTIVATED || stays_usable ? NULL : life_cycle_name(life_cycle);
}

bool has_role(const struct subject *subject, const char *name)
{
    return subject->role.clause && !subject->misshapen &&
           strcmp(subject->role.clause->name, name) == 0;
}

const struct entry *sound_file(const struct checker *checker, const struct instance *instance,
                               const char *df_name, const char *name)
{
    const struct entry *df = instance->df;
    const struct entry *standard = profile_find(checker->catalogue, instance->application->df);
    if (df_name) {
        df = child_like(checker, df, standard, df_name);
        standard = entry_child(checker->catalogue, standard, df_name);
    }
    const struct entry *file = child_like(checker, df, standard, name);
    return file && has_role(subject_of(checker, file), name) ? file : NULL;
}

const struct layout *subject_layout(const struct subject *subject)
{
    if (subject->misshapen || why_unusable(subject->entry))
        return NULL;
    return entry_layout(subject->role.standard ? subject->role.standard : subject->entry);
}

json_t *subject_decode(struct checker *checker, const struct subject *subject, size_t record,
                       struct vusim_error *error)
{
    const struct layout *layout = subject_layout(subject);
    json_t *fields =
        layout ? layout_decode(layout, view_record(subject->entry, record), error) : NULL;
    if (layout && !fields && error_is_no_memory(error))
        give_up(checker);
    return fields;
}

json_t *subject_fields(struct checker *checker, const struct subject *subject, size_t record)
{
    return subject_decode(checker, subject, record, &(struct vusim_error){0});
}

size_t number_in(const json_t *fields, const char *key)
{
    const json_t *value = json_object_get(fields, key);
    return json_is_string(value) ? strtoul(json_string_value(value), NULL, 16)
                                 : (size_t)json_integer_value(value);
}
