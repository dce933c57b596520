#include "apdu/atr.h"

#include "apdu/error.h"

enum {
    DIRECT_CONVENTION = 0x3B,
    INVERSE_CONVENTION = 0x3F,
    TA_FOLLOWS = 0x10,
    TB_FOLLOWS = 0x20,
    TC_FOLLOWS = 0x40,
    TD_FOLLOWS = 0x80,
    ONLY_T0 = 1,
};

/* `lead` is the T0 or the TD that announces a group, and `bit` picks one byte of that group. */
static int interface_byte(const uint8_t *lead, unsigned bit)
{
    unsigned earlier = (*lead & (bit - 1)) >> 4;
    return *lead & bit ? lead[1 + __builtin_popcount(earlier)] : ATR_ABSENT;
}

bool atr_split(bytes_t atr, struct atr *parts, struct vusim_error *error)
{
    if (atr.len < 2 || atr.len > ATR_SIZE_MAX)
        return FAIL(error, "an ATR has 2 to %d bytes", ATR_SIZE_MAX);
    if (atr.data[0] != DIRECT_CONVENTION && atr.data[0] != INVERSE_CONVENTION)
        return FAIL(error, "an ATR starts with 3B or 3F");

    /* The high nibble of T0 and of each TD says which interface bytes follow it, TD last. */
    size_t last = 1;
    *parts = (struct atr){0};
    for (bool more = true; more;) {
        const uint8_t *lead = &atr.data[last];
        more = *lead & TD_FOLLOWS;
        last += (size_t)__builtin_popcount(*lead >> 4);
        if (last >= atr.len)
            return FAIL(error, "the ATR ends within its interface bytes");
        parts->groups[parts->group_count] = (struct atr_group){
            parts->group_count > 0 ? *lead & 0x0FU : 0, interface_byte(lead, TA_FOLLOWS),
            interface_byte(lead, TB_FOLLOWS), interface_byte(lead, TC_FOLLOWS)};
        parts->group_count++;
        if (more)
            parts->protocols |= 1U << (atr.data[last] & 0x0F);
    }
    if (parts->protocols == 0)
        parts->protocols = ONLY_T0;

    bool has_check_byte = parts->protocols != ONLY_T0;
    size_t announced = last + 1 + (atr.data[1] & 0x0FU) + has_check_byte;
    if (atr.len != announced)
        return FAIL(error, "the ATR announces %zu bytes but has %zu", announced, atr.len);

    parts->historical = bytes_slice(atr, last + 1, atr.data[1] & 0x0FU);

    uint8_t check = 0;
    for (size_t i = 1; i < atr.len - 1; i++)
        check ^= atr.data[i];
    if (has_check_byte && check != atr.data[atr.len - 1])
        return FAIL(error, "the ATR's last byte, TCK, must be %02X", check);
    return true;
}

bool atr_parse(bytes_t atr, unsigned *protocols, struct vusim_error *error)
{
    struct atr parts;
    if (!atr_split(atr, &parts, error))
        return false;
    *protocols = parts.protocols;
    return true;
}
