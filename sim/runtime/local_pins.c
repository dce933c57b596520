#include "runtime/local_pins.h"

#include "apdu/tlv.h"

static bytes_t aid_of(const struct adf_pins *adf)
{
    return (bytes_t){adf->aid, adf->aid_len};
}

/* The count, if the ADF is not listed */
static size_t index_of(const struct local_pins *pins, bytes_t aid)
{
    size_t index = 0;
    while (index < pins->count && !bytes_equal(aid_of(&pins->adfs[index]), aid))
        index++;
    return index;
}

key_set local_pins_of(const struct local_pins *pins, bytes_t aid)
{
    size_t index = index_of(pins, aid);
    return index < pins->count ? pins->adfs[index].verified : 0;
}

void local_pins_grant(struct local_pins *pins, bytes_t aid, key_set keys)
{
    size_t index = index_of(pins, aid);
    if (index < pins->count) {
        pins->adfs[index].verified |= keys;
        return;
    }
    if (pins->count == COUNT_OF(pins->adfs))
        memmove(pins->adfs, pins->adfs + 1, --pins->count * sizeof *pins->adfs);
    struct adf_pins *added = &pins->adfs[pins->count++];
    *added = (struct adf_pins){.verified = keys, .aid_len = aid.len};
    buffer_put(&BUFFER_OF(added->aid), aid);
}

void local_pins_revoke(struct local_pins *pins, key_set keys)
{
    for (size_t i = 0; i < pins->count; i++)
        pins->adfs[i].verified &= ~keys;
}

/* The bytes are a count, and then for each ADF its keys and its AID with a length. */
void local_pins_save(const struct local_pins *pins, struct vusim_buffer *out)
{
    buffer_put_number(out, pins->count, 1);
    for (size_t i = 0; i < pins->count; i++) {
        buffer_put_number(out, pins->adfs[i].verified, sizeof(key_set));
        buffer_put_number(out, pins->adfs[i].aid_len, 1);
        buffer_put(out, aid_of(&pins->adfs[i]));
    }
}

bool local_pins_restore(struct local_pins *pins, bytes_t *rest)
{
    bytes_t count;
    if (!bytes_take(rest, 1, &count))
        return false;
    for (size_t i = 0; i < count.data[0]; i++) {
        bytes_t keys;
        bytes_t aid;
        if (!bytes_take(rest, sizeof(key_set), &keys) || !lv_next(rest, &aid) ||
            aid.len > AID_SIZE_MAX)
            return false;
        local_pins_grant(pins, aid, bytes_to_number(keys) & LOCAL_PINS);
    }
    return true;
}
