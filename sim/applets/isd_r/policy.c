#include "applets/isd_r/policy.h"

#include "apdu/error.h"
#include "applets/isd_r/request.h"

#define MALFORMED_RAT "the object " OBJECT_RAT " must be a list of rules under the tag A0"

enum {
    ANY_DIGIT = 0xE,
    CONSENT_REQUIRED = 0x80,
};

/* The usual table allows both rules to every operator, with the user's consent. */
static bool read_table(const vusim_card *card, bytes_t *table)
{
    /* clang-format off */
    static const uint8_t usual[] = {
        DER_SEQUENCE, 21,
            RAT_TAG_RULES, 2, 5, PPR1_NO_DISABLING | PPR2_NO_DELETION,
            RAT_TAG_OPERATORS, 11,
                DER_SEQUENCE, 9,
                    RAT_TAG_NETWORK, 3, 0xEE, 0xEE, 0xEE, RAT_TAG_GID1, 0, RAT_TAG_GID2, 0,
            RAT_TAG_FLAGS, 2, 7, CONSENT_REQUIRED,
    };
    /* clang-format on */
    bytes_t stored = vusim_card_object(card, OBJECT_RAT);
    *table = BYTES_OF(usual);
    if (stored.len > 0 && !tlv_unwrap(stored, RAT_TAG_TABLE, table))
        return false;
    bytes_t rest = *table;
    while (tlv_take(&rest, DER_SEQUENCE, &(bytes_t){0}))
        continue;
    return rest.len == 0;
}

vusim_sw es10_get_rat(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    bytes_t table;
    if (!read_table(vusim_card_of(channel), &table))
        return REFUSE(channel, SW_TECHNICAL_PROBLEM, MALFORMED_RAT);
    tlv_put(rsp, RAT_TAG_TABLE, table);
    return SW_OK;
}

bool policy_has(bytes_t info, enum policy_rule rule)
{
    return first_bits(member_of(info, ISDP_TAG_POLICY_RULES)) & rule;
}

/* A profile that cannot be disabled would shut out the operational profiles that came before it. */
unsigned policy_forbidden_rules(const vusim_card *card)
{
    struct isdp isdp;
    for (bytes_t rest = vusim_isdps(card); isdp_next(&rest, &isdp);)
        if (isdp_class(&isdp) == ISDP_OPERATIONAL)
            return PPR1_NO_DISABLING;
    return 0;
}

static bool network_matches(bytes_t pattern, bytes_t network)
{
    if (pattern.len != network.len)
        return false;
    for (size_t i = 0; i < 2 * pattern.len; i++) {
        unsigned shift = i % 2 ? 4 : 0;
        unsigned wanted = pattern.data[i / 2] >> shift & 0xF;
        if (wanted != ANY_DIGIT && wanted != ((unsigned)network.data[i / 2] >> shift & 0xFU))
            return false;
    }
    return true;
}

/* An empty GID matches any, and an absent one only an owner that has none. */
static bool gid_matches(bytes_t allowed, bytes_t owner, uint32_t tag)
{
    bytes_t wanted, own;
    if (!tlv_find(allowed, tag, &wanted))
        return !tlv_find(owner, tag, &own);
    return wanted.len == 0 || bytes_equal(wanted, member_of(owner, tag));
}

static bool table_allows(bytes_t table, enum policy_rule rule, bytes_t owner)
{
    for (bytes_t row; tlv_take(&table, DER_SEQUENCE, &row);) {
        if (!(first_bits(member_of(row, RAT_TAG_RULES)) & rule))
            continue;
        bytes_t rest = member_of(row, RAT_TAG_OPERATORS);
        for (bytes_t allowed; tlv_take(&rest, DER_SEQUENCE, &allowed);)
            if (network_matches(member_of(allowed, RAT_TAG_NETWORK),
                                member_of(owner, RAT_TAG_NETWORK)) &&
                gid_matches(allowed, owner, RAT_TAG_GID1) &&
                gid_matches(allowed, owner, RAT_TAG_GID2))
                return true;
    }
    return false;
}

bool policy_check(const vusim_card *card, bytes_t info, struct vusim_error *error)
{
    static const enum policy_rule rules[] = {PPR1_NO_DISABLING, PPR2_NO_DELETION};
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        bytes_t owner, table;
        if (!policy_has(info, rules[i]))
            continue;
        if (!tlv_find(info, ISDP_TAG_OWNER, &owner))
            return FAIL(error, "the profile has the rule ppr%zu, but no profileOwner", i + 1);
        if (!read_table(card, &table))
            return FAIL(error, MALFORMED_RAT);
        if (!table_allows(table, rules[i], owner))
            return FAIL(error, "the card's RAT does not allow ppr%zu to this profileOwner", i + 1);
        if (policy_forbidden_rules(card) & rules[i])
            return FAIL(error, "the rule ppr%zu needs a card without an operational profile",
                        i + 1);
    }
    return true;
}
