/* The clauses are those of GlobalPlatform's Card Specification 2.3.1. */
#include "applets/gp/get_data.h"

#include "apdu/error.h"
#include "apdu/isdp.h"
#include "applets/gp/content.h"
#include "auth/scp.h"

/* §11.3.2.1 */
enum {
    TAG_IIN = 0x42,
    TAG_CIN = 0x45,
    TAG_CARD_DATA = 0x66,
    TAG_CAPABILITIES = 0x67,
    TAG_SEQUENCE_COUNTER = 0xC1,
    TAG_KEY_TEMPLATE = 0xE0,
    TAG_APPLICATIONS = 0x2F00,
    TAG_MANAGER_URL = 0x5F50,
    TAG_CPLC = 0x9F7F,
    TAG_RESOURCES = 0xFF21,
};

enum {
    TAG_OID = 0x06,
    IIN_SIZE = 3,
    EUM_NUMBER_SIZE = 4,
    CPLC_SIZE = 42,
    STORED_SIZE_MAX = 127,
    CLASS_PROPRIETARY = 0x80,
};

/* §H.1.1 */
#define GP_OID(...) BYTES(0x2A, 0x86, 0x48, 0x86, 0xFC, 0x6B, __VA_ARGS__)

/* A writer gives the value of a data object for which STORE DATA has given none. */
typedef vusim_sw value_writer(vusim_channel *channel, const struct gp_keys *keys,
                              struct vusim_buffer *out);

/* The ICCID has the issuer's number first. The file has each pair of digits swapped. */
static vusim_sw put_iccid(vusim_channel *channel, size_t size, struct vusim_buffer *out)
{
    vusim_file *file;
    if (vusim_file_find_in(channel, NO_BYTES, BYTES(0x2F, 0xE2), &file) != SW_OK)
        return REFUSE(channel, SW_DATA_NOT_FOUND,
                      "STORE DATA has not set this number, and the card has no EF.ICCID for it");
    bytes_t iccid = bytes_slice(vusim_file_content(file), 0, size);
    for (size_t i = 0; i < iccid.len; i++)
        buffer_put(out, BYTES((uint8_t)(iccid.data[i] << 4 | iccid.data[i] >> 4)));
    return SW_OK;
}

/* An eUICC's EID starts with its manufacturer's number. */
static vusim_sw put_identifier(vusim_channel *channel, bool only_issuer, struct vusim_buffer *out)
{
    if (!vusim_runs_for_chip(channel))
        return put_iccid(channel, only_issuer ? IIN_SIZE : STORED_SIZE_MAX, out);
    bytes_t eid = vusim_card_object(vusim_card_of(channel), OBJECT_EID);
    buffer_put(out, bytes_slice(eid, 0, only_issuer ? EUM_NUMBER_SIZE : EID_SIZE));
    return SW_OK;
}

static vusim_sw put_iin(vusim_channel *channel, const struct gp_keys *keys,
                        struct vusim_buffer *out)
{
    return put_identifier(channel, true, out);
}

static vusim_sw put_cin(vusim_channel *channel, const struct gp_keys *keys,
                        struct vusim_buffer *out)
{
    return put_identifier(channel, false, out);
}

/* Returns the protocol with which the domain answers an INITIALIZE UPDATE that names no version. */
static const struct scp_protocol *default_protocol(const struct gp_keys *keys)
{
    unsigned version = gp_keys_default_set(keys);
    return scp_protocol(version ? gp_keys_protocol(keys, version) : keys->protocol);
}

static void put_oid(struct vusim_buffer *out, uint32_t tag, bytes_t oid)
{
    size_t begun = tlv_begin(out, tag);
    tlv_put(out, TAG_OID, oid);
    tlv_end(out, begun);
}

/* Table H-1 */
static vusim_sw put_card_data(vusim_channel *channel, const struct gp_keys *keys,
                              struct vusim_buffer *out)
{
    enum {
        RECOGNITION = 0x73,
        MANAGEMENT = 0x60,
        IDENTIFICATION = 0x63,
        PROTOCOL = 0x64
    };
    const struct scp_protocol *protocol = default_protocol(keys);
    size_t begun = tlv_begin(out, RECOGNITION);
    tlv_put(out, TAG_OID, GP_OID(1));
    put_oid(out, MANAGEMENT, GP_OID(2, 2, 3, 1));
    put_oid(out, IDENTIFICATION, GP_OID(3));
    put_oid(out, PROTOCOL, GP_OID(4, protocol->number, protocol->option));
    tlv_end(out, begun);
    return SW_OK;
}

