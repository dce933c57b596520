/*
 * This file has PUT KEY and the key form of DELETE (GlobalPlatform Card Specification 2.3.1 §11.8
 * and §11.2, and TS 102 226 §8.2.1.5).
 */
#include "applets/gp/keys.h"

#include <openssl/crypto.h>

#include "apdu/status.h"
#include "apdu/tlv.h"
#include "applets/gp/content.h"
#include "auth/gp_cipher.h"
#include "privileged/secure_channel.h"

enum {
    P1_MORE_COMMANDS = 0x80,
    P2_SEVERAL_KEYS = 0x80,
    ANY = -1,
};

/* What one PUT KEY works with. It holds keys, and is wiped. */
struct putting {
    struct gp_keys keys;
    struct gp_key dek, key;
    unsigned old_version; /* It is 0 if the keys are added. */
    unsigned version;
};

/* Table 11-68 */
struct key_field {
    unsigned id;
    uint8_t type;
    bytes_t block, check_value;
};

/* Over the air, a key set's own DEK protects its changes, and the packet's protects a new set. */
static vusim_sw find_dek(vusim_channel *channel, struct putting *putting)
{
    const struct gp_key *dek = vusim_channel_dek(channel);
    unsigned changed = putting->old_version ? putting->old_version : putting->version;
    if (!dek)
        dek = gp_keys_find(&putting->keys, changed, GP_KEY_DEK);
    if (!dek)
        dek = gp_keys_find(&putting->keys, vusim_remote_key_version(channel), GP_KEY_DEK);
    if (!dek)
        return REFUSE(channel, SW_DATA_NOT_FOUND,
                      "the card has no DEK (KIK) to decipher the keys with, neither in key version "
                      "%u nor in the packet's version %u",
                      changed, vusim_remote_key_version(channel));
    putting->dek = *dek;
    return SW_OK;
}

static vusim_sw take_field(vusim_channel *channel, bytes_t *rest, struct key_field *field)
{
    size_t len;
    field->type = rest->data[0];
    *rest = bytes_from(*rest, 1);
    if (field->type != GP_KEY_DES && field->type != GP_KEY_AES)
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "key %u has the type %02X, but the card takes only 80 (DES) and 88 (AES)",
                      field->id, field->type);
    if (!tlv_take_length(rest, &len) || !bytes_take(rest, len, &field->block) ||
        !lv_next(rest, &field->check_value))
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the data ends within key %u, or before the length of its check value",
                      field->id);
    if (field->check_value.len != GP_CHECK_VALUE_SIZE)
        return REFUSE(
            channel, SW_INCORRECT_DATA,
            "the check value of key %u has %zu bytes, but a DES or AES key needs one of %d",
            field->id, field->check_value.len, GP_CHECK_VALUE_SIZE);
    return SW_OK;
}

/* §11.8.2.3.2. TS 102 226 §8.2.1.5.1 adds the size of its MACs to an AES key that is a KID. */
static vusim_sw open_block(vusim_channel *channel, struct putting *putting,
                           const struct key_field *field)
{
    struct gp_key *dek = &putting->dek;
    /* Only AES may protect an AES key over the air, and the setting kikN states no type. */
    if (vusim_is_remote(channel) && field->type == GP_KEY_AES &&
        gp_key_size_suits(GP_KEY_AES, dek->len))
        dek->type = GP_KEY_AES;
    size_t unit = gp_block_size(dek);
    bytes_t ciphered = field->block;
    size_t len = ciphered.len;
    if (ciphered.len % unit != 0) {
        len = ciphered.data[0];
        ciphered = bytes_from(ciphered, 1);
    }
    if (ciphered.len % unit == 1 && field->type == GP_KEY_AES && field->id == GP_KEY_MAC) {
        uint8_t mac_size = ciphered.data[--ciphered.len];
        if (mac_size != 4 && mac_size != 8)
            return REFUSE(channel, SW_INCORRECT_DATA,
                          "the length of the MAC after key 2 is %u, and must be 4 or 8", mac_size);
        vusim_note(channel, "the length of the MAC has no effect, as each packet chooses it");
    }
    if (!gp_key_size_suits(field->type, len))
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "key %u has %zu bytes, but a DES key has 8, 16 or 24, and an AES key 16, 24 "
                      "or 32",
                      field->id, len);
    size_t padded = (len + unit - 1) / unit * unit;
    if (ciphered.len % unit != 0 || ciphered.len < padded)
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the enciphered value of key %u has %zu bytes, but the DEK makes %zu of it",
                      field->id, ciphered.len, padded);
    putting->key = (struct gp_key){(uint8_t)putting->version, (uint8_t)field->id, field->type,
                                   .len = (uint8_t)len};
    buffer_put(&BUFFER_OF(putting->key.value), bytes_slice(ciphered, 0, padded));
    return gp_decipher_key(dek, putting->key.value, padded) ? SW_OK : SW_TECHNICAL_PROBLEM;
}

