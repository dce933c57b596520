/* GlobalPlatform's commands while the machine fails. The long commands were made with gp.py, cap.py
 * and ota.py of tests/helpers, for the card of gp.yaml. */
#include "../support.h"
#include "workload.h"

#define SELECT_ISD "00A4040C 08 A000000003000000"
#define INITIALIZE_UPDATE "80500000 08 0102030405060708 00"
/* Each protocol opens its first channel at its highest level, and adds the key version 0x31. */
#define SCP02_AUTHENTICATE "84821300 10F9D03DE1745125E20306A904EAB5B7D4"
#define SCP02_PUT_KEY                                                                              \
    "84D80081 50FB959D5014949DDEE9B239B0BDD010FD0837C030B716E5AFC3E32CBA9A03F705C926622E8BB546D8F" \
    "60928F3A027B2994A5891F5F92E6467BEB00B4F445C609C9F3D822E73A423E93E5241E59848846200"
#define SCP03_AUTHENTICATE "84823300 107FB9D6D777AC3ADE577B8682DBA8E43E"
#define SCP03_PUT_KEY                                                                              \
    "84D80081 587508DC10287B6C419FA1904E10D7A1C336F2E95D3E7000E7AEAA6F6BCDC3A676128E8F78EEE1E7633" \
    "EA2393267EFA97C104660822EAD8CB7BB63E9405C43FC89C5B0A00BB28012A042F21144179FFD6121757F2D0022E" \
    "60300"
/* This opens SCP03 at the level 00, at which a refused command can be sent again as it is. */
#define PLAIN_AUTHENTICATE "84820000 107FB9D6D777AC3ADE28BA013C00E31CA3"
#define REPLACE_KEYS                                                                               \
    "80D83081 46328811103398869B96B0B5322625B4139AE9D27E0314C6D7881110982976CAD1CC35A3282592DE762" \
    "E247C0371B9CA881110BCBADF2DFCB46EE20A994E6F5E1315C903E3C0FE00"

/* The package F000000002 has the notepad's AID for its applet, and comes with its SHA-1 hash. */
#define INSTALL_FOR_LOAD "80E60200 1E05F000000002001421249FC632903C920589649FC3BA16015820582B000000"
#define LOAD_0                                                                                     \
    "80E80000 30C4818C01000FDECAFFED010204000105F00000000202001F000F001F000C000B0002000A0012000A0" \
    "00400000000000000"
#define LOAD_1                                                                                     \
    "80E80001 300000000001010004000B01020107A000000062010103000C0108F06E6F7465706164000106000A008" \
    "00300FF0000000000"
#define LOAD_2                                                                                     \
    "80E88002 2F000700120000307A7A7A7A7A7A7A7A7A7A7A7A7A7A7A08000A0000000000000000000005000200000" \
    "900040000000000"
/* The instance F00000000201 has a menu entry and the TAR C00002. */
#define INSTALL                                                                                    \
    "80E60C00 2E05F00000000208F06E6F746570616406F00000000201010014C9014EEA0F800D01001001000000000" \
    "3C00002000000"

/* The first packet makes that instance of the load file F000000001, and the second gives a note
 * to the instance of gp.yaml. Each has a twin with the same counter and no data. */
#define RAM_PACKET                                                                                 \
    "80C20000 79D177820283810607915155550591F98B68440B915155550501F07FF66221422100000055027000005" \
    "01516011515000000FD911B6555BDECB3747FFBD6F3545EA432A21C1ACD4E840131B69FE4E689D5D35D94A65A7B6" \
    "3454781775B01C2C26DE6105FA4412E5B987E75667EDBDB53935498AAF8CEA70878A900"
#define RAM_TWIN                                                                                   \
    "80C20000 41D13F820283810607915155550591F98B30440B915155550501F07FF6622142210000001D027000001" \
    "815160115150000005F3FB660915BE6D3C4C71DD833D847BB00"