/* Tables H-5 to H-7 */
static vusim_sw put_capabilities(vusim_channel *channel, const struct gp_keys *keys,
                                 struct vusim_buffer *out)
{
    enum {
        PROTOCOL = 0xA0,
        NUMBER = 0x80,
        OPTIONS = 0x81,
        KEY_SIZES = 0x82,
        ALL_AES_SIZES = 0x07,
        SCP02_R_MAC = 0x20 /* Table E-1 */
    };
    enum {
        PRIVILEGES = 0x82,
        HASHES = 0x83,
        SHA_1 = 1,
        SHA_256,
        SHA_384,
        SHA_512
    };
    for (unsigned number = SCP02; number <= SCP03; number++) {
        size_t begun = tlv_begin(out, PROTOCOL);
        tlv_put_number(out, NUMBER, number, 1);
        uint8_t option = scp_protocol(number)->option;
        tlv_put(out, OPTIONS,
                number == SCP02 ? BYTES(option, option | SCP02_R_MAC) : BYTES(option));
        if (number == SCP03)
            tlv_put_number(out, KEY_SIZES, ALL_AES_SIZES, 1);
        tlv_end(out, begun);
    }
    tlv_put_number(out, PRIVILEGES, PRIVILEGE_CARD_RESET, PRIVILEGES_SIZE);
    tlv_put(out, HASHES, BYTES(SHA_1, SHA_256, SHA_384, SHA_512));
    return SW_OK;
}

static vusim_sw put_counter(vusim_channel *channel, const struct gp_keys *keys,
                            struct vusim_buffer *out)
{
    unsigned version = gp_keys_default_set(keys);
    if (version == 0)
        return REFUSE(channel, SW_DATA_NOT_FOUND,
                      "the security domain has no key set, and so no sequence counter");
    buffer_put_number(out, vusim_domain_counter(channel, version),
                      default_protocol(keys)->counter_size);
    return SW_OK;
}

static vusim_sw put_diversification(vusim_channel *channel, const struct gp_keys *keys,
                                    struct vusim_buffer *out)
{
    vusim_domain_diversification(channel, out);
    return SW_OK;
}

/* Table 11-28. Hosts take the first keys for those of the default key set. */
static vusim_sw put_key_template(vusim_channel *channel, const struct gp_keys *keys,
                                 struct vusim_buffer *out)
{
    enum {
        KEY_INFORMATION = 0xC0
    };
    unsigned first = gp_keys_default_set(keys);
    for (unsigned pass = 0; pass < 2; pass++)
        for (const struct gp_key *key = keys->items; key < keys->items + keys->count; key++)
            if ((key->version == first) == (pass == 0))
                tlv_put(out, KEY_INFORMATION, BYTES(key->id, key->version, key->type, key->len));
    return SW_OK;
}

/* No factory has made this card, so each field of its production life cycle is zero. */
static vusim_sw put_cplc(vusim_channel *channel, const struct gp_keys *keys,
                         struct vusim_buffer *out)
{
    static const uint8_t zeros[CPLC_SIZE];
    buffer_put(out, BYTES_OF(zeros));
    return SW_OK;
}

static vusim_sw put_resources(vusim_channel *channel, const struct gp_keys *keys,
                              struct vusim_buffer *out)
{
    gp_put_resources(channel, out);
    return SW_OK;
}

static const struct data_object {
    uint32_t tag;
    uint8_t size_min, size_max; /* What STORE DATA may give; 0 if it may give nothing */
    value_writer *write;        /* It is NULL if only STORE DATA gives a value. */
} objects[] = {
    {TAG_IIN, 1, STORED_SIZE_MAX, put_iin},
    {TAG_CIN, 1, STORED_SIZE_MAX, put_cin},
    {TAG_CARD_DATA, 1, STORED_SIZE_MAX, put_card_data},
    {TAG_CAPABILITIES, 0, 0, put_capabilities},
    {TAG_SEQUENCE_COUNTER, 0, 0, put_counter},
    {TAG_DIVERSIFICATION_DATA, SCP_DIVERSIFICATION_SIZE, SCP_DIVERSIFICATION_SIZE,
     put_diversification},
    {TAG_KEY_TEMPLATE, 0, 0, put_key_template},
    {TAG_MANAGER_URL, 1, STORED_SIZE_MAX, NULL},
    {TAG_CPLC, CPLC_SIZE, CPLC_SIZE, put_cplc},
    {TAG_RESOURCES, 0, 0, put_resources},
};