static vusim_sw check_key(vusim_channel *channel, const struct gp_key *key, bytes_t check_value)
{
    uint8_t block[GP_AES_BLOCK];
    if (!gp_check_value(key, block))
        return SW_TECHNICAL_PROBLEM;
    if (CRYPTO_memcmp(block, check_value.data, check_value.len) != 0)
        return REFUSE(
            channel, SW_SECURITY_NOT_SATISFIED,
            "the check value of key %u is wrong, or the key was enciphered with another DEK",
            key->id);
    return SW_OK;
}

/* §11.8.2.3.3. An OTA key may change its type, as each packet names its own cipher. */
static vusim_sw place_key(vusim_channel *channel, struct putting *putting)
{
    const struct gp_key *key = &putting->key;
    if (putting->old_version) {
        const struct gp_key *old = gp_keys_find(&putting->keys, putting->old_version, key->id);
        if (!old)
            return REFUSE(channel, SW_DATA_NOT_FOUND,
                          "P1 names the key version %u, which has no key %u to replace; use P1 00 "
                          "to add keys",
                          putting->old_version, key->id);
        if (old->len != key->len || (old->type != key->type && old->version > KEY_VERSION_COUNT))
            return REFUSE(channel, SW_INCORRECT_DATA,
                          "key %u differs in type or length from the key that it replaces; add it "
                          "under a new version instead",
                          key->id);
        gp_keys_remove(&putting->keys, putting->old_version, key->id);
    }
    if (gp_keys_find(&putting->keys, key->version, key->id))
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "key version %u already has a key %u; name that version in P1 to replace it",
                      key->version, key->id);
    if (!gp_keys_put(&putting->keys, key))
        return REFUSE(channel, SW_NOT_ENOUGH_MEMORY, "the security domain holds at most %d keys",
                      GP_KEY_COUNT_MAX);
    return SW_OK;
}

static vusim_sw put_each_key(vusim_channel *channel, const struct vusim_command *cmd,
                             struct putting *putting, struct vusim_buffer *rsp)
{
    struct key_field field = {.id = cmd->p2 & GP_KEY_NUMBER_MAX};
    for (bytes_t rest = bytes_from(cmd->data, 1); rest.len > 0; field.id++) {
        if (field.id > GP_KEY_NUMBER_MAX)
            return REFUSE(channel, SW_INCORRECT_DATA, "the keys' identifiers run past 7F");
        vusim_sw sw = take_field(channel, &rest, &field);
        if (sw == SW_OK && rest.len > 0 && !(cmd->p2 & P2_SEVERAL_KEYS))
            sw = REFUSE(channel, SW_INCORRECT_DATA,
                        "the data goes on after key %u, but P2 announces a single key", field.id);
        if (sw == SW_OK)
            sw = open_block(channel, putting, &field);
        if (sw == SW_OK)
            sw = check_key(channel, &putting->key, field.check_value);
        if (sw == SW_OK)
            sw = place_key(channel, putting);
        if (sw != SW_OK)
            return sw;
        buffer_put(rsp, field.check_value);
    }
    return SW_OK;
}

/* If the preferred key set is gone, `successor` takes its place, or else the lowest that is left.
 */
static vusim_sw store_keys(vusim_channel *channel, struct gp_keys *keys, bool had_preferred,
                           unsigned successor)
{
    if (had_preferred && !gp_keys_protocol(keys, keys->preferred_version)) {
        unsigned next = gp_keys_protocol(keys, successor) ? successor : gp_keys_default_set(keys);
        keys->preferred_version = next ? (uint8_t)next : keys->preferred_version;
    }
    return vusim_domain_set_keys(channel, keys);
}

/* The manufacturer's keys give way to the first key set of the issuer's. */
static void retire_initial_keys(vusim_channel *channel, struct putting *putting)
{
    if (!gp_keys_protocol(&putting->keys, putting->version) ||
        !gp_keys_protocol(&putting->keys, GP_INITIAL_VERSION))
        return;
    for (unsigned id = GP_KEY_ENC; id <= GP_KEY_DEK; id++)
        gp_keys_remove(&putting->keys, GP_INITIAL_VERSION, id);
    vusim_note(channel, "key version %u takes the place of the initial version 255",
               putting->version);
}

