/* A rule holds a file's access conditions as a profile gives them. These functions merge rules and
 * encode them as records of EF.ARR. */
#ifndef PERSO_PROFILE_RULE_H
#define PERSO_PROFILE_RULE_H

#include "fs/fs.h"

enum {
    OPERATION_READ = 0,
    OPERATION_UPDATE = 1,
    OPERATION_COUNT = 7,
    RULE_SIZE_MAX = 128,
};

/* Starts out zeroed, with no condition given. */
struct rule {
    bool given[OPERATION_COUNT];
    uint8_t conditions[OPERATION_COUNT];
};

bool rule_set(struct rule *rule, const char *operation, const char *condition,
              struct vusim_error *error);

bool rule_is_empty(const struct rule *rule);
/* `base`, with what `rule` gives in its place */
struct rule rule_over(const struct rule *rule, const struct rule *base);
/* `rule` without what `base`, or else the default, says too */
struct rule rule_without(const struct rule *rule, const struct rule *base);

/* For each operation on an EF, the first condition that is enough by itself; or else NEV. */
struct rule rule_of_file(const vusim_file *file);

const char *operation_name(size_t operation);
const char *rule_condition_name(const struct rule *rule, size_t operation);

/* What `rule` does not give is as in `base`, or else the default. */
void rule_encode(const struct rule *rule, const struct rule *base, struct vusim_buffer *out);
/* Every operation on a DF is the issuer's. */
void rule_encode_for_df(struct vusim_buffer *out);

#endif
