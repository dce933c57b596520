#include "apdu/install_parameters.h"

#include "apdu/error.h"
#include "apdu/tlv.h"

/* TS 102 226 §8.2.1.3.2.3 and §8.2.1.3.2.4 */
enum {
    TIMER_COUNT_MAX = 8,
    BIP_CHANNEL_COUNT_MAX = 7,
    SERVICE_COUNT_MAX = 8,
    MSL_MINIMUM_SPI1 = 0x01,
    MSL_SIZE = 2,
    AID_TAR_OFFSET = 12,
};

static bool fail_short(const char *field, struct vusim_error *error)
{
    return FAIL(error, "they end before the %s is whole", field);
}

static bool take_count(bytes_t *rest, const char *field, unsigned most, uint8_t *count,
                       struct vusim_error *error)
{
    bytes_t byte;
    if (!bytes_take(rest, 1, &byte))
        return fail_short(field, error);
    *count = byte.data[0];
    return *count <= most || FAIL(error, "the %s is %u, but at most %u", field, *count, most);
}

static bool take_menu(bytes_t *rest, bytes_t *menu, struct vusim_error *error)
{
    uint8_t count;
    if (!take_count(rest, "number of menu entries", UINT8_MAX, &count, error))
        return false;
    return bytes_take(rest, (size_t)count * MENU_PLACE_SIZE, menu) ||
           fail_short("list of the menu entries' positions and identifiers", error);
}

static bool take_security(bytes_t *rest, struct toolkit_parameters *toolkit,
                          struct vusim_error *error)
{
    bytes_t level;
    if (!lv_next(rest, &level))
        return fail_short("minimum security level", error);
    if (level.len > 0 && (level.len != MSL_SIZE || level.data[0] != MSL_MINIMUM_SPI1))
        return FAIL(error, "the minimum security level must be empty, or 01 and an SPI1");
    toolkit->minimum_spi = level.len > 0 ? level.data[1] : 0;
    if (rest->len > 0 && !lv_next(rest, &toolkit->tars))
        return fail_short("list of TARs", error);
    return toolkit->tars.len % INSTALL_TAR_SIZE == 0 ||
           FAIL(error, "the list of TARs has %zu bytes, but each TAR has 3", toolkit->tars.len);
}

/* The releases of TS 23.048 and TS 102 226 have added one field after another behind the menu, and
 * scripts for older cards end early. Fields of later releases are to be ignored. */
static bool read_toolkit(bytes_t rest, struct toolkit_parameters *toolkit,
                         struct vusim_error *error)
{
    return take_count(&rest, "priority", UINT8_MAX, &toolkit->priority, error) &&
           take_count(&rest, "number of timers", TIMER_COUNT_MAX, &toolkit->timer_count, error) &&
           take_count(&rest, "length of a menu text", UINT8_MAX, &toolkit->text_length, error) &&
           take_menu(&rest, &toolkit->menu, error) &&
           (rest.len == 0 || take_count(&rest, "number of channels", BIP_CHANNEL_COUNT_MAX,
                                        &toolkit->channel_count, error)) &&
           (rest.len == 0 || take_security(&rest, toolkit, error)) &&
           (rest.len == 0 || take_count(&rest, "number of services", SERVICE_COUNT_MAX,
                                        &toolkit->service_count, error));
}

static bool check_objects(bytes_t objects, const char *name, struct vusim_error *error)
{
    size_t len = objects.len;
    for (struct tlv object; tlv_next(&objects, &object);)
        if (tlv_find(objects, object.tag, &(bytes_t){0}))
            return FAIL(error, "%s have the tag %02X twice", name, object.tag);
    return objects.len == 0 ||
           FAIL(error, "%s have no whole BER-TLV object at offset %zu", name, len - objects.len);
}

static bool read_either_toolkit(bytes_t field, struct install_parameters *parameters,
                                struct vusim_error *error)
{
    bytes_t value;
    if (tlv_find(parameters->system, INSTALL_TAG_SIM_TOOLKIT, &value)) {
        if (tlv_find(field, INSTALL_TAG_UICC, &(bytes_t){0}))
            return FAIL(error, "the install parameters have both CA and EA; give only one");
        parameters->has_toolkit = true;
        return ((lv_next(&value, &parameters->sim_access_domain) ||
                 fail_short("access domain", error)) &&
                read_toolkit(value, &parameters->toolkit, error)) ||
               FAIL_IN(error, "the toolkit parameters (CA in EF)");
    }
    parameters->has_toolkit = tlv_find(parameters->uicc, INSTALL_TAG_UICC_TOOLKIT, &value);
    return !parameters->has_toolkit || read_toolkit(value, &parameters->toolkit, error) ||
           FAIL_IN(error, "the toolkit parameters (80 in EA)");
}

static bytes_t value_of(bytes_t objects, uint32_t tag)
{
    bytes_t value;
    return tlv_find(objects, tag, &value) ? value : NO_BYTES;
}

bool install_parameters_read(bytes_t field, struct install_parameters *parameters,
                             struct vusim_error *error)
{
    *parameters = (struct install_parameters){
        .application = value_of(field, INSTALL_TAG_APPLICATION),
        .system = value_of(field, INSTALL_TAG_SYSTEM),
        .uicc = value_of(field, INSTALL_TAG_UICC),
    };
    if (field.len > INSTALL_FIELD_SIZE_MAX)
        return FAIL(error, "the install parameters have more than %d bytes",
                    INSTALL_FIELD_SIZE_MAX);
    return check_objects(field, "the install parameters", error) &&
           check_objects(parameters->system, "the system parameters (EF)", error) &&
           check_objects(parameters->uicc, "the UICC system parameters (EA)", error) &&
           read_either_toolkit(field, parameters, error);
}

bytes_t install_parameters_tars(const struct install_parameters *parameters, bytes_t aid)
{
    bytes_t in_aid = bytes_slice(aid, AID_TAR_OFFSET, INSTALL_TAR_SIZE);
    bool takes_aid = parameters->has_toolkit && parameters->toolkit.tars.len == 0;
    return takes_aid && in_aid.len == INSTALL_TAR_SIZE ? in_aid : parameters->toolkit.tars;
}

uint32_t install_parameters_amount(bytes_t field, uint32_t tag)
{
    return (uint32_t)bytes_to_number(value_of(value_of(field, INSTALL_TAG_SYSTEM), tag));
}