static const struct data_object *object_with(uint32_t tag)
{
    for (size_t i = 0; i < COUNT_OF(objects); i++)
        if (objects[i].tag == tag)
            return &objects[i];
    return NULL;
}

static vusim_sw put_value(vusim_channel *channel, const struct data_object *object,
                          struct vusim_buffer *out)
{
    bytes_t stored = object->size_max > 0 ? vusim_domain_data(channel, object->tag) : NO_BYTES;
    if (stored.len > 0) {
        buffer_put(out, stored);
        return SW_OK;
    }
    if (!object->write)
        return REFUSE(channel, SW_DATA_NOT_FOUND, "STORE DATA has not set the data object %02X",
                      object->tag);
    struct gp_keys keys;
    vusim_sw sw = vusim_domain_keys(channel, &keys);
    if (sw == SW_OK)
        sw = object->write(channel, &keys, out);
    explicit_bzero(&keys, sizeof keys);
    return sw;
}

/* §11.3.3.1.4. Hosts often leave out the empty tag list that §11.3.2.2 demands. */
vusim_sw domain_list_applications(vusim_channel *channel, const struct vusim_command *cmd,
                                  struct vusim_buffer *rsp)
{
    if ((cmd->p1 << 8 | cmd->p2) != TAG_APPLICATIONS)
        return REFUSE(channel, SW_DATA_NOT_FOUND,
                      "P1 and P2 must be 2F00, the only data that the instruction CB reads");
    if (cmd->data.len > 0 && !bytes_equal(cmd->data, BYTES(0x5C, 0x00)))
        return REFUSE(channel, SW_INCORRECT_DATA, "the data must be the empty tag list 5C00");
    gp_put_applications(channel, rsp);
    return SW_OK;
}

/* §11.3.3.1: an interindustry class gets the value alone. */
vusim_sw domain_get_data(vusim_channel *channel, const struct vusim_command *cmd,
                         struct vusim_buffer *rsp)
{
    uint32_t tag = (uint32_t)cmd->p1 << 8 | cmd->p2;
    if (tag == TAG_APPLICATIONS)
        return domain_list_applications(channel, cmd, rsp);
    const struct data_object *object = object_with(tag);
    if (!object)
        return REFUSE(channel, SW_DATA_NOT_FOUND,
                      "P1 and P2 name the data object %02X, which the security domain lacks", tag);
    if (cmd->data.len > 0)
        return REFUSE(channel, SW_WRONG_LENGTH, "the data field must be empty for the tag %02X",
                      tag);
    if (!(cmd->cla & CLASS_PROPRIETARY))
        return put_value(channel, object, rsp);
    size_t begun = tlv_begin(rsp, tag);
    vusim_sw sw = put_value(channel, object, rsp);
    tlv_end(rsp, begun);
    return sw;
}

bool domain_data_check(struct tlv datum, struct vusim_error *error)
{
    uint32_t tag = datum.tag;
    const struct data_object *object = object_with(tag);
    if (!object || object->size_max == 0)
        return FAIL(error,
                    "the data has the tag %02X, but the security domain stores only 42, 45, 66, "
                    "CF, 5F50 and 9F7F",
                    tag);
    if (datum.value.len < object->size_min || datum.value.len > object->size_max)
        return FAIL(error, "the data object %02X has %zu bytes, and must have from %u to %u", tag,
                    datum.value.len, object->size_min, object->size_max);
    return true;
}

vusim_sw domain_store_data(vusim_channel *channel, uint32_t tag, bytes_t value)
{
    struct vusim_error error;
    if (!domain_data_check((struct tlv){tag, value}, &error))
        return REFUSE(channel, SW_INCORRECT_DATA, "%s", error.message);
    return vusim_domain_set_data(channel, tag, value);
}
