#include "applets/isd_r/ecasd.h"

#include "apdu/tlv.h"
#include "privileged/euicc.h"

enum {
    TAG_EID = 0x5A,
    TAG_PROVISIONAL = 0x80,
    TAG_CI = 0xA1,

    TAG_KEY_ID = 0x80,
    TAG_CI_KEY = 0x81,
    TAG_CERTIFICATE = 0x82,
    TAG_EUM_CERTIFICATE = 0x83,
    TAG_OWN_KEY = 0x84,
};

struct entry {
    struct ecasd_ci ci;
    const struct ecc_key *own_key; /* NULL if the card only verifies with this CI */
};

static bool take_header(bytes_t *rest, struct ecasd_header *header)
{
    bytes_t unused;
    if (!tlv_take(rest, TAG_EID, &header->eid))
        return false;
    header->is_provisional = tlv_take(rest, TAG_PROVISIONAL, &unused);
    return true;
}

/* Leaves `rest` untouched at the end, and at a malformed entry. */
static bool take_entry(bytes_t *rest, struct entry *entry)
{
    struct ecasd_ci *ci = &entry->ci;
    bytes_t after = *rest;
    bytes_t members;
    bytes_t key;
    *entry = (struct entry){0};
    if (!tlv_take(&after, TAG_CI, &members) ||
        !tlv_take(&members, TAG_KEY_ID, &ci->issuer.key_id) || ci->issuer.key_id.len == 0 ||
        ci->issuer.key_id.len > CERTIFICATE_ID_SIZE_MAX || !tlv_take(&members, TAG_CI_KEY, &key) ||
        key.len != sizeof ci->issuer.key || key.data[0] >= ECC_CURVE_COUNT)
        return false;
    memcpy(&ci->issuer.key, key.data, key.len);
    if (members.len > 0) {
        if (!tlv_take(&members, TAG_CERTIFICATE, &ci->certificate) ||
            !tlv_take(&members, TAG_EUM_CERTIFICATE, &ci->eum_certificate) ||
            ci->certificate.len > CERTIFICATE_SIZE_MAX ||
            ci->eum_certificate.len > CERTIFICATE_SIZE_MAX ||
            !tlv_unwrap(members, TAG_OWN_KEY, &key) || key.len != sizeof *entry->own_key)
            return false;
        entry->own_key = (const struct ecc_key *)key.data;
    }
    *rest = after;
    return true;
}

static bytes_t entries_of(const vusim_card *card)
{
    bytes_t rest = vusim_card_object(card, OBJECT_ECASD);
    return take_header(&rest, &(struct ecasd_header){0}) ? rest : NO_BYTES;
}

bool ecasd_ci_at(const vusim_card *card, size_t index, struct ecasd_ci *ci)
{
    bytes_t rest = entries_of(card);
    struct entry entry;
    for (size_t i = 0; i < ECASD_CI_COUNT_MAX && take_entry(&rest, &entry); i++) {
        *ci = entry.ci;
        if (i == index)
            return true;
    }
    return false;
}

static bool find_signer(const vusim_card *card, bytes_t key_id, struct entry *entry)
{
    for (bytes_t rest = entries_of(card); take_entry(&rest, entry);)
        if (entry->own_key && (key_id.len == 0 || bytes_equal(key_id, entry->ci.issuer.key_id)))
            return true;
    return false;
}

bool ecasd_find_signer(const vusim_card *card, bytes_t key_id, struct ecasd_ci *ci)
{
    struct entry entry;
    bool found = find_signer(card, key_id, &entry);
    *ci = entry.ci;
    return found;
}

bool ecasd_is_provisional(const vusim_card *card)
{
    struct ecasd_header header;
    return !ecasd_read_header(vusim_card_object(card, OBJECT_ECASD), &header) ||
           header.is_provisional;
}

bool ecasd_sign(const vusim_card *card, bytes_t key_id, const bytes_t *parts, size_t count,
                uint8_t signature[ECC_SIGNATURE_SIZE])
{
    struct entry entry;
    return find_signer(card, key_id, &entry) && ecc_sign(entry.own_key, parts, count, signature);
}

enum certificate_verdict ecasd_check_server(const vusim_card *card, bytes_t der,
                                            enum certificate_role role, struct certificate *server)
{
    struct certificate_issuer issuers[ECASD_CI_COUNT_MAX];
    size_t count = 0;
    struct entry entry;
    for (bytes_t rest = entries_of(card); count < COUNT_OF(issuers) && take_entry(&rest, &entry);)
        issuers[count++] = entry.ci.issuer;
    return certificate_check(der, role, issuers, count, server);
}

bool ecasd_read_header(bytes_t object, struct ecasd_header *header)
{
    if (!take_header(&object, header))
        return false;
    bool can_sign = false;
    struct entry entry;
    for (size_t i = 0; i < ECASD_CI_COUNT_MAX && take_entry(&object, &entry); i++)
        can_sign |= entry.own_key != NULL;
    return can_sign && object.len == 0;
}

void ecasd_put_header(struct vusim_buffer *out, const struct ecasd_header *header)
{
    tlv_put(out, TAG_EID, header->eid);
    if (header->is_provisional)
        tlv_put(out, TAG_PROVISIONAL, NO_BYTES);
}

void ecasd_put_ci(struct vusim_buffer *out, const struct ecasd_ci *ci, const struct ecc_key *key)
{
    size_t entry = tlv_begin(out, TAG_CI);
    tlv_put(out, TAG_KEY_ID, ci->issuer.key_id);
    tlv_put(out, TAG_CI_KEY, BYTES_OF_STRUCT(ci->issuer.key));
    if (key) {
        tlv_put(out, TAG_CERTIFICATE, ci->certificate);
        tlv_put(out, TAG_EUM_CERTIFICATE, ci->eum_certificate);
        tlv_put(out, TAG_OWN_KEY, BYTES_OF_STRUCT(*key));
    }
    tlv_end(out, entry);
}
