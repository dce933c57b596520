/* This file has what the readers of management.h share, and reads vusim's own element. */
#include "perso/import/saip/management.h"

#include <stdio.h>

#include "apdu/error.h"
#include "perso/profile/entry.h"

static const struct der_field name_field = {"name", OWN_OBJECT_NAME, 0, 1, NAME_LENGTH_MAX};
static const struct der_field value_field = {"value", OWN_OBJECT_VALUE, 0, 0, OBJECT_SIZE_MAX};

bool saip_set_object(struct package *package, const char *name, bytes_t value,
                     struct vusim_error *error)
{
    return value.len == 0 ||
           json_object_set_new(package->management.objects, name, tree_hex(value)) == 0 ||
           FAIL_NO_MEMORY(error);
}

bool saip_take_aid(struct package *package, bytes_t *rest, const char *name, bytes_t *aid,
                   struct vusim_error *error)
{
    const struct der_field field = {name ? name : "securityDomainAID", 0x4F, DER_REQUIRED,
                                    REGISTRY_AID_SIZE_MIN, REGISTRY_AID_SIZE_MAX};
    *aid = NO_BYTES;
    if (!bytes_start_with(*rest, BYTES((uint8_t)field.tag)))
        return !name || FAIL(error, "%s is missing", name);
    return der_take(&package->der, rest, &field, aid, error);
}

static bool take_object(struct der *der, bytes_t *rest, char name[NAME_LENGTH_MAX + 1],
                        bytes_t *value, struct vusim_error *error)
{
    bytes_t text;
    if (!der_take(der, rest, &name_field, &text, error) ||
        !der_take(der, rest, &value_field, value, error))
        return false;
    snprintf(name, NAME_LENGTH_MAX + 1, "%.*s", (int)text.len, (const char *)text.data);
    return is_valid_name(name) || FAIL(error, "name: expected letters, digits and . _ -");
}

static bool next_object(bytes_t *rest, char name[NAME_LENGTH_MAX + 1], bytes_t *value)
{
    return rest->len > 0 &&
           take_object(&(struct der){0}, rest, name, value, &(struct vusim_error){0});
}

bool saip_read_own_objects(struct package *package, bytes_t content, struct vusim_error *error)
{
    if (package->management.own_objects.len > 0)
        return FAIL(error, "the package has vusim's objects already");
    char name[NAME_LENGTH_MAX + 1];
    for (bytes_t rest = content, value; rest.len > 0;)
        if (!take_object(&package->der, &rest, name, &value, error))
            return false;
    package->management.own_objects = content;
    return registry_check(saip_own_object(package, OBJECT_REGISTRY), error);
}

bytes_t saip_own_object(const struct package *package, const char *name)
{
    char each[NAME_LENGTH_MAX + 1];
    for (bytes_t rest = package->management.own_objects, value; next_object(&rest, each, &value);)
        if (strcmp(each, name) == 0)
            return value;
    return NO_BYTES;
}

bool saip_copy_own_objects(struct package *package, const char *prefix, struct vusim_error *error)
{
    char name[NAME_LENGTH_MAX + 1];
    for (bytes_t rest = package->management.own_objects, value; next_object(&rest, name, &value);)
        if (strncmp(name, prefix, strlen(prefix)) == 0 &&
            !saip_set_object(package, name, value, error))
            return false;
    return true;
}
