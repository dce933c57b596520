#include "applets/isd_r/services.h"

#include "apdu/der.h"
#include "apdu/error.h"

enum {
    TAG_HEADER = 0xA0,
    TAG_MAJOR_VERSION = 0x80,
    TAG_SERVICES = 0xA5,
    TAG_TEMPLATES = 0xA6,
    TAG_LIBRARIES = 0xA8,
    TAG_FIRST_SERVICE = 0x80,
};

enum support {
    LACKED,
    /* GSMA's test profiles (TS.48) demand CDMA and Java Card, but work without them. */
    TOLERATED,
    PRESENT,
};

/* These are the members of ServicesList, in their order. */
static const struct service {
    const char *name;
    enum support support;
    uint8_t capability; /* The bit that the card sets for it in UICCCapability, or 0 */
} services[] = {
    {"contactless", LACKED, 0},
    {"usim", PRESENT, 1},
    {"isim", PRESENT, 2},
    {"csim", TOLERATED, 0},
    {"milenage", PRESENT, 4},
    {"tuak128", PRESENT, 6},
    {"cave", TOLERATED, 0},
    {"gba-usim", PRESENT, 10},
    {"gba-isim", PRESENT, 11},
    {"mbms", LACKED, 0},
    {"eap", LACKED, 0},
    {"javacard", TOLERATED, 0},
    {"multos", LACKED, 0},
    {"multiple-usim", PRESENT, 16},
    {"multiple-isim", PRESENT, 17},
    {"multiple-csim", TOLERATED, 0},
    {"tuak256", PRESENT, 7},
    {"usim-test-algorithm", PRESENT, 0},
    {"ber-tlv", PRESENT, 19},
    {"dfLink", PRESENT, 20},
    {"cat-tp", LACKED, 0},
    {"get-identity", PRESENT, 22},
    {"profile-a-x25519", PRESENT, 23},
    {"profile-b-p256", PRESENT, 24},
    {"suciCalculatorApi", LACKED, 0},
    {"dns-resolution", LACKED, 0},
    {"scp11ac", LACKED, 0},
    {"scp11c-authorization-mechanism", LACKED, 0},
    {"s16mode", LACKED, 0},
};

uint32_t services_capability(void)
{
    uint32_t bits = 0;
    for (size_t i = 0; i < COUNT_OF(services); i++)
        if (services[i].capability > 0)
            bits |= 1U << services[i].capability;
    return bits;
}

/* These two read every form of length that the package's builder reads, so that none can hide a
 * demand. They leave a malformed object to that builder. */
static bool next(bytes_t *rest, struct tlv *object)
{
    return rest->len > 0 && der_next(&(struct der){0}, rest, object, &(struct vusim_error){0});
}

static bool find(bytes_t objects, uint32_t tag, bytes_t *value)
{
    for (struct tlv object; next(&objects, &object);) {
        *value = object.value;
        if (object.tag == tag)
            return true;
    }
    return false;
}

static bool check_services(vusim_channel *channel, bytes_t list, struct vusim_error *error)
{
    for (struct tlv item; next(&list, &item);) {
        size_t index = item.tag - TAG_FIRST_SERVICE;
        if (index >= COUNT_OF(services))
            return FAIL(error, "the package demands an unknown service, with the tag %02X",
                        item.tag);
        const struct service *service = &services[index];
        if (service->support == LACKED)
            return FAIL(error, "the package demands the service %s, which the card lacks",
                        service->name);
        if (service->support == TOLERATED)
            vusim_note(channel, "the package demands the service %s, and must do without it",
                       service->name);
    }
    return true;
}

/* The TCA's templates are those below 2.23.143.1.2. */
static bool check_templates(bytes_t list, struct vusim_error *error)
{
    for (struct tlv oid; next(&list, &oid);)
        if (!bytes_start_with(oid.value, BYTES(0x67, 0x81, 0x0F, 0x01, 0x02)))
            return FAIL(error, "the package demands a template that is not one of the TCA's");
    return true;
}

enum pe_code services_check_header(vusim_channel *channel, bytes_t package,
                                   struct vusim_error *error)
{
    struct tlv header;
    bytes_t value;
    if (!next(&package, &header) || header.tag != TAG_HEADER)
        return PE_OK;
    if (find(header.value, TAG_MAJOR_VERSION, &value) && !bytes_equal(value, BYTES(2)) &&
        !bytes_equal(value, BYTES(3))) {
        error_set(error, "the package's major-version must be 2 or 3");
        return PE_UNSUPPORTED_PROFILE_VERSION;
    }
    if (find(header.value, TAG_SERVICES, &value) && !check_services(channel, value, error))
        return PE_FEATURE_NOT_SUPPORTED;
    if (find(header.value, TAG_TEMPLATES, &value) && !check_templates(value, error))
        return PE_TEMPLATE_NOT_SUPPORTED;
    if (find(header.value, TAG_LIBRARIES, &value) && value.len > 0)
        vusim_note(channel, "the package demands Java Card libraries, and must do without them");
    return PE_OK;
}
