/* This file checks a user's own applet, and adds it to a card. */
#include "apdu/error.h"
#include "runtime/applets.h"
#include "runtime/card_memory.h"
#include "runtime/objects.h"

enum {
    AID_SIZE_MIN = 5, /* the RID (TS 101 220 §4) */
    INSTRUCTION_NAME_LENGTH_MAX = 40,
    TRANSIENT_SIZE_MAX = 16 << 10,
};

/* Traces print it as it is. */
static bool is_instruction_name(const char *name)
{
    size_t len = 0;
    while (name[len] >= ' ' && name[len] <= '~')
        len++;
    return len > 0 && len <= INSTRUCTION_NAME_LENGTH_MAX && name[len] == '\0';
}

static bool check_instruction(const struct vusim_instruction *rows,
                              const struct vusim_instruction *row, struct vusim_error *error)
{
    if (!is_instruction_name(row->name))
        return FAIL(error, "its name must have 1 to %d printable ASCII characters",
                    INSTRUCTION_NAME_LENGTH_MAX);
    if (!row->process)
        return FAIL(error, "it has no handler");
    if (row->cla != VUSIM_CLASS_ISO && row->cla != VUSIM_CLASS_UICC && row->cla != VUSIM_CLASS_GSM)
        return FAIL(error, "its class is %02X; use 00, 80 or A0", row->cla);
    if (row->ins >> 4 == 0x6 || row->ins >> 4 == 0x9)
        return FAIL(error, "T=0 takes its code %02X for a status; use neither 6X nor 9X", row->ins);
    if (row->ins == INS_GET_RESPONSE)
        return FAIL(error, "its code is that of GET RESPONSE, which the card answers itself");
    if (row->iso_case < VUSIM_CASE_1 || row->iso_case > VUSIM_CASE_4)
        return FAIL(error, "its iso_case is %u; use VUSIM_CASE_1 to VUSIM_CASE_4", row->iso_case);
    if (row->secrets & ~(VUSIM_SECRET_COMMAND | VUSIM_SECRET_RESPONSE))
        return FAIL(error, "its secrets have an unknown bit");
    for (; rows < row; rows++)
        if (rows->cla == row->cla && rows->ins == row->ins)
            return FAIL(error, "%s has the same class and code", rows->name);
    return true;
}

static bool check_instructions(const struct vusim_instruction *rows, struct vusim_error *error)
{
    const struct vusim_instruction *row = rows;
    for (; row->name; row++)
        if (!check_instruction(rows, row, error))
            return FAIL_IN(error, "%.40s", row->name);
    return !row->process || FAIL(error, "its instruction %02X has no name", row->ins);
}

static bool check_aid(const vusim_card *card, const struct vusim_applet *applet,
                      struct vusim_error *error)
{
    if (applet->kind == VUSIM_APPLET_PLATFORM)
        return applet->aid.len == 0 || FAIL(error, "a platform applet has no AID");
    if (!applet->aid.data || applet->aid.len < AID_SIZE_MIN || applet->aid.len > AID_SIZE_MAX)
        return FAIL(error, "its AID must have %d to %d bytes", AID_SIZE_MIN, AID_SIZE_MAX);
    for (size_t i = 0; i < card->applet_count; i++)
        if (bytes_equal(card->applets[i].applet->aid, applet->aid))
            return FAIL(error, "the %s applet has the same AID", card->applets[i].applet->name);
    const vusim_file *adf = fs_adf(&card->fs, applet->aid);
    return !adf || applet->kind != VUSIM_APPLET_PLAIN ||
           FAIL(error, "%s has the same AID; choose another, or VUSIM_APPLET_OF_ADF", adf->name);
}

static bool check_members(const vusim_card *card, const struct vusim_applet *applet,
                          struct vusim_error *error)
{
    for (size_t i = card->builtin_count; i < card->applet_count; i++)
        if (strcmp(card->applets[i].applet->name, applet->name) == 0)
            return FAIL(error, "the card already has one of that name");
    if (card->applet_count - card->builtin_count == ADDED_APPLET_COUNT_MAX)
        return FAIL(error, "a card takes at most %d applets", ADDED_APPLET_COUNT_MAX);
    if ((unsigned)applet->kind > VUSIM_APPLET_MODULE)
        return FAIL(error, "its kind is no vusim_applet_kind");
    if (applet->transient_size > TRANSIENT_SIZE_MAX)
        return FAIL(error, "its transient_size is above %d bytes", TRANSIENT_SIZE_MAX);
    if (abi2(applet)->session_size > TRANSIENT_SIZE_MAX)
        return FAIL(error, "its session_size is above %d bytes", TRANSIENT_SIZE_MAX);
    if (abi2(applet)->response_size > LONG_RESPONSE_MAX)
        return FAIL(error, "its response_size is above %d bytes", LONG_RESPONSE_MAX);
    if (!applet->instructions && !abi2(applet)->process && !applet->toolkit)
        return FAIL(error, "it has no table of instructions, no process and no toolkit function");
    if (applet->kind == VUSIM_APPLET_PLATFORM && abi2(applet)->process)
        return FAIL(error, "a platform applet is never selected, so its process would not run");
    if (applet->kind == VUSIM_APPLET_PLATFORM && abi2(applet)->uses_secure_channel)
        return FAIL(error, "a platform applet is never selected, so it can use no secure channel");
    if ((applet->kind == VUSIM_APPLET_PLATFORM || applet->kind == VUSIM_APPLET_OF_ADF) &&
        abi2(applet)->fci)
        return FAIL(error, "only a plain applet or a module can have an fci");
    return check_aid(card, applet, error) && check_instructions(applet_rows(applet), error);
}

static bool check_applet(const vusim_card *card, const struct vusim_applet *applet,
                         struct vusim_error *error)
{
    if (!applet || applet->abi == 0)
        return FAIL(error, "an applet needs '.abi = VUSIM_APPLET_ABI'");
    if (applet->abi > VUSIM_APPLET_ABI)
        return FAIL(error, "the applet has ABI %u, newer than this vusim's %d; upgrade vusim",
                    applet->abi, VUSIM_APPLET_ABI);
    if (!applet_name_is_valid(applet->name))
        return FAIL(error, "an applet needs a name of up to %d letters, digits, - and _",
                    APPLET_NAME_LENGTH_MAX);
    return check_members(card, applet, error) || FAIL_IN(error, "the %s applet", applet->name);
}

bool vusim_add_applet(vusim_card *card, const struct vusim_applet *applet,
                      struct vusim_error *error)
{
    error = OR_SCRATCH(error);
    if (!check_applet(card, applet, error) || !applets_append(card, applet, error))
        return false;
    if (!applet->install ||
        card_install(card, &card->fs, (const struct vusim_applet *[]){applet, NULL}, error))
        return true;
    applets_remove_last(card);
    return false;
}
