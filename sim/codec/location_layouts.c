/*
 * These layouts are for what a terminal keeps of its last registration. Clauses are those of TS
 * 31.102.
 */
#include "codec/types.h"

/* clang-format off */

/* Digits that are not decimal mark an area as deleted (TS 24.008 §10.5.1.3). */
#define LAST_PLMN PLMN("plmn", .variant = ANY_DIGITS)

#define UPDATE_STATUS(...)                                                                         \
    BITS(UNNAMED, .size = 1, .required = true, FIELDS(                                             \
        WORD("status", .mask = 0x07, .otherwise = "not_updated", .variant = OR_NUMBER,             \
             WORDS({"updated", 0}, {"not_updated", 1}, __VA_ARGS__)),                              \
        RFU_BITS("status_rfu", 0xF8, 0)))

/* §4.2.17. In TS 51.011 the reserved byte was the TMSI time. */
static const struct field loci[] = {
    HEX("tmsi", .size = 4),
    LAST_PLMN,
    NUMBER("lac", .size = 2, .otherwise = "0"),
    HEX("rfu", .size = 1),
    UPDATE_STATUS({"plmn_not_allowed", 2}, {"area_not_allowed", 3}),
    EXTRA_BYTES,
    END,
};

/* §4.2.23 */
static const struct field psloci[] = {
    HEX("p_tmsi", .size = 4),
    HEX("p_tmsi_signature", .size = 3),
    LAST_PLMN,
    NUMBER("lac", .size = 2, .otherwise = "0"),
    NUMBER("rac", .size = 1),
    UPDATE_STATUS({"plmn_not_allowed", 2}, {"area_not_allowed", 3}),
    EXTRA_BYTES,
    END,
};

/* §4.2.91. A GUTI starts with its length and type (TS 24.301 §9.9.3.12). */
static const struct field epsloci[] = {
    SEQUENCE("guti", .size = 12, FIELDS(
        HEX("header", .size = 2, .otherwise = "0BF6", .quiet = true),
        LAST_PLMN,
        NUMBER("mme_group_id", .size = 2, .otherwise = "0"),
        NUMBER("mme_code", .size = 1, .otherwise = "0"),
        HEX("m_tmsi", .size = 4))),
    LAST_PLMN,
    NUMBER("tac", .size = 2, .otherwise = "0"),
    UPDATE_STATUS({"roaming_not_allowed", 2}),
    EXTRA_BYTES,
    END,
};

/* §4.4.11.2, and TS 24.501 §9.11.3.4 */
static const struct field loci_5gs[] = {
    SEQUENCE("guti", .size = 13, FIELDS(
        HEX("header", .size = 3, .otherwise = "000BF2", .quiet = true),
        LAST_PLMN,
        NUMBER("amf_region_id", .size = 1, .otherwise = "0"),
        BITS(UNNAMED, .size = 2, .required = true, FIELDS(
            NUMBER("amf_set_id", .mask = 0xFFC0, .otherwise = "0"),
            NUMBER("amf_pointer", .mask = 0x003F, .otherwise = "0"))),
        HEX("tmsi", .size = 4))),
    LAST_PLMN,
    NUMBER("tac", .size = 3, .otherwise = "0"),
    UPDATE_STATUS({"roaming_not_allowed", 2}),
    EXTRA_BYTES,
    END,
};

/* Up to 7 in EPS (TS 24.301 §9.9.3.23), and 15 in 5GS (TS 24.501 §9.11.3.34) */
#define ALGORITHMS(highest)                                                                        \
    FIELDS(NUMBER("ciphering", .mask = 0xF0, .max = (highest), .otherwise = "0"),                  \
           NUMBER("integrity", .mask = 0x0F, .max = (highest), .otherwise = "0"))

/* A key set identifier of 7, or a key that is empty, marks the context as invalid. */
#define SECURITY_CONTEXT(key, highest_algorithm, ...)                                              \
    FIELDS(OBJECTS(UNNAMED, .tag = 0xA0, .required = true, FIELDS(                                 \
        NUMBER("ksi", .tag = 0x80, .size = 1, .max = 7, .otherwise = "7"),                         \
        HEX(key, .tag = 0x81, .max = 32, .step = 32, .otherwise = ""),                             \
        NUMBER("uplink_count", .tag = 0x82, .size = 4, .otherwise = "0"),                          \
        NUMBER("downlink_count", .tag = 0x83, .size = 4, .otherwise = "0"),                        \
        BITS(UNNAMED, .tag = 0x84, .size = 1, .required = true, ALGORITHMS(highest_algorithm)),    \
        __VA_ARGS__)))

const struct layout location_layouts[] = {
    {"loci", LAYOUT(.fields = loci)},
    {"psloci", LAYOUT(.fields = psloci)},
    {"epsloci", LAYOUT(.fields = epsloci)},
    {"5gsloci", LAYOUT(.fields = loci_5gs)},
    /* §4.2.92 */
    {"epsnsc", LAYOUT_OF_OBJECTS(SECURITY_CONTEXT("kasme", 7, OTHER_OBJECTS))},
    /* §4.4.11.4 */
    {"5gsnsc", LAYOUT_OF_OBJECTS(SECURITY_CONTEXT("kamf", 15,
        BITS("eps_algorithms", .tag = 0x85, .size = 1, .otherwise = "", ALGORITHMS(7)),
        PLMN("plmn", .tag = 0x86),
        OTHER_OBJECTS))},
    END,
};
