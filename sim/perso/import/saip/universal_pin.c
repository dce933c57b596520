#include "perso/import/saip/universal_pin.h"

#include "apdu/error.h"
#include "perso/import/saip/description.h"
#include "perso/import/saip/hierarchy.h"
#include "perso/import/saip/management.h"

enum {
    RULES_SIZE_MAX = 32,
};

struct selection {
    struct saip_file *df, *file;
};

static bool read_object(struct package *package, struct tlv object, struct selection *selected,
                        struct vusim_error *error)
{
    bytes_t value = object.value;
    if (object.tag == ELEMENT_PUKS)
        return saip_read_puks(package, value, error);
    if (object.tag == ELEMENT_PINS)
        return saip_read_pins(package, value, error);
    if (object.tag == SELECTS_DF) {
        bool found = saip_find(package, value, &selected->df, error);
        selected->file = selected->df;
        return found;
    }
    if (object.tag == SELECTS_EF && value.len == ID_SIZE)
        selected->file = saip_child(package, selected->df, (uint16_t)bytes_to_number(value));
    if (!selected->df || !selected->file)
        return FAIL(error, "expected the path or the id of a file that has been created");
    if (object.tag == GIVES_KEYS && saip_is_df(selected->file))
        return description_list_keys(selected->file, value, error);
    if (object.tag == GIVES_RULES && value.len > ID_SIZE && value.len <= RULES_SIZE_MAX) {
        selected->file->rules = value;
        return true;
    }
    return (object.tag == SELECTS_EF && value.len == ID_SIZE) ||
           FAIL(error, "the object with the tag %02X is not valid here", object.tag);
}

bool saip_read_non_standard(struct package *package, bytes_t element, struct vusim_error *error)
{
    bytes_t issuer;
    bytes_t content;
    if (tlv_find(element, 0x81, &issuer) && bytes_equal(issuer, BYTES(OID_OF_VUSIM_OBJECTS)) &&
        tlv_find(element, 0x82, &content))
        return saip_read_own_objects(package, content, error);
    if (!tlv_find(element, 0x81, &issuer) || !bytes_equal(issuer, BYTES(OID_OF_VUSIM)) ||
        !tlv_find(element, 0x82, &content)) {
        package->lost[LOST_ELEMENT]++;
        return true;
    }
    struct selection selected = {0};
    for (struct tlv object; content.len > 0;)
        if (!der_next(&package->der, &content, &object, error) ||
            !read_object(package, object, &selected, error))
            return false;
    return true;
}
