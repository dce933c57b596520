#include "workload.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <glob.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "../support.h"
#include "apdu/command.h"
#include "apdu/hex.h"
#include "apdu/isdp.h"
#include "apdu/status.h"
#include "fs/store.h"
#include "history.h"
#include "internal.h"
#include "runtime/session.h"
#include "wrap.h"

enum {
    FOLDER_SIZE = 32,
    PATH_SIZE = 64,
    IMAGE_SIZE_MAX = 64 << 10,
    FRAME_WEIGHT = 40, /* so that the log fills and starts again within the workload */
};

struct image {
    uint8_t bytes[IMAGE_SIZE_MAX];
    size_t len;
};

static char folder[FOLDER_SIZE], spare_folder[FOLDER_SIZE];
static char path[PATH_SIZE], spare_path[PATH_SIZE];
static struct image new_file, killed_file, killed_log, programmable_file, gp_files[GP_CARD_COUNT];
static struct image euicc_file;
static bool has_euicc, is_in_memory;
struct smdp smdp;
static vusim_card *model;

typedef int log_hook(void *context, sqlite3 *db, const char *name, int frames);
static log_hook *store_hook;

static int exaggerate_log(void *context, sqlite3 *db, const char *name, int frames)
{
    return store_hook(context, db, name, frames * FRAME_WEIGHT);
}

WRAP(void *, sqlite3_wal_hook, sqlite3 *db, log_hook *hook, void *context)
{
    store_hook = hook;
    return real_sqlite3_wal_hook(db, exaggerate_log, context);
}

static bool send(struct run *run, bytes_t command, const char *pattern)
{
    bytes_t answer = vusim_transmit(run->card, command);
    hex_encode(answer, run->error.message);
    if (answer.len == 2 + VUSIM_TOKEN_SIZE + SW_SIZE && command.data[1] == INS_SUSPEND)
        memcpy(run->token, answer.data + 2, VUSIM_TOKEN_SIZE);
    return fnmatch(pattern, run->error.message, 0) == 0;
}

static bool resume(struct run *run)
{
    uint8_t command[5 + VUSIM_TOKEN_SIZE] = {0x80, 0x76, 0x01, 0x00, VUSIM_TOKEN_SIZE};
    memcpy(command + 5, run->token, VUSIM_TOKEN_SIZE);
    return send(run, BYTES_OF(command), "9000");
}

static bool open_card(struct run *run)
{
    run->card = vusim_open(path, 0, &run->error);
    return run->card != NULL;
}

static bool close_card(struct run *run)
{
    vusim_close(run->card);
    run->card = NULL;
    return true;
}

static bool reset(struct run *run)
{
    vusim_reset(run->card);
    return true;
}

static bool copy_card(struct run *run)
{
    vusim_card *copy = card_read(path, &run->error);
    assert_true(!copy || state_of(copy) == state_of(run->card));
    vusim_close(copy);
    return copy != NULL;
}

static bool take_snapshot(struct run *run)
{
    run->snapshot = vusim_snapshot_take(run->card, &run->error);
    return run->snapshot != NULL;
}

static bool restore_snapshot(struct run *run)
{
    return vusim_snapshot_restore(run->card, run->snapshot, &run->error);
}

static vusim_sw install(vusim_channel *channel)
{
    return vusim_object_write(channel, "state", BYTES(1, 2, 3));
}

static bool add_applet(struct run *run)
{
    static const struct vusim_instruction none[] = {{0}};
    static const struct vusim_applet applet = {.abi = VUSIM_APPLET_ABI,
                                               .kind = VUSIM_APPLET_PLATFORM,
                                               .name = "added",
                                               .instructions = none,
                                               .transient_size = 1,
                                               .install = install};
    return vusim_add_applet(run->card, &applet, &run->error);
}

#define PIN "31323334FFFFFFFF"
#define OTHER_PIN "30303030FFFFFFFF"
#define PUK "3132333435363738"
#define ANY_RULE "8A0105 AB0A80017F90008401D49000"
#define SUSPEND "80760000 04 0101 0302 00"
#define STATUS "80F2000C"
/* TS 35.208 set 1, and its RES, CK and IK */
#define AUTHENTICATE                                                                               \
    "00880081 22 10 23553CBE9637A89D218AE64DAE47BF35 10 55F328B43577B9B94A9FFAC354DFAFB3 00"
