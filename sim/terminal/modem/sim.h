/* `struct sim` is the card as the modem knows it. The modem learns of the card through APDUs alone,
 * which it sends in a card session of its own. */
#ifndef TERMINAL_MODEM_SIM_H
#define TERMINAL_MODEM_SIM_H

#include "harness/harness.h"
#include "terminal/modem/dialect.h"
#include "terminal/modem/network/radio.h"
#include "terminal/modem/result.h"

enum {
    SW_NO_ANSWER = 0,
    ANSWER_SIZE_MAX = 4 * RESPONSE_DATA_MAX + SW_SIZE,
    PATH_DEPTH_MAX = 16,
    P2_FCP = 0x04, /* of SELECT */
    P2_NO_DATA = 0x0C,
    GSM_CHV2 = 0x02, /* as P2 names PIN2 in class A0 */
};

/* A path starts below the MF, and leaves out the id of the MF. */
struct path {
    size_t depth;
    uint16_t ids[PATH_DEPTH_MAX];
};

#define PATH(...) ((struct path){COUNT_OF(((uint16_t[]){__VA_ARGS__})), {__VA_ARGS__}})

struct terminal_profile {
    uint8_t bytes[TERMINAL_PROFILE_SIZE_MAX]; /* zeros past its length */
    size_t len;
};

struct fetched {
    uint8_t bytes[RESPONSE_DATA_MAX];
    size_t len; /* 0 for none */
};

/* Whose facilities a TERMINAL PROFILE has */
enum profile_owner {
    FOR_NOBODY,
    FOR_MODEM,
    FOR_DOWNLOADS, /* the modem's, with what a data download needs */
    FOR_CLIENT,
    FOR_FORMER_CLIENT,
};

/* Times are those of the monotonic clock. */
struct modem_timer {
    uint64_t start_ms, due_ms; /* `due_ms` is 0 unless the timer runs. */
};

struct toolkit_state {
    enum profile_owner tried;        /* the latest download, whatever the card made of it */
    struct terminal_profile profile; /* that the card has taken from the modem */
    uint8_t announced;               /* the length that the latest status gave; else 0 */
    struct fetched command;          /* that awaits the client's response */
    bool is_untold;                  /* The client has yet to be given that command. */
    bool is_sent;                    /* The modem has sent that command's short message, */
    uint8_t reference;               /* with this TP-MR. */
    bool has_profile;                /* The card has taken one, be it by the client's +CSIM. */
    struct fetched menu;
    unsigned reported; /* in +CUSATS */
    struct modem_timer timers[CAT_TIMER_COUNT];
    uint64_t poll_interval_ms, poll_due_ms; /* `poll_due_ms` is 0 while the modem does not poll. */
};

/* What the modem has learnt since it gave the card power */
struct sim_session {
    bool has_power;
    enum {
        CARD_UNKNOWN,
        CARD_OTHER,
        CARD_USIM,
        CARD_SIM
    } kind;
    uint8_t aid[AID_SIZE_MAX]; /* the USIM's */
    size_t aid_len;
    unsigned dir_record; /* The number of the USIM's record in EF.DIR */
    bool has_made_way;   /* for class A0 */
    bool has_strayed;    /* the client may have selected another application on the basic channel */
    uint32_t channels;   /* a bit for each that +CGLA may use */
    bool is_verified[UINT8_MAX + 1]; /* by key reference */
    struct path selected;            /* the latest file; no ids if that is not known */
    unsigned selected_channel;
    bool has_data_waiting;       /* for the client's own GET RESPONSE */
    unsigned synchronised_books; /* A bit for each phone book whose flags have been read */
    struct toolkit_state toolkit;
    struct registration registration;
};

struct sim {
    struct harness *harness;
    enum at_dialect dialect;
    bool stays_off;
    struct sim_session session;

    /* What faults have done to the line in hand */
    uint64_t delay_ms;
    enum contact contact;

    bytes_t data; /* of the latest answer */
    uint8_t answer[ANSWER_SIZE_MAX];
};

/* Call this when the card session has ended. The next command then starts another. */
void sim_forget(struct sim *sim);
/* Call this when an eUICC has switched profiles. The client's channels and the toolkit stay. */
void sim_forget_profile(struct sim *sim);
void sim_power_off(struct sim *sim);
/* Returns what a fault has done to the card's contact, and forgets it. */
enum contact sim_take_contact(struct sim *sim);

/* Makes the USIM, which terminal/modem/start.h has found, current on the basic channel. */
enum at_result sim_select_usim(struct sim *sim);
/* Ends the USIM's session, and starts another. */
void sim_restart_application(struct sim *sim);

static inline bool sim_is_2g(const struct sim *sim)
{
    return sim->session.kind == CARD_SIM;
}

static inline bool sim_serves_android(const struct sim *sim)
{
    return sim->dialect == AT_DIALECT_ANDROID;
}

/* Sends a client's command of four bytes or more. Given room for the `whole` answer, the modem also
 * does the terminal's part of T=0. Returns the response, which is empty if there is none. */
bytes_t sim_relay(struct sim *sim, bytes_t command, struct vusim_buffer *whole);

/* A command of the modem's own, without its class byte */
struct sim_command {
    unsigned channel;
    uint8_t ins, p1, p2;
    uint8_t le; /* unless there is data, of at most 255 bytes */
    bytes_t data;
};

/* Sends the command in the class that the card and the instruction need. The data of the answer is
 * left in `sim->data`. */
vusim_sw sim_send(struct sim *sim, struct sim_command command);

/* A command has also succeeded if a proactive command is waiting, or if it took a retry. */
bool sw_is_success(vusim_sw sw);
/* The key that was presented has no try left, since this command or before it. */
bool sw_is_blocked(vusim_sw sw);

#endif