#define SMS                                                                                        \
    "80C20000 49D147820283810607915155550591F98B38440B915155550501F07FF66221422100000025027000002" \
    "01516011515C000015297C7070C547C1330BDAAF702DD48D0B089C683642AD9F300"
#define SMS_TWIN                                                                                   \
    "80C20000 41D13F820283810607915155550591F98B30440B915155550501F07FF6622142210000001D027000001" \
    "8151601151500000011AC1CE5ED02DC4D0E96E0CCFB3C2E4E00"

/* clang-format off */
/* A command that moves a channel's chain of MACs on cannot be sent again. */
#define ONCE(command, expected) {command, expected, .is_sent_once = true}
/* An R-MAC covers the status word, so the card can make it only after the commit. */
#define UNDER_R_MAC(command, expected) {command, expected, .is_sent_once = true, .may_fail_late = true}
/* A refusal ends the sequence, so the `count` commands before this one are sent again too. */
#define AFTER(count, command, expected) {command, expected, .lead_in = (count)}
/* clang-format on */

static bool add_notepad(struct run *run)
{
    return vusim_plugin_init(run->card, &run->error);
}

static void start_scp02(struct run *run)
{
    run_open_gp_card(run, GP_CARD_SCP02);
}

static void start_scp03(struct run *run)
{
    run_open_gp_card(run, GP_CARD_SCP03);
}

static void start_in_channel(struct run *run)
{
    start_scp03(run);
    assert_true(add_notepad(run));
    assert_answer(run->card, SELECT_ISD, "9000");
    vusim_transmit(run->card, HEX(INITIALIZE_UPDATE));
    assert_answer(run->card, PLAIN_AUTHENTICATE, "9000");
}

static const struct step scp02[] = {
    COMMAND(SELECT_ISD, "9000"),
    COMMAND(INITIALIZE_UPDATE, "*200200005A5A5A5A5A5A*9000"),
    AFTER(1, SCP02_AUTHENTICATE, "9000"),
    UNDER_R_MAC(SCP02_PUT_KEY, "31*9000"),
};

static const struct step scp03[] = {
    COMMAND(SELECT_ISD, "9000"),
    COMMAND(INITIALIZE_UPDATE, "*300370*0000019000"),
    ONCE(SCP03_AUTHENTICATE, "9000"),
    UNDER_R_MAC(SCP03_PUT_KEY, "*9000"),
};

static const struct step content[] = {
    COMMAND(INSTALL_FOR_LOAD, "009000"),
    AFTER(1, LOAD_0, "009000"),
    AFTER(2, LOAD_1, "009000"),
    AFTER(3, LOAD_2, "009000"),
    COMMAND(INSTALL, "009000"),
    COMMAND("80F04080 06 F00000000201", "9000"),
    COMMAND("80F24002 02 4F00 00", "*F00000000201*9000"),
    COMMAND("80E40080 07 4F05F000000002 00", "009000"), /* and its instance */

    COMMAND("80E29000 09 4203123456 45021234 00", "9000"),
    COMMAND("80E62000 0F 0000 09A00000015141434C00 000000 00", "009000"), /* for the ARA-M */
    AFTER(1, "80E29000 0F F00D E20B E104 4F00C100 E303 D00101 00", "9000"),
    COMMAND("80F04080 09 A00000015141434C00", "9000"),
    COMMAND(REPLACE_KEYS, "32*9000"),
    COMMAND("80E40000 03 D20101 00", "009000"),
    COMMAND("80F0807F", "9000"),
};

static const struct step packets[] = {
    CALL(add_notepad),
    TWO_PARTS(RAM_PACKET, "027100*000161019000", RAM_TWIN),
    TWO_PARTS(SMS, "027100*005465619000", SMS_TWIN),
};

const struct workload workload_scp02 = {start_scp02, scp02, COUNT_OF(scp02)};
const struct workload workload_scp03 = {start_scp03, scp03, COUNT_OF(scp03)};
const struct workload workload_content = {start_in_channel, content, COUNT_OF(content)};
const struct workload workload_packets = {start_scp03, packets, COUNT_OF(packets)};
