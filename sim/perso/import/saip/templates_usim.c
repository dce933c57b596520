/* These are the templates of the USIM and its DFs. */
#include "perso/import/saip/templates.h"

/* §9.5.1 */
static const struct template_file usim[] = {
    DF("ADF.USIM", 14),
    EF("IMSI", 2, 9),
    EF("ARR", 10),
    EF("Keys", 5, 33, .content = "07"),
    EF("KeysPS", 5, 33, .content = "07"),
    EF("HPPLMN", 2, 1, .content = "0A"),
    EF("UST", 2, 14),
    EF("FDN", 8, 26, 20),
    EF("SMS", 5, 176, 10, .content = "00"),
    EF("SMSP", 5, 38, 1),
    EF("SMSS", 5, 2),
    EF("SPN", 10, 17),
    EF("EST", 8, 1),
    EF("START-HFN", 5, 6, .repeat = "F00000"),
    EF("THRESHOLD", 2, 3),
    EF("PSLOCI", 5, 14, .tail = "0000FF01"),
    EF("ACC", 2, 2),
    EF("FPLMN", 5, 12),
    EF("LOCI", 5, 11, .tail = "0000FF01"),
    EF("AD", 10, 4, .content = "00000002"),
    EF("ECC", 10, 4, 1),
    EF("NETPAR", 5, 128),
    EF("EPSLOCI", 5, 18, .tail = "000001"),
    EF("EPSNSC", 5, 80, 1),
};

/* §9.5.2 */
static const struct template_file opt_usim[] = {
    EF("LI", 1, 6),
    EF("ACMmax", 5, 3, .repeat = "00"),
    EF("ACM", 7, 3, 1, .sfi = NO_SFI, .repeat = "00"),
    EF("GID1", 2, 8),
    EF("GID2", 2, 8),
    EF("MSISDN", 2, 24, 1),
    EF("PUCT", 5, 5, .tail = "0000"),
    EF("CBMI", 5, 10),
    EF("CBMID", 2, 10),
    EF("SDN", 2, 24, 10),
    EF("EXT2", 8, 13, 10, .content = "00"),
    EF("EXT3", 2, 13, 10, .content = "00"),
    EF("CBMIR", 5, 20),
    EF("PLMNwAcT", 5, 40, .repeat = "FFFFFF0000"),
    EF("OPLMNwAcT", 2, 40, .repeat = "FFFFFF0000"),
    EF("HPLMNwAcT", 2, 5, .repeat = "FFFFFF0000"),
    EF("DCK", 5, 16),
    EF("CNL", 2, 30),
    EF("SMSR", 5, 30, 10, .content = "00"),
    EF("BDN", 8, 25, 10),
    EF("EXT5", 5, 13, 10, .content = "00"),
    EF("CCP2", 5, 15, 5),
    EF("EXT4", 8, 13, 10, .content = "00"),
    EF("ACL", 8, 101, .content = "00"),
    EF("CMI", 2, 11, 10),
    EF("ICI", 5, 38, 20, .tail = "0000000001FFFF"),
    EF("OCI", 5, 37, 20, .tail = "00000001FFFF"),
    EF("ICT", 7, 3, 1, .repeat = "00"),
    EF("OCT", 7, 3, 1, .repeat = "00"),
    EF("VGCS", 2, 20),
    EF("VGCSS", 5, 7),
    EF("VBS", 2, 20),
    EF("VBSS", 5, 7),
    EF("eMLPP", 2, 2),
    EF("AAeM", 5, 1, .content = "00"),
    EF("Hiddenkey", 5, 4),
    EF("PNN", 10, 16, 10),
    EF("OPL", 10, 8, 5),
    EF("MBDN", 5, 24, 3),
    EF("EXT6", 5, 13, 10, .content = "00"),
    EF("MBI", 5, 5, 10),
    EF("MWIS", 5, 6, 10, .repeat = "00"),
    EF("CFIS", 5, 16, 10, .content = "0100"),
    EF("EXT7", 5, 13, 10, .content = "00"),
    EF("SPDI", 2, 17),
    EF("MMSN", 5, 6, 10, .content = "000000"),
    EF("EXT8", 5, 13, 10, .content = "00"),
    EF("MMSICP", 2, 100),
    EF("MMSUP", 5),
    EF("MMSUCP", 5, 100),
    EF("NIA", 2, 11, 5),
    EF("VGCSCA", 2, .repeat = "00"),
    EF("VBSCA", 2, .repeat = "00"),
    EF("GBABP", 5),
    EF("MSK", 2),
    EF("MUK", 2),
    EF("EHPLMN", 2, 15),
    EF("GBANL", 2),
    EF("EHPLMNPI", 2, 1, .content = "00"),
    EF("LRPLMNSI", 2, 1, .content = "00"),
    EF("NAFKCA", 2),
    EF("SPNI", 10, .content = "00"),
    EF("PNNI", 10, .content = "00"),
    EF("NCP-IP", 2),
    EF("UFC", 10, 30, .content = "801E60C01E900080040000000000000000F0000000004000000000000080"),
    EF("NASCONFIG", 2, 18),
    EF("UICCIARI", 2),
    EF("PWS", 10),
    EF("FDNURI", 8),
    EF("BDNURI", 8),
    EF("SDNURI", 2),
    EF("IAL", 3, LINEAR(0x6FF0)),
    EF("IPS", 10, 4),
    EF("IPD", 3, LINEAR(0x6FF2)),
    EF("ePDGId", 2),
    EF("ePDGSelection", 2),
    EF("ePDGIdEm", 2),
    EF("ePDGSelectionEm", 2),
    EF("FromPreferred", 2, 1, .content = "00"),
    EF("IMSConfigData", 2, BER_TLV(0x6FF8)),
    EF("3GPPPSDataOff", 2, 4, TRANSPARENT(0x6FF9)),
    EF("3GPPPSDataOffServiceList", 2, LINEAR(0x6FFA)),
    EF("XCAPConfigData", 2, BER_TLV(0x6FFC)),
    EF("EARFCNList", 10),
    EF("MuDMiDConfigData", 2, BER_TLV(0x6FFE)),
    EF("eAKA", 3, 1),
};

