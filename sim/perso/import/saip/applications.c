/* This file reads PE-Application (§8.7) into the card's registry. */
#include <stdio.h>

#include "apdu/cap.h"
#include "apdu/error.h"
#include "apdu/install_parameters.h"
#include "applets/builtin.h"
#include "applets/gp/instance_check.h"
#include "applets/gp/isd.h"
#include "perso/import/saip/management.h"

enum {
    LOAD_BLOCK,
    INSTANCE_LIST
};
static const struct der_field application_fields[] = {
    [LOAD_BLOCK] = {"loadBlock", 0xA1, DER_OPTIONAL, 0, SIZE_MAX},
    [INSTANCE_LIST] = {"instanceList", 0xA2, DER_OPTIONAL, 0, SIZE_MAX},
};

static const struct der_field load_fields[] = {
    {"loadBlockObject", 0xC4, DER_REQUIRED, 1, UINT32_MAX},
};

enum {
    PARAMETERS_SIZE_MAX = 1024,
};

/* The three kinds of parameters have the tags that they have in INSTALL. */
enum {
    OWN_PARAMETERS,
    SYSTEM_PARAMETERS,
    UICC_PARAMETERS,
    PRIVILEGES,
    LIFE_CYCLE,
    PROCESS_DATA
};
static const struct der_field instance_fields[] = {
    [OWN_PARAMETERS] = {"applicationSpecificParametersC9", INSTALL_TAG_APPLICATION, DER_REQUIRED, 0,
                        PARAMETERS_SIZE_MAX},
    [SYSTEM_PARAMETERS] = {"systemSpecificParameters", INSTALL_TAG_SYSTEM, DER_OPTIONAL, 0,
                           PARAMETERS_SIZE_MAX},
    [UICC_PARAMETERS] = {"applicationParameters", INSTALL_TAG_UICC, DER_OPTIONAL, 0,
                         PARAMETERS_SIZE_MAX},
    [PRIVILEGES] = {"applicationPrivileges", 0x82, DER_REQUIRED, 1, PRIVILEGES_SIZE},
    [LIFE_CYCLE] = {"lifeCycleState", 0x83, DER_OPTIONAL, 1, 1},
    [PROCESS_DATA] = {"processData", DER_SEQUENCE, DER_OPTIONAL, 0, SIZE_MAX},
};

static const struct der_field instance_item = {"ApplicationInstance", DER_SEQUENCE, 0, 0, SIZE_MAX};

bool saip_read_instance(struct package *package, bytes_t sequence, struct saip_instance *instance,
                        struct vusim_error *error)
{
    struct der_value values[COUNT_OF(instance_fields)];
    struct registry_entry *entry = &instance->entry;
    *instance = (struct saip_instance){.entry.kind = REGISTRY_INSTANCE};
    if (!saip_take_aid(package, &sequence, "applicationLoadPackageAID", &entry->load_file, error) ||
        !saip_take_aid(package, &sequence, "classAID", &entry->module, error) ||
        !saip_take_aid(package, &sequence, "instanceAID", &entry->aid, error) ||
        !saip_take_aid(package, &sequence, NULL, &instance->domain_aid, error) ||
        !DER_READ(&package->der, sequence, instance_fields, values, error))
        return false;
    /* The objects take no more room here than they did in the package. */
    struct vusim_buffer field = {.capacity = sequence.len};
    if (!(field.data = profile_alloc(package->import->profile, field.capacity, error)))
        return false;
    for (size_t i = OWN_PARAMETERS; i <= UICC_PARAMETERS; i++)
        if (values[i].present)
            tlv_put(&field, instance_fields[i].tag, values[i].bytes);
    entry->parameters = buffer_bytes(&field);
    entry->privileges = (uint32_t)der_number(values[PRIVILEGES], 0)
                        << 8 * (PRIVILEGES_SIZE - values[PRIVILEGES].bytes.len);
    entry->life_cycle = (uint8_t)der_number(values[LIFE_CYCLE], STATE_SELECTABLE);
    instance->has_process_data = values[PROCESS_DATA].present;
    return true;
}

static bytes_t registry_of(const struct package *package)
{
    return buffer_bytes(&package->management.registry);
}

static bool append(struct package *package, const struct registry_entry *entry,
                   struct vusim_error *error)
{
    struct vusim_buffer *registry = &package->management.registry;
    size_t size = registry->len + registry_entry_size(entry);
    if (size > OBJECT_SIZE_MAX)
        return FAIL(error, "the registry would have more than %d KiB", OBJECT_SIZE_MAX >> 10);
    if (size > registry->capacity) {
        struct vusim_buffer larger = {.capacity = 2 * size};
        if (!(larger.data = profile_alloc(package->import->profile, larger.capacity, error)))
            return false;
        buffer_put(&larger, buffer_bytes(registry));
        *registry = larger;
    }
    registry_put(registry, entry);
    return true;
}

