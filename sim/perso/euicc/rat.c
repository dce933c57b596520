#include "perso/euicc/rat.h"

#include "apdu/der.h"
#include "apdu/error.h"
#include "perso/euicc/metadata.h"

enum {
    TABLE_SIZE_MAX = 4096,
    ANY_DIGITS = 0xEE,
};

static bool read_rules(void *out, const char *key, struct node value, struct vusim_error *error)
{
    return policy_rules_read(value, RAT_TAG_RULES, out, error);
}

/* An empty GID matches any. */
static void put_operator(struct vusim_buffer *out, bytes_t members)
{
    size_t begun = tlv_begin(out, DER_SEQUENCE);
    for (uint32_t tag = RAT_TAG_NETWORK; tag <= RAT_TAG_GID2; tag++) {
        bytes_t value;
        tlv_put(out, tag, tlv_find(members, tag, &value) ? value : NO_BYTES);
    }
    tlv_end(out, begun);
}

static bool read_operators(void *out, const char *key, struct node list, struct vusim_error *error)
{
    if (json_array_size(list.json) == 0)
        return FAIL(error, "expected a list, as in [001-01]; leave it out for any operator");
    for (size_t i = 0; i < json_array_size(list.json); i++) {
        uint8_t storage[UINT8_MAX];
        struct vusim_buffer members = BUFFER_OF(storage);
        const char *text;
        if (!node_text(list_item(list, i), &text, error) || !operator_read(text, &members, error))
            return false;
        put_operator(out, buffer_bytes(&members));
    }
    return true;
}

static bool read_consent(void *flag, const char *key, struct node value, struct vusim_error *error)
{
    const char *text;
    return node_text(value, &text, error) && parse_bool(text, flag, error);
}

static bool check_key(void *context, const char *key, struct node value, struct vusim_error *error)
{
    static const char *const keys[] = {"policy_rules", "operators", "consent"};
    return PARSE_CHOICE(key, keys, &(size_t){0}, error);
}

static bool read_row(struct node map, struct vusim_buffer *out, struct vusim_error *error)
{
    size_t row = tlv_begin(out, DER_SEQUENCE);
    size_t start = out->len;
    bool needs_consent = false;
    if (!map_each(map, check_key, NULL, error) ||
        !map_visit(map, "policy_rules", read_rules, out, error))
        return false;
    if (out->len == start && !out->overflow)
        return FAIL(error, "give the policy_rules that this row allows");
    size_t operators = tlv_begin(out, RAT_TAG_OPERATORS);
    if (!map_value(map, "operators").json)
        put_operator(out, BYTES(RAT_TAG_NETWORK, PLMN_SIZE, ANY_DIGITS, ANY_DIGITS, ANY_DIGITS));
    if (!map_visit(map, "operators", read_operators, out, error) ||
        !map_visit(map, "consent", read_consent, &needs_consent, error))
        return false;
    tlv_end(out, operators);
    /* This BIT STRING has one bit, consentRequired, and so seven unused ones. */
    tlv_put(out, RAT_TAG_FLAGS, needs_consent ? BYTES(7, 0x80) : BYTES(0));
    tlv_end(out, row);
    return true;
}

bool rat_store(struct fs *euicc, struct node list, struct vusim_error *error)
{
    if (!json_is_array(list.json))
        return FAIL(error, "expected a list, as in [{policy_rules: [ppr1, ppr2]}]");
    uint8_t storage[TABLE_SIZE_MAX];
    struct vusim_buffer table = BUFFER_OF(storage);
    size_t begun = tlv_begin(&table, RAT_TAG_TABLE);
    for (size_t i = 0; i < json_array_size(list.json); i++)
        if (!read_row(list_item(list, i), &table, error))
            return FAIL_IN(error, "%zu", i + 1);
    tlv_end(&table, begun);
    if (table.overflow)
        return FAIL(error, "the table has more than %d bytes", TABLE_SIZE_MAX);
    return fs_set_object(euicc, OBJECT_RAT, buffer_bytes(&table)) || FAIL_NO_MEMORY(error);
}
