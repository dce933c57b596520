/* The life of an eUICC's profiles while the machine fails, on the card of euicc.yaml. */
#include "../support.h"
#include "apdu/error.h"
#include "internal.h"
#include "privileged/euicc.h"
#include "workload.h"

#define FIRST "5A0A989979000000000010F3"
#define SECOND "5A0A989979000000000020F1"

/* clang-format off */
#define ES10(request, expected) {request, expected, .is_es10 = true}
/* A refusal ends the download, so a second try repeats the `count` steps before this one. */
#define SERVER(count, name, expected) {#name, expected, .message = &smdp.messages[name], .lead_in = (count)}
/* clang-format on */

static void start(struct run *run)
{
    run_open_euicc(run);
    assert_answer(run->card, SELECT_ISD_R, "9000");
}

static bool install(struct run *run)
{
    const char *const assignments[] = {"iccid=8999970000000000039", NULL};
    json_t *entry = json_pack("{sb s{ss s{s{}}}}", "enabled", true, "profile", "extends", "empty",
                              "files", "EF.ICCID");
    const struct recipe recipe = {.assignments = assignments, .esim_entry = entry};
    bool done = entry ? card_change(run->card, &recipe, &run->error) : FAIL_NO_MEMORY(&run->error);
    json_decref(entry);
    return done;
}

static bool set_on_disabled(struct run *run)
{
    const char *const assignments[] = {"iccid=8999970000000000047", NULL};
    const struct recipe recipe = {.assignments = assignments, .esim = "First"};
    return card_change(run->card, &recipe, &run->error);
}

/* A reset has no answer, so a switch that still waits is reported as a command would report it. */
static bool switch_by_reset(struct run *run)
{
    vusim_reset(run->card);
    return !vusim_waiting_switch(run->card, &(struct waiting_switch){0}) ||
           FAIL(&run->error, "6581");
}

static const struct step download[] = {
    SERVER(0, GET_CHALLENGE, "BF2E128010*9000"),
    SERVER(1, AUTHENTICATE_SERVER, "BF3882????A082*9000"),
    SERVER(2, PREPARE_DOWNLOAD, "BF2181??A081*9000"),
    SERVER(3, SMALL_PACKAGE, "BF37*A01?4F10A0000005591010FFFFFFFF8900001200*9000"),
};

static const struct step management[] = {
    ES10("BF3111 A00C" FIRST "810100", "BF31038001009000"),
    ES10("BF3111 A00C" SECOND "810100", "BF31038001009000"),
    ES10("BF290F" FIRST "900141", "BF29038001009000"),
    ES10("BF3003 800101", "BF30038001009000"),
    ES10("BF3211 A00C" SECOND "810100", "BF32038001009000"),
    ES10("BF330C" SECOND, "BF33038001009000"),

    COMMAND("80100000 04 FFFFFFFF", "9000"),
    ES10("BF3111 A00C" FIRST "8101FF", "BF3103800100910B"),
    COMMAND("80120000 0B", "D0098103010104820281829000"),
    /* The card takes a response only once. If the switch fails here, it waits for the reset. */
    {"80140000 0C 8103010104 82028281 830100", "9000", .is_sent_once = true},
    ES10("BF3404 820205E0", "BF34038001009[01]??"),
};

/* This profile raises no notification, so libcrypto has no part in these steps. */
static const struct step quiet_switch[] = {
    ES10("BF3111 A00C" SECOND "810100", "BF31038001009000"),
    COMMAND("80100000 04 FFFFFFFF", "9000"),
    ES10("BF3211 A00C" SECOND "8101FF", "BF3203800100910B"),
    CALL(switch_by_reset),
};

static const struct step changes[] = {CALL(install), CALL(set_on_disabled)};

const struct workload workload_download = {start, download, COUNT_OF(download)};
const struct workload workload_management = {start, management, COUNT_OF(management)};
const struct workload workload_quiet_switch = {start, quiet_switch, COUNT_OF(quiet_switch)};
const struct workload workload_esim_changes = {start, changes, COUNT_OF(changes)};