#define KEYS                                                                                       \
    "DB08A54211D5E3BA50BF10B40BA9A3C58B2A05BBF0D987B21BF8CB10F769BCD751044604127672711C6D3441"
/* From tests/helpers/ota.py, signed and ciphered, with counter 1: one packet that selects
 * EF.Long and updates it, and one with no commands */
#define OTA_UPDATE                                                                                 \
    "80C20000 51 D14F 82028381 0607915155550591F9 8B40 440B915155550501F07FF662214221000000 2D"    \
    "027000 00281516011515B00000 A49F0B9A9C4DF86BD7DA0B6D1C3E14FABFE6A2061A03141525D147B3CD991DE1" \
    "00"
#define OTA_EMPTY                                                                                  \
    "80C20000 41 D13F 82028381 0607915155550591F9 8B30 440B915155550501F07FF662214221000000 1D"    \
    "027000 00181516011515B00000 D2C349EF91CF84E593EE61CD797DB118 00"

static const struct step mixed[] = {
    CALL(open_card),
    CALL(copy_card),
    CALL(take_snapshot),
    COMMAND("00200001 08" OTHER_PIN, "63C2"),
    RIGHT_KEY("00200001 08" PIN, "00200001 08" OTHER_PIN),
    RIGHT_KEY("00240001 10" PIN OTHER_PIN, "00200001 08 3939393939393939"),
    RIGHT_KEY("002C0001 10" PUK PIN, "002C0001 10 3939393939393939" PIN),
    RIGHT_KEY("0020000A 08 3838383838383838", "0020000A 08" PIN),

    COMMAND("00D69000 02 0102", "9000"),
    COMMAND("00D61300 02 0304", "9000"),
    COMMAND("00DC018C 02 0506", "9000"),
    COMMAND("00DC0093 02 0708", "9000"),
    COMMAND("80329200 01 01 00", "0709019000"),
    COMMAND("80DB0093 03 800301", "63F1"),
    COMMAND("80DB0000 02 0203", "9000"),
    COMMAND("80CB0080 01 80 00", "80030102039000"),
    COMMAND("A0A40000 02 7F20", "9F16"),
    COMMAND("A0A40000 02 6F11", "9F0F"),
    COMMAND("A0DC0204 02 090A", "9000"),

    COMMAND("00A4000C 02 3F00", "9000"),
    COMMAND("00E00000 19 6217 82027821 83027F41" ANY_RULE, "9000"),
    COMMAND("00E00000 1F 621D 82024121 83026F01" ANY_RULE "80020004 8800", "9000"),
    COMMAND("80D40000 0A 6208 83026F01 80022000", "9000"),
    COMMAND("00040000", "9000"),
    COMMAND("00440000", "9000"),
    COMMAND("00E40000 02 7F41", "9000"),
    COMMAND("00E40000 02 2F11", "9000"), /* and its link */

    COMMAND("00A4040C 07 A0000000871002", "9000"),
    COMMAND(AUTHENTICATE, KEYS "9000"),
    COMMAND(SUSPEND, "0302????????????????9000"),
    CALL(reset),
    CALL(resume),
    COMMAND(SUSPEND, "0302????????????????9000"),
    TWO_PARTS("00A4040C 07 A0000000871002", "9000", STATUS),

    TWO_PARTS(OTA_UPDATE, "027100*B00000*000290009000", OTA_EMPTY),
    COMMAND("80100000 04 FFFFFFFF", "9115"),
    COMMAND("80120000 15", "D013810301250082028182*9000"),
    COMMAND("80140000 0C 8103012500 82028281 830100", "9000"),
    COMMAND("80C20000 09 D307 82020181 900101", "9110"),
    CALL(add_applet),
    CALL(restore_snapshot),
    CALL(close_card),
};

static void plant(const char *name, const struct image *image)
{
    history_plant(name, (bytes_t){image->bytes, image->len});
}

static void start_new(struct run *run)
{
    plant("card", &new_file);
}

static void start_killed(struct run *run)
{
    plant("card", &killed_file);
    plant("card-wal", &killed_log);
}