static vusim_sw put(vusim_channel *channel, const struct vusim_command *cmd,
                    struct putting *putting, struct vusim_buffer *rsp)
{
    struct gp_keys *keys = &putting->keys;
    vusim_sw sw = vusim_domain_keys(channel, keys);
    if (sw != SW_OK)
        return sw;
    bool had_preferred = gp_keys_protocol(keys, keys->preferred_version);
    buffer_put(rsp, BYTES((uint8_t)putting->version));
    sw = find_dek(channel, putting);
    if (sw == SW_OK)
        sw = put_each_key(channel, cmd, putting, rsp);
    if (sw != SW_OK)
        return sw;
    retire_initial_keys(channel, putting);
    /* §E.1.2 restarts the counter with any new key, and Amendment D §6.2.2.1 with a whole set. */
    bool is_whole = (cmd->p2 & GP_KEY_NUMBER_MAX) <= GP_KEY_ENC &&
                    rsp->len > (size_t)GP_KEY_SET_SIZE * GP_CHECK_VALUE_SIZE;
    if (is_whole || gp_keys_protocol(keys, putting->version) != SCP03)
        sw = vusim_domain_set_counter(channel, putting->version, 0);
    return sw == SW_OK ? store_keys(channel, keys, had_preferred, putting->version) : sw;
}

vusim_sw domain_put_key(vusim_channel *channel, const struct vusim_command *cmd,
                        struct vusim_buffer *rsp)
{
    struct content_state *state;
    vusim_sw sw = content_begin(channel, true, &state);
    if (sw != SW_OK)
        return sw;
    if (cmd->p1 & P1_MORE_COMMANDS && cmd->p1 != GP_INITIAL_VERSION)
        return REFUSE(channel, SW_INCORRECT_P1_P2,
                      "P1 announces more commands, but the card takes no chain of PUT KEY; clear "
                      "its highest bit");
    if (cmd->data.len < 2)
        return REFUSE(channel, SW_INCORRECT_DATA, "the data must have a key version and a key");
    struct putting putting = {.old_version = cmd->p1, .version = cmd->data.data[0]};
    if (putting.version == 0 || putting.version > GP_KEY_NUMBER_MAX)
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the new key version is %02X, and must be from 01 to 7F", putting.version);
    sw = put(channel, cmd, &putting, rsp);
    explicit_bzero(&putting, sizeof putting);
    return sw;
}

/* Table 11-24 */
static bool read_selection(bytes_t data, int *version, int *id)
{
    *version = *id = ANY;
    for (struct tlv object; tlv_next(&data, &object);) {
        int *wanted = object.tag == TAG_KEY_VERSION ? version : id;
        if ((object.tag != TAG_KEY_VERSION && object.tag != TAG_KEY_IDENTIFIER) ||
            object.value.len != 1 || *wanted != ANY)
            return false;
        *wanted = object.value.data[0];
    }
    return data.len == 0 && (*version != ANY || *id != ANY);
}

static vusim_sw delete_matching(vusim_channel *channel, struct gp_keys *keys, int version, int id)
{
    bool had_preferred = gp_keys_protocol(keys, keys->preferred_version);
    size_t count = keys->count;
    for (size_t i = count; i-- > 0;) {
        const struct gp_key *key = &keys->items[i];
        if ((version == ANY || key->version == version) && (id == ANY || key->id == id))
            gp_keys_remove(keys, key->version, key->id);
    }
    if (keys->count == count)
        return REFUSE(channel, SW_DATA_NOT_FOUND,
                      "no key has the identifier (D0) and the version (D2) that the data names");
    if (!gp_keys_default_set(keys))
        vusim_note(channel, "the security domain has no key set left for a secure channel");
    return store_keys(channel, keys, had_preferred, 0);
}

vusim_sw domain_delete_keys(vusim_channel *channel, bytes_t data)
{
    int version;
    int id;
    if (!read_selection(data, &version, &id))
        return REFUSE(
            channel, SW_INCORRECT_DATA,
            "the data must have a key identifier (D0), a key version (D2) or both, of one "
            "byte each");
    struct gp_keys keys;
    vusim_sw sw = vusim_domain_keys(channel, &keys);
    if (sw == SW_OK)
        sw = delete_matching(channel, &keys, version, id);
    explicit_bzero(&keys, sizeof keys);
    return sw;
}
