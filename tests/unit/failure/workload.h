/* What is done to a card while its machine fails. */
#ifndef FAILURE_WORKLOAD_H
#define FAILURE_WORKLOAD_H

#include "privileged.h"
#include "smdp.h"
#include "state.h"

enum {
    STEP_COUNT_MAX = 64,
};

/* One pass through a workload */
struct run {
    vusim_card *card;
    vusim_snapshot *snapshot;
    uint8_t token[VUSIM_TOKEN_SIZE]; /* of the latest suspension */
    struct vusim_error error;        /* or, in hex, an answer that was not the step's */
};

/* Either a command with its answer, or a call of the library. */
struct step {
    const char *text;
    const char *answer; /* as a pattern for fnmatch */
    /* For a command that may end half way: another command, which does only that half */
    const char *first_half;
    bool (*call)(struct run *run);
    size_t lead_in;         /* The number of steps before it that a second try must repeat */
    const bytes_t *message; /* A message of the SM-DP+, which the text only names */
    bool is_es10;           /* The text is an ES10 request, which goes in STORE DATA. */
    bool is_sent_once;
    bool spends_try;
    bool may_fail_late; /* with its work done, but not known to be durable, or not signed */
};

/* clang-format off */
#define COMMAND(command, expected) {command, .answer = (expected)}
#define TWO_PARTS(command, expected, half) {command, expected, .first_half = (half)}
#define RIGHT_KEY(command, wrong) {command, "9000", wrong, .spends_try = true}
#define CALL(function) {.text = #function, .call = (function)}
/* clang-format on */

struct workload {
    void (*start)(struct run *run);
    const struct step *steps;
    size_t step_count;
};

extern const struct workload workload_mixed, workload_key_files, workload_save, workload_replace,
    workload_replace_killed, workload_put_back, workload_replace_put_back;
extern const struct workload workload_scp02, workload_scp03, workload_content, workload_packets;
extern const struct workload workload_download, workload_management, workload_quiet_switch,
    workload_esim_changes;

/* The card of euicc.yaml has this server's PKI. */
extern struct smdp smdp;

enum gp_card {
    GP_CARD_SCP02,
    GP_CARD_SCP03,
    GP_CARD_COUNT,
};

/* Makes and removes the folders, as a cmocka group's fixture. All random bytes are then 5A. */
int workloads_set_up(void **state);
int workloads_tear_down(void **state);

void run_start(struct run *run, const struct workload *workload);
/* Opens the card of gp.yaml. */
void run_open_gp_card(struct run *run, enum gp_card which);
void run_open_euicc(struct run *run);
/* Starts an eUICC's workload on a copy of the card that is only in memory. */
void run_start_in_memory(struct run *run, const struct workload *workload);
/* Whether the step was done as it states */
bool run_step(struct run *run, const struct step *step);
void run_end(struct run *run);

/* Of the workload's card file, which must not be in use */
card_state state_stored(void);
/* Of that file, had the power gone as in history_cut */
card_state state_after_cut(size_t length, unsigned loss);

/* What the folder holds besides the card file and its log */
size_t stray_file_count(void);

#endif
