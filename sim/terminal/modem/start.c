#include "terminal/modem/start.h"

#include "apdu/aid.h"
#include "apdu/tlv.h"
#include "terminal/modem/files.h"

enum {
    TAG_APPLICATION = 0x61, /* TS 102 221 §13.1 */
    TAG_AID = 0x4F,
};

/* TS 31.102 §5.1.1.1 and Annex N.3: the first USIM of the highest kind that EF.DIR lists */
static enum at_result find_usim(struct sim *sim)
{
    struct file dir;
    enum usim_kind best = NO_USIM;
    TRY(file_open(sim, PATH(ID_EF_DIR), &dir));
    for (unsigned i = 1; best != USIM_IMSI && i <= dir.record_count; i++) {
        bytes_t aid;
        TRY(file_read_record(sim, &dir, i));
        if (tlv_find_within(sim->data, TAG_APPLICATION, TAG_AID, &aid) && aid.len <= AID_SIZE_MAX &&
            usim_kind_of(aid) > best) {
            best = usim_kind_of(aid);
            memcpy(sim->session.aid, aid.data, aid.len);
            sim->session.aid_len = aid.len;
            sim->session.dir_record = i;
        }
    }
    return best == NO_USIM ? CME_NOT_FOUND : sim_select_usim(sim);
}

static enum at_result identify_card(struct sim *sim)
{
    struct sim_session *session = &sim->session;
    /* TS 102 221 §11.1.19.2.2: the terminal has extended logical channels. */
    vusim_sw sw = sim_send(sim, (struct sim_command){.ins = INS_TERMINAL_CAPABILITY,
                                                     .data = BYTES(0xA9, 0x02, 0x81, 0x00)});
    enum at_result result = sw == SW_CLASS_NOT_SUPPORTED ? CME_NOT_FOUND : find_usim(sim);
    if (result != CME_NOT_FOUND) {
        session->kind = result == AT_OK ? CARD_USIM : CARD_UNKNOWN;
        return result == AT_OK ? AT_OK : CME_SIM_FAILURE;
    }
    session->kind = CARD_SIM;
    sw = file_select(sim, 0, &PATH(ID_DF_GSM));
    if (sw == SW_CLASS_NOT_SUPPORTED || sw == SW_GSM_NOT_FOUND)
        session->kind = CARD_OTHER;
    else if (!sw_is_success(sw))
        session->kind = CARD_UNKNOWN;
    return session->kind == CARD_UNKNOWN ? CME_SIM_FAILURE : AT_OK;
}

static enum at_result give_power(struct sim *sim)
{
    if (sim->harness->is_removed)
        return CME_SIM_NOT_INSERTED;
    if (sim->stays_off || !harness_connect(sim->harness, TERMINAL_MODEM))
        return CME_SIM_FAILURE;
    if (!sim->session.has_power)
        harness_reset(sim->harness, TERMINAL_MODEM, EVENT_POWER_ON);
    sim->session.has_power = true;
    return AT_OK;
}

/* A card that is beyond the modem may still suit the client. */
enum at_result sim_power(struct sim *sim)
{
    bool had_power = sim->session.has_power;
    TRY(give_power(sim));
    if (!had_power)
        (void)identify_card(sim);
    return AT_OK;
}

enum at_result sim_start(struct sim *sim)
{
    TRY(give_power(sim));
    if (sim->session.kind == CARD_UNKNOWN)
        return identify_card(sim);
    return sim->session.kind == CARD_USIM && sim->session.has_strayed ? sim_select_usim(sim)
                                                                      : AT_OK;
}

enum at_result sim_start_subscription(struct sim *sim)
{
    TRY(sim_start(sim));
    return sim->session.kind == CARD_OTHER ? CME_SIM_WRONG : AT_OK;
}
