/* This file translates the YAML configuration of UERANSIM's nr-ue. */
#include <strings.h>

#include "apdu/error.h"
#include "document/tree.h"
#include "document/yaml_text.h"
#include "perso/import/key_lines.h"
#include "perso/import/ue/format.h"

#define IMSI_PREFIX "imsi-"

enum {
    NORMAL_CLASS_MAX = 9,
    FIRST_SPECIAL_CLASS = 11,
    ACC_SIZE = 2,
    UAC_AIC_SIZE = 4,
};

static bool marks_ue(const char *key)
{
    return strcasecmp(key, "supi") == 0 || strcasecmp(key, "opType") == 0 ||
           strcasecmp(key, "gnbSearchList") == 0;
}

static bool recognises(bytes_t text)
{
    for (struct key_line line; key_line_next(&text, &line);)
        if (line.separator == ':' && !line.is_quoted && marks_ue(line.key))
            return true;
    return false;
}

static bool take_supi(struct ue *ue, struct vusim_error *error)
{
    const char *supi = NULL;
    if (ue_text(ue, "supi", &supi, error)) {
        if (!supi)
            return true;
        if (strncasecmp(supi, IMSI_PREFIX, strlen(IMSI_PREFIX)) == 0)
            return ue_set(ue, "supi", "imsi", supi + strlen(IMSI_PREFIX), error);
        error_set(error, "expected " IMSI_PREFIX " and the IMSI's digits");
        ue_fail(ue, "supi", error);
    }
    return !error_is_no_memory(error) && import_is_replaced(ue->import, "imsi");
}

/* UERANSIM counts the MNC's digits as they are written. */
static bool take_network(struct ue *ue, struct vusim_error *error)
{
    const char *imsi = subscriber_setting(ue->import, "imsi"), *mcc = NULL, *mnc = NULL;
    if (!ue_text(ue, "mcc", &mcc, error) || !ue_text(ue, "mnc", &mnc, error))
        return false;
    if (!mnc)
        return true;
    if (!check_digits(mnc, 2, 3, error))
        return import_is_replaced(ue->import, "mnc_length") || ue_fail(ue, "mnc", error);
    if (imsi && ((mcc && strncmp(imsi, mcc, MCC_LENGTH) != 0) ||
                 strncmp(imsi + MCC_LENGTH, mnc, strlen(mnc)) != 0))
        import_note(ue->import, "the IMSI does not start with the file's mcc and mnc; they give "
                                "only the length of its MNC");
    return ue_set(ue, "mnc", "mnc_length", strlen(mnc) == 3 ? "3" : "2", error);
}

static bool take_operator_key(struct ue *ue, struct vusim_error *error)
{
    static const char *const types[] = {"op", "opc"};
    const char *text = "";
    size_t type;
    if (!ue_value(ue->map, "op").json)
        return true;
    if (!ue_text(ue, "opType", &text, error))
        return false;
    if (PARSE_CHOICE(text, types, &type, error))
        return ue_take(ue, "op", types[type], error);
    error_set(error, "expected OP or OPC, to say which of them the key op is");
    return import_is_replaced(ue->import, "op") || ue_fail(ue, "opType", error);
}

/* Sets bit `first` for the first of the flags, and so on. */
static bool read_flags(struct ue *ue, const char *const *keys, unsigned first, uint64_t *bits,
                       struct vusim_error *error)
{
    for (unsigned i = 0; keys[i]; i++) {
        bool is_set = false;
        if (!ue_flag(ue, keys[i], &is_set, error))
            return false;
        *bits |= (uint64_t)is_set << (first + i);
    }
    return true;
}

/* TS 31.102 §4.2.15 */
static bool take_access_classes(struct ue *ue, struct vusim_error *error)
{
    static const char *const special[] = {"uacAcc.class11", "uacAcc.class12", "uacAcc.class13",
                                          "uacAcc.class14", "uacAcc.class15", NULL};
    uint64_t normal = 0, classes = 0;
    if (!ue_value(ue->map, "uacAcc.normalClass").json || !ue_card_has(ue, "EF.ACC"))
        return true;
    return ue_number(ue, "uacAcc.normalClass", NORMAL_CLASS_MAX, &normal, error) &&
           read_flags(ue, special, FIRST_SPECIAL_CLASS, &classes, error) &&
           subscriber_set_file(ue->import, "EF.ACC",
                               tree_hex_number(classes | 1U << normal, ACC_SIZE),
                               ue_line(ue, "uacAcc"), error);
}

/* TS 31.102 §4.4.11.7: they are the two lowest bits of the first byte. */
static bool take_access_identities(struct ue *ue, struct vusim_error *error)
{
    static const char *const keys[] = {"uacAic.mps", "uacAic.mcs", NULL};
    uint64_t identities = 0;
    if (!json_is_object(ue_value(ue->map, "uacAic").json) || !ue_card_has(ue, "EF.UAC_AIC"))
        return true;
    return read_flags(ue, keys, 8 * (UAC_AIC_SIZE - 1), &identities, error) &&
           subscriber_set_file(ue->import, "EF.UAC_AIC", tree_hex_number(identities, UAC_AIC_SIZE),
                               ue_line(ue, "uacAic"), error);
}

static bool translate(struct ue *ue, struct vusim_error *error)
{
    static const struct suci_keys suci = {
        .routing_indicator = "routingIndicator",
        .scheme = "protectionScheme",
        .key = "homeNetworkPublicKey",
        .key_id = "homeNetworkPublicKeyId",
    };
    return take_supi(ue, error) && take_network(ue, error) &&
           ue_set(ue, "key", "algorithm", "milenage", error) && ue_take(ue, "key", "k", error) &&
           take_operator_key(ue, error) && ue_take_suci(ue, &suci, error) &&
           take_access_classes(ue, error) && take_access_identities(ue, error);
}

const struct ue_format ueransim_format = {
    .recognises = recognises,
    .parse = yaml_read,
    .marks_ue = marks_ue,
    .is_flat = true,
    .translate = translate,
};
