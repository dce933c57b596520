#include "codec/services.h"

#include "codec/members.h"
#include "document/value.h"

/* clang-format off */

/* TS 31.102 §4.2.8 */
static const char *const ust[] = {
    [1] = "local_phonebook", "fdn", "ext2", "sdn",
    [5] = "ext3", "bdn", "ext4", "oci",
    [9] = "ici", "sms", "smsr", "smsp",
    [13] = "aoc", "ccp2", "cbmi", "cbmir",
    [17] = "gid1", "gid2", "spn", "plmnwact",
    [21] = "msisdn", "img", "solsa", "emlpp",
    [25] = "aaem", NULL, "gsm_access", "sms_pp_download",
    [29] = "sms_cb_download", "call_control", "mo_sms_control", "run_at_command",
    [33] = "packet_switched", "est", "acl", "dck",
    [37] = "cnl", "gsm_security_context", "cpbcch", "investigation_scan",
    [41] = "mexe", "oplmnwact", "hplmnwact", "ext5",
    [45] = "pnn", "opl", "mbdn", "mwis",
    [49] = "cfis", NULL, "spdi", "mms",
    [53] = "ext8", "gprs_call_control", "mmsucp", "nia",
    [57] = "vgcs", "vbs", "pseudonym", "wlan_user_plmns",
    [61] = "wlan_operator_plmns", "user_wsids", "operator_wsids", "vgcs_security",
    [65] = "vbs_security", "wlan_reauthentication", "mms_storage", "gba",
    [69] = "mbms_security", "ussd_download", "ehplmn", "additional_terminal_profile",
    [73] = "ehplmnpi", "lrplmnsi", "bcast", "gba_local_key",
    [77] = "terminal_applications", "spni", "pnni", "ncp_ip",
    [81] = "home_wsids", "wlan_ehplmnpi", "wlan_hplmn_priority", "wlan_last_plmn",
    [85] = "eps_mm", "allowed_csg", "eps_call_control", "hplmn_direct_access",
    [89] = "ecall", "operator_csg", "sms_over_ip", "csg_display_control",
    [93] = "ims_communication_control", "extended_terminal_applications", "uicc_ims_access", "nas_config",
    [97] = "pws_config", NULL, "uri", "extended_earfcn",
    [101] = "prose", "usat_pairing", "media_type", "ims_disconnection_cause",
    [105] = "mo_sms_control_uri", "epdg_support", "epdg_configured", "acdc",
    [109] = "mcs", "epdg_emergency_support", "epdg_emergency_configured", "ecall_over_ims",
    [113] = "sms_pp_download_uri", "from_preferred", "ims_config", "tv_config",
    [117] = "ps_data_off", "ps_data_off_list", "v2x", "xcap_config",
    [121] = "earfcn_list", "5gs_mm", "5g_security", "supi_privacy",
    [125] = "suci_by_usim", "uac_access_identities", "steering_of_roaming", "pdu_session_call_control",
    [129] = "opl5g", "supi_nai", "ps_data_off_roaming", "ursp",
    [133] = "5g_security_extended", "mud_mid_config", "trusted_non_3gpp", "multiple_nas_contexts",
    [137] = "cag", "sor_cmci", "5g_prose", "disaster_roaming",
    [141] = "edrx", "5g_nswo", "snpn_pws_config", "hpplmn_multiplier",
    [145] = "kausf_derivation", "snpn_nid",
};

/* TS 31.102 §4.2.47 */
static const char *const est[] = {
    [1] = "fdn", "bdn", "acl",
};

/* TS 31.103 §4.2.7 */
static const char *const ist[] = {
    [1] = "pcscf", "gba", "http_digest", "gba_local_key",
    [5] = "pcscf_local_breakout", "sms", "smsr", "sms_over_ip",
    [9] = "ims_communication_control", "uicc_ims_access", "uri", "media_type",
    [13] = "ims_disconnection_cause", "mo_sms_control_uri", "mcs", "sms_pp_download_uri",
    [17] = "from_preferred", "ims_config", "xcap_config", "webrtc_uri",
    [21] = "mud_mid_config", "ims_data_channel",
};

/* TS 51.011 §10.3.7 */
static const char *const sst[] = {
    [1] = "chv1_disable", "adn", "fdn", "sms",
    [5] = "aoc", "ccp", "plmnsel", NULL,
    [9] = "msisdn", "ext1", "ext2", "smsp",
    [13] = "lnd", "cbmi", "gid1", "gid2",
    [17] = "spn", "sdn", "ext3", NULL,
    [21] = "vgcs", "vbs", "emlpp", "aaem",
    [25] = "sms_cb_download", "sms_pp_download", "menu_selection", "call_control",
    [29] = "proactive_sim", "cbmir", "bdn", "ext4",
    [33] = "dck", "cnl", "smsr", "nia",
    [37] = "mo_sms_control", "gprs", "img", "solsa",
    [41] = "ussd_call_control", "run_at_command", "plmnwact", "oplmnwact",
    [45] = "hplmnwact", "cpbcch", "investigation_scan", "eccp",
    [49] = "mexe", NULL, "pnn", "opl",
    [53] = "mbdn", "mwis", "cfis", "spdi",
    [57] = "mms", "ext8", "mmsucp",
};

/* clang-format on */

static const struct {
    const char *const *names;
    size_t count;
    const char *file;
} tables[] = {
    [SERVICES_UST] = {ust, COUNT_OF(ust), "EF.UST"},
    [SERVICES_EST] = {est, COUNT_OF(est), "EF.EST"},
    [SERVICES_IST] = {ist, COUNT_OF(ist), "EF.IST"},
    [SERVICES_SST] = {sst, COUNT_OF(sst), "EF.SST"},
};

const char *service_name(enum service_table table, unsigned number)
{
    return number < tables[table].count ? tables[table].names[number] : NULL;
}

/* 0 if the table has no service of that name */
static unsigned number_named(enum service_table table, const char *text)
{
    for (unsigned number = 1; number < tables[table].count; number++)
        if (service_name(table, number) && same_name(service_name(table, number), text))
            return number;
    return 0;
}

bool service_parse(enum service_table table, const char *text, unsigned *number,
                   struct vusim_error *error)
{
    uint64_t typed;
    if (parse_number(text, 1, SERVICE_MAX, &typed, error)) {
        *number = (unsigned)typed;
        return true;
    }

    *number = number_named(table, text);
    if (*number)
        return true;
    for (enum service_table other = 0; other < COUNT_OF(tables); other++)
        if (number_named(other, text))
            return FAIL(error,
                        "that service is in %s, not in %s; list it in the field 'services' of %s",
                        tables[other].file, tables[table].file, tables[other].file);

    struct suggestion suggestion = {.typed = text};
    const char *containing = NULL;
    for (unsigned other = 1; other < tables[table].count; other++) {
        const char *name = service_name(table, other);
        if (!name)
            continue;
        suggestion_consider(&suggestion, name);
        if (!containing && strlen(text) > 2 && strcasestr(name, text))
            containing = name;
    }
    if (containing || suggestion.best)
        return FAIL(error, "unknown service; did you mean %s?",
                    suggestion.best && (!containing || suggestion.distance == 1) ? suggestion.best
                                                                                 : containing);
    return FAIL(error, "unknown service; expected a name such as %s, or a number from 1 to %d",
                service_name(table, 2), SERVICE_MAX);
}
