/* This file reads PE-GenericFileManagement (§8.3.5), which creates files without a template. */
#include "apdu/error.h"
#include "perso/import/saip/description.h"
#include "perso/import/saip/hierarchy.h"

enum {
    TAG_FILL_CONTENT = 0x81,
};

static const struct der_field element_fields[] = {
    {"fileManagementCMD", 0xA1, DER_REQUIRED, 0, SIZE_MAX},
};
static const struct der_field list_field = {"FileManagement", DER_SEQUENCE, 0, 0, SIZE_MAX};
static const struct der_field path_field = {"filePath", 0x80, 0, 0, PATH_SIZE_MAX};
static const struct der_field create_field = {"createFCP", TAG_FCP, 0, 0, SIZE_MAX};

static bool select_path(struct package *package, struct commands *commands,
                        struct saip_file **current, struct vusim_error *error)
{
    bytes_t path;
    if (!der_take(&package->der, &commands->rest, &path_field, &path, error))
        return false;
    if (!saip_find(package, path, current, error))
        return FAIL_IN(error, "filePath");
    if (*current && (*current)->fcp.info.structure != VUSIM_BER_TLV)
        (*current)->position = 0;
    return true;
}

/* As after CREATE FILE, the new file is the current one. */
static bool create(struct package *package, struct commands *commands, struct saip_file **current,
                   struct vusim_error *error)
{
    struct saip_file *df = *current && !saip_is_df(*current) ? (*current)->parent : *current;
    struct description description = {
        .file.parent = df && df->original ? df->original : df,
        .sfi_follows_id = true,
    };
    bytes_t fcp;
    if (!der_take(&package->der, &commands->rest, &create_field, &fcp, error))
        return false;
    return (description_read(package, fcp, &description, error) &&
            description_create(package, &description, *commands, current, error)) ||
           FAIL_IN(error, "createFCP");
}

static bool run(struct package *package, bytes_t list, struct saip_file **current,
                struct vusim_error *error)
{
    struct commands commands = {list, DER_INTEGER, TAG_FILL_CONTENT};
    while (fill_by_commands(package, *current, &commands, error)) {
        if (commands.rest.len == 0)
            return true;
        bool is_path = commands.rest.data[0] == path_field.tag;
        if (!(is_path ? select_path : create)(package, &commands, current, error))
            return false;
    }
    return false;
}

bool saip_read_file_management(struct package *package, bytes_t element, struct vusim_error *error)
{
    struct der_value lists;
    if (!DER_READ(&package->der, element, element_fields, &lists, error))
        return false;
    struct saip_file *current = package->mf;
    for (bytes_t list; lists.bytes.len > 0;)
        if (!der_take(&package->der, &lists.bytes, &list_field, &list, error) ||
            !run(package, list, &current, error))
            return false;
    return true;
}