/* §9.5.4 */
static const struct template_file gsm_access[] = {
    DF("DF.GSM-ACCESS", 14), EF("Kc", 5, 9, .tail = "07"),         EF("KcGPRS", 5, 9, .tail = "07"),
    EF("CPBCCH", 5, 10),     EF("InvScan", 2, 1, .content = "00"),
};

/* §9.5.11 */
static const struct template_file df_5gs[] = {
    DF("DF.5GS", 14),
    EF("5GS3GPPLOCI", 5, 20, .tail = "00000001"),
    EF("5GSN3GPPLOCI", 5, 20, .tail = "00000001"),
    EF("5GS3GPPNSC", 5, 57, 1),
    EF("5GSN3GPPNSC", 5, 57, 1),
    EF("5GAUTHKEYS", 5, 110),
    EF("UAC_AIC", 2, 4),
    EF("SUCI_Calc_Info", 2),
    EF("OPL5G", 10, 10),
    EF("SUPI_NAI", 2),
    EF("Routing_Indicator", 2, 4, .content = "F0"),
    EF("URSP", 2, .sfi = NO_SFI),
    EF("TN3GPPSNN", 2, 1, .content = "00"),
    EF("CAG", 2, 2),
    EF("SOR-CMCI", 2),
    EF("DRI", 2, 7),
    EF("5GSEDRX", 2, 2),
    EF("5GNSWO_CONF", 2, 1),
    EF("MCHPPLMN", 2, 1),
    EF("KAUSF_DERIVATION", 2, 1),
};

/* §9.5.12 */
static const struct template_file df_saip[] = {
    DF("DF.SAIP", 14),
    EF("SUCI_Calc_Info_USIM", 3),
};

/* §9.5.13 */
static const struct template_file df_snpn[] = {
    DF("DF.SNPN", 14),
    EF("PWS_SNPN", 10, 1, .sfi = NO_SFI),
};

/* §9.5.14 */
static const struct template_file df_5g_prose[] = {
    DF("DF.5G_ProSe", 14),     EF("5G_PROSE_ST", 2, 1),     EF("5G_PROSE_DD", 2, 26),
    EF("5G_PROSE_DC", 2, 12),  EF("5G_PROSE_U2NRU", 2, 32), EF("5G_PROSE_RU", 2, 29),
    EF("5G_PROSE_UIR", 2, 32),
};

const struct file_template template_usim = {4, IN_MF, HAS_ROOT | BY_DEFAULT, {PART(usim)}};
const struct file_template template_opt_usim = {5, IN_USIM, 0, {PART(opt_usim)}};
const struct file_template template_gsm_access = {7, IN_USIM, HAS_ROOT, {PART(gsm_access)}};
const struct file_template template_5gs = {13, IN_USIM, HAS_ROOT, {PART(df_5gs)}};
const struct file_template template_saip = {14, IN_USIM, HAS_ROOT, {PART(df_saip)}};
const struct file_template template_snpn = {15, IN_USIM, HAS_ROOT, {PART(df_snpn)}};
const struct file_template template_5g_prose = {16, IN_USIM, HAS_ROOT, {PART(df_5g_prose)}};

static const struct revision {
    const struct file_template *template;
    unsigned since_version;
    struct template_file file;
} revisions[] = {
    {&template_usim, 2, EF("UST", 2, 17)},
    {&template_5gs, 3, EF("5GS3GPPNSC", 5, 62, 2)},
    {&template_5gs, 3, EF("5GSN3GPPNSC", 5, 62, 2)},
    {&template_5gs, 4, EF("Routing_Indicator", 2, 4, .content = "F0FF0000")},
};

const struct template_file *template_revised(const struct file_template *template, unsigned version,
                                             const struct template_file *file)
{
    for (const struct revision *r = revisions; r < revisions + COUNT_OF(revisions); r++)
        if (r->template == template && version >= r->since_version &&
            strcmp(r->file.name, file->name) == 0)
            return &r->file;
    return file;
}