/* The killed card's file was replaced by a copy from before. */
static void start_put_back(struct run *run)
{
    plant("card", &new_file);
    plant("card-wal", &killed_log);
}

static const struct step after_put_back[] = {
    CALL(open_card),
    CALL(copy_card),
    COMMAND("00200081 08" OTHER_PIN, "63C2"), /* The killed card had spent that try already. */
    CALL(close_card),
};

static void start_programmable(struct run *run)
{
    plant("card", &programmable_file);
}

/* A key file and the object that it mirrors change together, or not at all. */
static const struct step key_files[] = {
    CALL(open_card),
    RIGHT_KEY("0020000A 08 3838383838383838", "0020000A 08" PIN),
    COMMAND("00A4080C 04 A5156F01", "9000"),
    COMMAND("00D60003 08" OTHER_PIN, "9000"),
    RIGHT_KEY("00200001 08" OTHER_PIN, "00200001 08" PIN),
    COMMAND("00A4000C 02 6F22", "9000"),
    COMMAND("00DC0104 1B FE0218" PUK PUK PUK, "9000"),
    COMMAND("00A4040C 07 A0000000871002", "9000"),
    COMMAND("00A4000C 02 AF20", "9000"),
    COMMAND("00D60001 10 465B5CE8B199B49FAA5F0A2EE238A6BC", "9000"),
    COMMAND(AUTHENTICATE, KEYS "9000"),
    CALL(close_card),
};

static bool save(struct run *run)
{
    return vusim_save(model, path, 0, &run->error);
}

static bool replace(struct run *run)
{
    return vusim_save(model, path, VUSIM_SAVE_REPLACE, &run->error);
}

static const struct step saving = {"save", .call = save, .may_fail_late = true};
static const struct step replacing = {"replace", .call = replace, .may_fail_late = true};

const struct workload workload_mixed = {start_killed, mixed, COUNT_OF(mixed)};
const struct workload workload_key_files = {start_programmable, key_files, COUNT_OF(key_files)};
const struct workload workload_save = {NULL, &saving, 1};
const struct workload workload_replace = {start_new, &replacing, 1};
const struct workload workload_replace_killed = {start_killed, &replacing, 1};
const struct workload workload_put_back = {start_put_back, after_put_back,
                                           COUNT_OF(after_put_back)};
const struct workload workload_replace_put_back = {start_put_back, &replacing, 1};

void run_start(struct run *run, const struct workload *workload)
{
    *run = (struct run){0};
    has_euicc = false;
    history_start(folder);
    if (workload->start)
        workload->start(run);
}

void run_open_gp_card(struct run *run, enum gp_card which)
{
    plant("card", &gp_files[which]);
    assert_true(open_card(run));
}

void run_open_euicc(struct run *run)
{
    has_euicc = true;
    plant("card", &euicc_file);
    run->card = is_in_memory ? card_read(path, &run->error) : vusim_open(path, 0, &run->error);
    assert_non_null(run->card);
}

void run_start_in_memory(struct run *run, const struct workload *workload)
{
    is_in_memory = true;
    run_start(run, workload);
    is_in_memory = false;
}

static bool call_es10(struct run *run, bytes_t request, const char *pattern)
{
    static char text[4 * MESSAGE_SIZE_MAX];
    const struct lpa lpa = {.context = run->card};
    bool is_package = bytes_start_with(request, BYTES(0xBF, 0x36));
    bytes_t answer = is_package ? lpa_load(&lpa, request) : lpa_call(&lpa, request);
    assert_true(answer.len < sizeof text / 2);
    hex_encode(answer, text);
    snprintf(run->error.message, sizeof run->error.message, "%.200s", text);
    return fnmatch(pattern, text, 0) == 0;
}

bool run_step(struct run *run, const struct step *step)
{
    if (step->message || step->is_es10)
        return call_es10(run, step->message ? *step->message : HEX(step->text), step->answer);
    return step->call ? step->call(run) : send(run, HEX(step->text), step->answer);
}

void run_end(struct run *run)
{
    vusim_close(run->card);
    vusim_snapshot_free(run->snapshot);
}

