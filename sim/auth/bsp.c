#include "auth/bsp.h"

#include <openssl/crypto.h>

#include "apdu/isdp.h"
#include "apdu/tlv.h"
#include "auth/gp_cipher.h"
#include "auth/kdf.h"

enum {
    TAG_MAC_ONLY = 0x88,
    MAC_SIZE = 8,
};

bool bsp_start(struct bsp *bsp, bytes_t secret, bytes_t host_id, bytes_t eid)
{
    uint8_t bytes[4 + BSP_HOST_ID_SIZE_MAX + EID_SIZE];
    struct vusim_buffer info = BUFFER_OF(bytes);
    buffer_put(&info, BYTES(GP_KEY_AES, BSP_KEY_SIZE));
    lv_put(&info, host_id);
    lv_put(&info, eid);
    bsp->count = 0;
    return !info.overflow &&
           kdf_x963(secret, buffer_bytes(&info), (uint8_t *)&bsp->keys, sizeof bsp->keys);
}

static struct gp_key aes_key(const uint8_t value[BSP_KEY_SIZE])
{
    struct gp_key key = {.type = GP_KEY_AES, .len = BSP_KEY_SIZE};
    memcpy(key.value, value, BSP_KEY_SIZE);
    return key;
}

static enum bsp_verdict check_mac(struct bsp_keys *keys, bytes_t segment)
{
    size_t covered = segment.len - MAC_SIZE;
    const bytes_t parts[] = {BYTES_OF(keys->chaining_value), bytes_slice(segment, 0, covered)};
    struct gp_key key = aes_key(keys->mac);
    uint8_t mac[GP_AES_BLOCK];
    bool done = gp_cmac(&key, parts, COUNT_OF(parts), mac);
    explicit_bzero(&key, sizeof key);
    if (!done)
        return BSP_FAILED;
    if (CRYPTO_memcmp(mac, segment.data + covered, MAC_SIZE) != 0)
        return BSP_WRONG_MAC;
    memcpy(keys->chaining_value, mac, sizeof mac);
    return BSP_OPENED;
}

/* The ICV is the segment's number, encrypted. */
static enum bsp_verdict decrypt(const struct bsp *bsp, struct vusim_buffer *data)
{
    struct gp_key key = aes_key(bsp->keys.enc);
    uint8_t icv[GP_AES_BLOCK];
    number_to_bytes(bsp->count, icv, sizeof icv);
    bool done =
        gp_encipher(&key, NULL, icv, sizeof icv) && gp_decipher(&key, icv, data->data, data->len);
    explicit_bzero(&key, sizeof key);
    if (!done)
        return BSP_FAILED;
    return gp_unpad(data, GP_AES_BLOCK) ? BSP_OPENED : BSP_WRONG_PADDING;
}

enum bsp_verdict bsp_open(struct bsp *bsp, bytes_t segment, struct vusim_buffer *plain)
{
    bytes_t rest = segment;
    struct tlv object;
    if (!tlv_next(&rest, &object) || rest.len > 0 || object.value.len < MAC_SIZE)
        return BSP_WRONG_LENGTH;
    bytes_t data = {object.value.data, object.value.len - MAC_SIZE};
    bool is_encrypted = object.tag != TAG_MAC_ONLY;
    if (is_encrypted && (data.len == 0 || data.len % GP_AES_BLOCK != 0))
        return BSP_WRONG_LENGTH;
    enum bsp_verdict verdict = check_mac(&bsp->keys, segment);
    if (verdict != BSP_OPENED)
        return verdict;
    bsp->count++;

    struct vusim_buffer own = {.data = plain->data + plain->len, .capacity = buffer_room(plain)};
    buffer_put(&own, data);
    if (own.overflow)
        return BSP_FAILED;
    verdict = is_encrypted ? decrypt(bsp, &own) : BSP_OPENED;
    if (verdict == BSP_OPENED)
        plain->len += own.len;
    return verdict;
}
