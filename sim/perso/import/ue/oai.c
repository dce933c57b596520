/*
 * This file translates OpenAirInterface's UEs: the groups uicc0, uicc1… of the NR UE, in libconfig
 * or YAML, and the groups UE0, UE1… from which conf2uedata makes the LTE UE's USIM.
 */
#include <stdio.h>
#include <strings.h>

#include "apdu/error.h"
#include "document/yaml_text.h"
#include "perso/import/key_lines.h"
#include "perso/import/ue/config_text.h"
#include "perso/import/ue/format.h"
#include "perso/profile/mnc.h"

/* What the NR UE takes for a key that its group lacks */
#define DEFAULT_IMSI "2089900007487"
#define DEFAULT_K "FEC86BA6EB707ED08905757B1BB44B8F"
#define DEFAULT_OPC "C42449363BBAD02B66D16BC975D77CC1"
#define DEFAULT_PUBLIC_KEY "5A8D38864820197C3394B92613B20B91633CBD897119273BF8E4A6F4EEC0A650"

static bool is_numbered(const char *key, const char *stem)
{
    size_t len = strlen(stem);
    return strncasecmp(key, stem, len) == 0 && key[len] && !key[len + strspn(key + len, DIGITS)];
}

/* The first line that starts a group with this stem */
static bool find_group(bytes_t text, const char *stem, struct key_line *line)
{
    while (key_line_next(&text, line))
        if (line->separator && !line->is_quoted && is_numbered(line->key, stem))
            return true;
    return false;
}

static const char *text_or(struct node map, const char *key, const char *otherwise)
{
    const char *text = json_string_value(ue_value(map, key).json);
    return text ? text : otherwise;
}

static bool recognises_nr(bytes_t text)
{
    return find_group(text, "uicc", &(struct key_line){0});
}

/* In libconfig a group may follow a colon too, but then a brace comes next. */
static bool parse_nr(struct document *tree, bytes_t text, struct vusim_error *error)
{
    struct key_line group, next;
    bool is_yaml = find_group(text, "uicc", &group) && group.separator == ':' &&
                   !(key_line_next(&group.rest, &next) && strchr("{/", next.whole.data[0]));
    return (is_yaml ? yaml_read : libconfig_read)(tree, text, error);
}

static bool marks_nr_ue(const char *key)
{
    return is_numbered(key, "uicc");
}

static void nr_imsi_of(struct node map, char imsi[UE_TEXT_SIZE])
{
    snprintf(imsi, UE_TEXT_SIZE, "%s", text_or(map, "imsi", DEFAULT_IMSI));
}

static bool take_or_default(struct ue *ue, const char *key, const char *setting,
                            const char *otherwise, struct vusim_error *error)
{
    if (ue_value(ue->map, key).json)
        return ue_take(ue, key, setting, error);
    if (!import_is_replaced(ue->import, setting))
        import_note(ue->import, "the UE has no %s, so the card gets OAI's default for it", key);
    return ue_set(ue, key, setting, otherwise, error);
}

/* The key is spelt so in OAI. */
static bool take_mnc_length(struct ue *ue, struct vusim_error *error)
{
    const char *imsi = subscriber_setting(ue->import, "imsi");
    if (!ue_value(ue->map, "nmc_size").json && imsi && mnc_plan_of(imsi).length == 3 &&
        !import_is_replaced(ue->import, "mnc_length"))
        import_note(ue->import, "the card's MNC has three digits, but OAI takes two unless the UE "
                                "has nmc_size = 3");
    return ue_take(ue, "nmc_size", "mnc_length", error);
}

static bool translate_nr(struct ue *ue, struct vusim_error *error)
{
    static const struct suci_keys suci = {
        .routing_indicator = "routing_indicator",
        .scheme = "protection_scheme",
        .key = "home_network_public_key",
        .key_id = "home_network_public_key_id",
        .default_key = DEFAULT_PUBLIC_KEY,
        .default_key_id = 1,
    };
    return take_or_default(ue, "imsi", "imsi", DEFAULT_IMSI, error) && take_mnc_length(ue, error) &&
           ue_set(ue, "key", "algorithm", "milenage", error) &&
           take_or_default(ue, "key", "k", DEFAULT_K, error) &&
           take_or_default(ue, "opc", "opc", DEFAULT_OPC, error) && ue_take_suci(ue, &suci, error);
}

const struct ue_format oai_nr_format = {
    .recognises = recognises_nr,
    .parse = parse_nr,
    .marks_ue = marks_nr_ue,
    .imsi_of = nr_imsi_of,
    .translate = translate_nr,
};

static bool recognises_lte(bytes_t text)
{
    return find_group(text, "UE", &(struct key_line){0}) &&
           strcasestr((const char *)text.data, "USIM_API_K");
}

static bool marks_lte_ue(const char *key)
{
    return is_numbered(key, "UE");
}

static void lte_imsi_of(struct node map, char imsi[UE_TEXT_SIZE])
{
    snprintf(imsi, UE_TEXT_SIZE, "%s%s", text_or(map, "HPLMN", ""), text_or(map, "SIM.MSIN", ""));
}

static bool take_lte_imsi(struct ue *ue, struct vusim_error *error)
{
    const char *plmn = "", *msin = "";
    char imsi[UE_TEXT_SIZE];
    if (!ue_text(ue, "HPLMN", &plmn, error) || !ue_text(ue, "SIM.MSIN", &msin, error))
        return false;
    if (!check_digits(plmn, MCC_LENGTH + 2, MCC_LENGTH + 3, error))
        return import_is_replaced(ue->import, "imsi") || ue_fail(ue, "HPLMN", error);
    lte_imsi_of(ue->map, imsi);
    return ue_set(ue, "SIM.MSIN", "imsi", *msin ? imsi : "", error) &&
           ue_set(ue, "HPLMN", "mnc_length", strlen(plmn) == MCC_LENGTH + 3 ? "3" : "2", error);
}

static bool translate_lte(struct ue *ue, struct vusim_error *error)
{
    return take_lte_imsi(ue, error) &&
           ue_set(ue, "SIM.USIM_API_K", "algorithm", "milenage", error) &&
           ue_take(ue, "SIM.USIM_API_K", "k", error) && ue_take(ue, "SIM.OPC", "opc", error) &&
           ue_take(ue, "SIM.MSISDN", "msisdn", error) && ue_take(ue, "USER.PIN", "pin1", error);
}

const struct ue_format oai_lte_format = {
    .recognises = recognises_lte,
    .parse = libconfig_read,
    .marks_ue = marks_lte_ue,
    .imsi_of = lte_imsi_of,
    .translate = translate_lte,
};