/* Opening a card finishes a switch that waits for its REFRESH, so this looks at the file first. */
static card_state state_if_waiting(const char *card_path)
{
    struct fs fs = {0};
    assert_true(store_read(&fs, card_path, &(struct vusim_error){0}));
    bool waits = fs_object_value(&fs, OBJECT_WAITING_SWITCH).len > 0;
    card_state state = waits ? state_of_memory(&fs) : NO_CARD;
    fs_clear(&fs);
    return state;
}

static card_state state_at(const char *card_path)
{
    if (access(card_path, F_OK) != 0)
        return NO_CARD;
    struct vusim_error error;
    card_state waiting = has_euicc ? state_if_waiting(card_path) : NO_CARD;
    vusim_card *card = vusim_open(card_path, 0, &error);
    assert_string_equal(card ? "" : error.message, "");
    assert_int_equal(fs_object_value(&card->fs, OBJECT_WAITING_SWITCH).len, 0);
    card_state state = state_of(card);
    vusim_close(card);
    return waiting != NO_CARD ? waiting : state;
}

card_state state_stored(void)
{
    return state_at(path);
}

card_state state_after_cut(size_t length, unsigned loss)
{
    history_cut(length, loss, spare_folder);
    return state_at(spare_path);
}

size_t stray_file_count(void)
{
    char pattern[PATH_SIZE + 2];
    glob_t found;
    snprintf(pattern, sizeof pattern, "%s/.[!.]*", folder);
    size_t count = glob(pattern, 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    globfree(&found);
    return count;
}

static void load(struct image *image, const char *suffix)
{
    char name[PATH_SIZE + 4];
    snprintf(name, sizeof name, "%s%s", spare_path, suffix);
    int fd = open(name, O_RDONLY);
    image->len = (size_t)read(fd, image->bytes, sizeof image->bytes);
    assert_in_range(image->len, 1, sizeof image->bytes - 1);
    close(fd);
}

/* In memory if it can be, which halves the time. */
static void make_folder(char name[FOLDER_SIZE], char card_path[PATH_SIZE])
{
    snprintf(name, FOLDER_SIZE, "%s/vusim-XXXXXX", access("/dev/shm", W_OK) ? "/tmp" : "/dev/shm");
    assert_non_null(mkdtemp(name));
    snprintf(card_path, PATH_SIZE, "%s/card", name);
}

static void make_image(struct image *image, const char *profile, const char *setting)
{
    struct vusim_error error;
    vusim_card *card = vusim_new(profile, (const char *[]){setting, NULL}, &error);
    assert_string_equal(card ? "" : error.message, "");
    assert_true(vusim_save(card, spare_path, VUSIM_SAVE_REPLACE, &error));
    load(image, "");
    vusim_close(card);
}

/* The new card, the killed one and the model each have another count of PIN2's tries. */
int workloads_set_up(void **state)
{
    struct vusim_error error;
    make_folder(folder, path);
    make_folder(spare_folder, spare_path);

    char pki[PATH_SIZE];
    snprintf(pki, sizeof pki, "euicc_pki=%s", folder);
    smdp_start(&smdp, folder);
    make_image(&euicc_file, EUICC_PROFILE, pki);
    vusim_card *euicc = card_read(spare_path, &error);
    assert_non_null(euicc);
    smdp_rehearse(&smdp, euicc);
    vusim_close(euicc);

    make_image(&programmable_file, PROGRAMMABLE_PROFILE, NULL);
    make_image(&gp_files[GP_CARD_SCP02], GP_PROFILE, "scp=02");
    make_image(&gp_files[GP_CARD_SCP03], GP_PROFILE, NULL);

    assert_non_null(model = vusim_new(PROFILE, NULL, &error));
    assert_true(vusim_save(model, spare_path, VUSIM_SAVE_REPLACE, &error));
    load(&new_file, "");
    vusim_card *card = vusim_open(spare_path, 0, &error);
    assert_non_null(card);
    assert_answer(card, "00200081 08" OTHER_PIN, "63C2");
    load(&killed_file, "");
    load(&killed_log, "-wal");
    vusim_close(card);
    assert_answer(model, "00200081 08" OTHER_PIN, "63C2");
    assert_answer(model, "00200081 08" OTHER_PIN, "63C1");
    return 0;
}

int workloads_tear_down(void **state)
{
    vusim_close(model);
    folder_empty(folder);
    folder_empty(spare_folder);
    return rmdir(folder) | rmdir(spare_folder);
}