static bool add_load_file(struct package *package, const struct registry_entry *file,
                          struct vusim_error *error)
{
    size_t count = 0;
    struct registry_entry other;
    if (bytes_equal(file->aid, NATIVE_LOAD_FILE) ||
        registry_find(registry_of(package), file->aid, &other))
        return FAIL(error, "the AID %s is in use already", AID_TEXT(file->aid));
    for (bytes_t rest = registry_of(package); registry_next(&rest, &other);)
        count += other.kind == REGISTRY_LOAD_FILE;
    return (count < LOAD_FILE_COUNT_MAX ||
            FAIL(error, "the card takes at most %d load files", LOAD_FILE_COUNT_MAX)) &&
           append(package, file, error);
}

static bool read_load_block(struct package *package, bytes_t block, struct vusim_error *error)
{
    struct der_value code;
    struct cap_reader reader = {0};
    struct cap cap;
    bytes_t aid;
    if (!saip_take_aid(package, &block, "loadPackageAID", &aid, error) ||
        !DER_READ(&package->der, block, load_fields, &code, error))
        return false;
    if (!cap_read(&reader, code.bytes, error) || !cap_finish(&reader, &cap, error))
        return FAIL_IN(error, "the load file %s", AID_TEXT(aid));
    if (!bytes_equal(cap.package.aid, aid))
        return FAIL(error, "the load file %s has the package %s", AID_TEXT(aid),
                    AID_TEXT(cap.package.aid));
    uint8_t room[CAP_KEPT_CAPACITY];
    const struct registry_entry file = cap_entry(&cap, (uint32_t)code.bytes.len, &BUFFER_OF(room));
    return add_load_file(package, &file, error);
}

/* The instances wait in the registry unchecked, as ADFs and TARs may still follow. */
static bool read_instances(struct package *package, bytes_t list, struct vusim_error *error)
{
    struct saip_instance instance;
    struct vusim_error reason;
    for (bytes_t item; list.len > 0;) {
        if (!der_take(&package->der, &list, &instance_item, &item, error) ||
            !saip_read_instance(package, item, &instance, error))
            return false;
        const char *aid = AID_TEXT(instance.entry.aid);
        char what[WHAT_SIZE];
        if ((instance.entry.life_cycle & STATE_INSTALLED) != STATE_INSTALLED)
            return FAIL(error, "the instance %s has a lifeCycleState that no application has", aid);
        if (!append(package, &instance.entry, error))
            return false;
        if (instance.has_process_data) {
            snprintf(what, sizeof what, "the processData of the instance %s", aid);
            error_set(&reason, "send those commands to the card yourself");
            saip_note_loss(package, what, &reason);
        }
        if (instance.domain_aid.len > 0 &&
            !bytes_equal(instance.domain_aid, package->management.domain_aid)) {
            snprintf(what, sizeof what, "the extradition of the instance %s", aid);
            error_set(&reason, "the instance belongs to the ISD, and uses its keys");
            saip_note_loss(package, what, &reason);
        }
    }
    return true;
}

bool saip_read_application(struct package *package, bytes_t element, struct vusim_error *error)
{
    struct der_value values[COUNT_OF(application_fields)];
    size_t before = package->management.registry.len;
    bool is_read = DER_READ(&package->der, element, application_fields, values, error) &&
                   (values[LOAD_BLOCK].present || values[INSTANCE_LIST].present ||
                    FAIL(error, "it has neither a loadBlock nor an instanceList")) &&
                   (!values[LOAD_BLOCK].present ||
                    read_load_block(package, values[LOAD_BLOCK].bytes, error)) &&
                   read_instances(package, values[INSTANCE_LIST].bytes, error);
    if (!is_read)
        package->management.registry.len = before;
    return is_read;
}

static const struct vusim_applet *builtin_with(bytes_t aid)
{
    for (const struct vusim_applet *const *applet = builtin_applets; *applet; applet++)
        if ((*applet)->kind == VUSIM_APPLET_PLAIN && bytes_equal((*applet)->aid, aid))
            return *applet;
    return NULL;
}

static const char *owner_of_aid(const void *context, bytes_t aid)
{
    const struct package *package = context;
    bytes_t domain = package->management.domain_aid;
    for (const struct saip_file *file = package->mf; file; file = file->next)
        if (bytes_equal(file->fcp.info.aid, aid))
            return "an ADF";
    if (bytes_equal(aid, domain.len > 0 ? domain : BYTES(ISD_DEFAULT_AID)))
        return "the issuer's security domain";
    return builtin_with(aid) ? "a built-in applet" : NULL;
}

