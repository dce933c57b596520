/* These are the templates of the IoT minimal profile, which numbers its rules in its own way. */
#include "perso/import/saip/templates.h"

/* TS 102 221 §9.2.6, with the bits of the access mode byte in hex */
#define ALWAYS(modes) "8001" modes "9000"
#define NEVER(modes) "8001" modes "9700"
#define KEY(modes, reference) "8001" modes "A4068301" reference "950108"
#define PIN(modes) KEY(modes, "01")
#define PIN2(modes) KEY(modes, "81")
#define ADM(modes) KEY(modes, "0A")
#define PAD_6 "FFFFFFFFFFFF"
#define PAD_11 PAD_6 "FFFFFFFFFF"

/* Each is the rule of §9.9 that a full profile gives to the same files: 1, 2, 3, 5, 10, 11, 14, 8.
 */
// clang-format off
static const char rules[] =
    ALWAYS("01") PIN("02") ADM("58") PAD_6
    PIN("01") ADM("5A") PAD_11
    ADM("5B") PAD_11 PAD_11
    PIN("03") ADM("58") PAD_11
    ALWAYS("01") ADM("5A") PAD_11 PAD_6
    ALWAYS("01") ADM("18") NEVER("42") PAD_6 PAD_6
    ADM("5E") PAD_11 PAD_11
    PIN("01") PIN2("02") ADM("58");
// clang-format on

/* §9.10.1. The header gives the ADF's AID, and with it the record of EF.DIR. */
static const struct template_file iot[] = {
    DF("MF", 7, .keys = "010A"),
    EF("PL", 1, 2),
    EF("ICCID", 6, 10, .sfi = NO_SFI),
    EF("DIR", 5, 26, 1),
    EF("ARR", 5, 33, 8, .sfi = NO_SFI, .content = rules),
    EF("UMPC", 5, 5, .content = "0A05020000"),
    DF("ADF.USIM", 7, .id = 0x7FF1, .keys = "01810A"),
    EF("IMSI", 2, 9),
    EF("ARR", 5, .link = "2F06"),
    EF("Keys", 4, 33, .content = "07"),
    EF("KeysPS", 4, 33, .content = "07"),
    EF("HPPLMN", 2, 1, .content = "0A"),
    EF("UST", 2, 17, .content = "0000000001000000000000000000000000"),
    EF("START-HFN", 4, 6, .repeat = "F00000"),
    EF("THRESHOLD", 2, 3),
    EF("PSLOCI", 4, 14, .tail = "0000FF01"),
    EF("ACC", 2, 2),
    EF("FPLMN", 4, 12),
    EF("LOCI", 4, 11, .tail = "0000FF01"),
    EF("AD", 5, 4, .content = "00000002"),
    EF("ECC", 5, 4, 1),
    EF("NETPAR", 4, 128),
};

/* §9.10.2 */
static const struct template_file opt_iot[] = {
    EF("FDN", 8, 26, 20),
    EF("SMS", 4, 176, 10, .content = "00"),
    EF("SMSP", 4, 38, 1),
    EF("SMSS", 4, 2),
    EF("SPN", 5, 17),
    EF("EST", 8, 1),
    EF("OPLMNwAcT", 2, 40, .repeat = "FFFFFF0000"),
    EF("HPLMNwAcT", 2, 5, .repeat = "FFFFFF0000"),
    EF("EHPLMN", 2, 15),
    EF("EPSLOCI", 4, 18, .tail = "000001"),
    EF("EPSNSC", 4, 80, 1),
    DF("DF.5GS", 7),
    EF("5GS3GPPLOCI", 4, 20, .tail = "00000001"),
    EF("5GSN3GPPLOCI", 4, 20, .tail = "00000001"),
    EF("5GS3GPPNSC", 4, 62, 2),
    EF("5GSN3GPPNSC", 4, 62, 2),
    EF("5GAUTHKEYS", 4, 110),
    EF("UAC_AIC", 2, 4),
    EF("SUCI_Calc_Info", 2, 44),
    EF("OPL5G", 5, 10, 1),
    EF("SUPI_NAI", 2, 20),
    EF("Routing_Indicator", 2, 4, .content = "F0FF0000"),
    EF("URSP", 2, 200, .sfi = NO_SFI),
    EF("TN3GPPSNN", 2, 1, .content = "00"),
    DF("DF.SAIP", 7),
    EF("SUCI_Calc_Info_USIM", 3, 44),
};

const struct file_template template_iot = {17, IN_MF, HAS_ROOT | BY_DEFAULT, {PART(iot)}};
const struct file_template template_opt_iot = {18, IN_USIM, 0, {PART(opt_iot)}};
