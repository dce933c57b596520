/* These are the templates of the MF and its DFs, and of the ISIM and EAP. */
#include "perso/import/saip/templates.h"

/* §9.2. The content of EF.UMPC is the eUICC's own. */
static const struct template_file mf[] = {
    DF("MF", 14, .keys = "010A"),       EF("PL", 1, 2),
    EF("ICCID", 11, 10, .sfi = NO_SFI), EF("DIR", 10),
    EF("ARR", 10, .sfi = NO_SFI),       EF("UMPC", 10, 5, .content = "0A05020000"),
};

/* §9.3 */
static const struct template_file cd[] = {
    DF("DF.CD", 14, .id = 0x7F11),
    EF("LAUNCHPAD", 2, TRANSPARENT(0x6F01)),
    EF("ICON", 2, TRANSPARENT(0x6F40)),
};

/* §9.4 */
static const struct template_file telecom[] = {
    DF("DF.TELECOM", 14),
    EF("ARR", 10),
    EF("RMA", 3, LINEAR(0x6F53)),
    EF("SUME", 3, 22),
    EF("ICE_DN", 9, 24, 50),
    EF("ICE_FF", 9),
    EF("PSISMSC", 5),
    DF("DF.GRAPHICS", 14),
    EF("IMG", 2, .content = "00"),
    EF("IIDF", 2, TRANSPARENT(0x4F40)),
    EF("ICE_graphics", 9),
    EF("LAUNCH_SCWS", 10),
    EF("ICON", 10, TRANSPARENT(0x4F80)),
};

static const struct template_file phonebook[] = {
    DF("DF.PHONEBOOK", 14),
    EF("PBR", 2),
    EF("EXT1", 5, 13, LINEAR(0x4F38), .content = "00"),
    EF("AAS", 5, LINEAR(0x4F40)),
    EF("GAS", 5, LINEAR(0x4F48)),
    EF("PSC", 5, 4, .repeat = "00"),
    EF("CC", 5, 2, .repeat = "00"),
    EF("PUID", 5, 2, .repeat = "00"),
    EF("IAP", 5, LINEAR(0x4F50)),
    EF("ADN", 5, LINEAR(0x4F58)),
    EF("PBC", 5, 2, LINEAR(0x4F60), .repeat = "00"),
    EF("ANR", 5, LINEAR(0x4F68)),
    EF("PURI", 5, LINEAR(0x4F70)),
    EF("EMAIL", 5, LINEAR(0x4F78)),
    EF("SNE", 5, LINEAR(0x4F80)),
    EF("UID", 5, 2, LINEAR(0x4F88), .repeat = "00"),
    EF("GRP", 5, LINEAR(0x4F90), .repeat = "00"),
    EF("CCP1", 5, LINEAR(0x4F98)),
};

static const struct template_file telecom_services[] = {
    DF("DF.MULTIMEDIA", 14),
    EF("MML", 5),
    EF("MMDF", 5),
    DF("DF.MMSS", 14, .id = 0x5F3C),
    EF("MLPL", 2, TRANSPARENT(0x4F20), .sfi = 0x01),
    EF("MSPL", 2, TRANSPARENT(0x4F21), .sfi = 0x02),
    EF("MMSSMODE", 2, 1, TRANSPARENT(0x4F22), .sfi = 0x03),
    DF("DF.MCS", 14),
    EF("MST", 2),
    EF("MCS_CONFIG", 2),
    DF("DF.V2X", 14),
    EF("VST", 2),
    EF("V2X_CONFIG", 2),
    EF("V2XP_PC5", 2, TRANSPARENT(0x4F03)),
    EF("V2XP_Uu", 2, TRANSPARENT(0x4F04)),
};

/* §9.6.1 */
static const struct template_file isim[] = {
    DF("ADF.ISIM", 14), EF("IMPI", 2),    EF("IMPU", 2, .records = 1),
    EF("DOMAIN", 2),    EF("IST", 2, 14), EF("AD", 10, 3, .content = "000000"),
    EF("ARR", 10),
};

/* §9.6.2 */
static const struct template_file opt_isim[] = {
    EF("P-CSCF", 2, .records = 1),
    EF("SMS", 5, 176, 10, LINEAR(0x6F3C), .content = "00"),
    EF("SMSP", 5, 38, 1, LINEAR(0x6F42)),
    EF("SMSS", 5, 2, TRANSPARENT(0x6F43)),
    EF("SMSR", 5, 30, 10, LINEAR(0x6F47), .content = "00"),
    EF("GBABP", 5),
    EF("GBANL", 2),
    EF("NAFKCA", 2),
    EF("UICCIARI", 2),
    EF("FromPreferred", 2, 1, .content = "00"),
    EF("IMSConfigData", 2),
    EF("XCAPConfigData", 2),
    EF("WebRTCURI", 2),
    EF("MuDMiDConfigData", 2),
};

/* §9.8 */
static const struct template_file eap[] = {
    DF("DF.EAP", 14),
    EF("EAPKEYS", 2, TRANSPARENT(0x4F01), .secret = true),
    EF("EAPSTATUS", 2, 1, TRANSPARENT(0x4F02), .content = "00"),
    EF("PUId", 2, TRANSPARENT(0x4F03)),
    EF("Ps", 5, TRANSPARENT(0x4F04)),
    EF("CurID", 5, TRANSPARENT(0x4F20)),
    EF("ReID", 5, TRANSPARENT(0x4F21)),
    EF("Realm", 5, TRANSPARENT(0x4F22)),
};

const struct file_template template_mf = {1, IN_MF, HAS_ROOT | BY_DEFAULT, {PART(mf)}};
const struct file_template template_cd = {2, IN_MF, HAS_ROOT, {PART(cd)}};
const struct file_template template_telecom = {
    3, IN_MF, HAS_ROOT, {PART(telecom), PART(phonebook), PART(telecom_services)}};
const struct file_template template_phonebook = {6, IN_USIM, HAS_ROOT, {PART(phonebook)}};
const struct file_template template_isim = {8, IN_MF, HAS_ROOT | BY_DEFAULT, {PART(isim)}};
const struct file_template template_opt_isim = {9, IN_ISIM, 0, {PART(opt_isim)}};
const struct file_template template_eap = {12, IN_ADF, HAS_ROOT, {PART(eap)}};