static const char *owner_of_tar(const void *context, bytes_t tar)
{
    const struct saip_management *management = &((const struct package *)context)->management;
    uint8_t storage[TARS_SIZE_MAX];
    struct vusim_buffer object = BUFFER_OF(storage);
    if (management->states_tars)
        tar_list_encode(&management->tars, &object);
    return tars_find(tars_table(buffer_bytes(&object)), (uint32_t)bytes_to_number(tar),
                     &(struct tar_entry){0})
               ? "remote management"
               : NULL;
}

static bool check_origin(bytes_t registry, const struct registry_entry *instance,
                         struct vusim_error *error)
{
    struct registry_entry file;
    if (bytes_equal(instance->load_file, NATIVE_LOAD_FILE))
        return true;
    if (!registry_find(registry, instance->load_file, &file) || file.kind != REGISTRY_LOAD_FILE)
        return FAIL(error, "the package lacks its load file, %s", AID_TEXT(instance->load_file));
    return aid_list_has(file.modules, instance->module) ||
           FAIL(error, "its load file has no applet %s", AID_TEXT(instance->module));
}

/* An instance that vusim exported gets back its number, its module's name and its objects. */
static bool identify(const struct package *package, struct registry_entry *instance, bool *is_own,
                     struct vusim_error *error)
{
    bytes_t own_registry = saip_own_object(package, OBJECT_REGISTRY);
    struct registry_entry other;
    *is_own = registry_find(own_registry, instance->aid, &other) &&
              other.kind == REGISTRY_INSTANCE && bytes_equal(other.module, instance->module);
    if (*is_own) {
        instance->number = other.number;
        instance->module_name = other.module_name;
        return true;
    }
    const struct vusim_applet *builtin = builtin_with(instance->module);
    instance->module_name = builtin ? bytes_of_text(builtin->name) : NO_BYTES;
    for (instance->number = 0; instance->number < INSTANCE_COUNT_MAX; instance->number++)
        if (!registry_find_number(own_registry, instance->number, &other) &&
            !registry_find_number(registry_of(package), instance->number, &other))
            return true;
    return FAIL(error, "the card takes at most %d instances", INSTANCE_COUNT_MAX);
}

/* Checks an instance as INSTALL does, and adds it. */
static bool admit(struct package *package, struct registry_entry instance,
                  struct vusim_error *error)
{
    const struct instance_site site = {registry_of(package), owner_of_aid, owner_of_tar, package};
    struct vusim_buffer field = {.capacity = instance.parameters.len};
    if (!(field.data = profile_alloc(package->import->profile, field.capacity, error)))
        return false;
    buffer_put(&field, instance.parameters);
    instance.parameters = buffer_bytes(&field);
    bool is_own;
    if (!check_origin(site.registry, &instance, error) ||
        !instance_check(&site, &instance, error) ||
        !instance_number_menu(site.registry, field.data, field.len, error) ||
        !identify(package, &instance, &is_own, error) || !append(package, &instance, error))
        return false;

    if (builtin_with(instance.module) && !is_own)
        import_note(package->import, "the built-in applet stands in for the bytecode of %s",
                    AID_TEXT(instance.aid));
    else if (!is_own)
        import_note(package->import,
                    "vusim runs no bytecode, so the instance %s runs only if --applet gives a C "
                    "module with the AID %s",
                    AID_TEXT(instance.aid), AID_TEXT(instance.module));
    char prefix[WHAT_SIZE];
    snprintf(prefix, sizeof prefix, INSTANCE_OBJECT_PREFIX "%u.", instance.number);
    return !is_own || saip_copy_own_objects(package, prefix, error);
}

static bool admit_all(struct package *package, bytes_t rest, enum registry_kind kind,
                      struct vusim_error *error)
{
    bool is_file = kind == REGISTRY_LOAD_FILE;
    for (struct registry_entry entry; registry_next(&rest, &entry);) {
        if (entry.kind != kind ||
            (is_file ? add_load_file(package, &entry, error) : admit(package, entry, error)))
            continue;
        if (error_is_no_memory(error))
            return false;
        char what[WHAT_SIZE];
        snprintf(what, sizeof what, "the %s %s", is_file ? "load file" : "instance",
                 AID_TEXT(entry.aid));
        saip_note_loss(package, what, error);
    }
    return true;
}

bool saip_write_registry(struct package *package, struct vusim_error *error)
{
    bytes_t unchecked = registry_of(package);
    package->management.registry = (struct vusim_buffer){0};
    return admit_all(package, unchecked, REGISTRY_LOAD_FILE, error) &&
           admit_all(package, saip_own_object(package, OBJECT_REGISTRY), REGISTRY_LOAD_FILE,
                     error) &&
           admit_all(package, unchecked, REGISTRY_INSTANCE, error) &&
           saip_set_object(package, OBJECT_REGISTRY, registry_of(package), error);
}
