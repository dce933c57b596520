/* Threads that each use cards of their own, for test_threads.py to run under ThreadSanitizer.
 * Card files go to the current folder. With the argument "race", they share one card instead. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vusim/applet.h>

enum {
    THREAD_COUNT = 4,
    ROUND_COUNT = 3,
    APDU_SIZE_MAX = 261,
};

#define REQUIRE(condition) require(condition, #condition)
#define SELECT_USIM "00A4040C07A0000000871002"

/* TS 35.207, test set 1 */
#define K "k=465B5CE8B199B49FAA5F0A2EE238A6BC"
#define OPC "opc=CD63CB71954A9F4E48A5994E37A02BAF"
#define AUTHENTICATE                                                                               \
    "00880081221023553CBE9637A89D218AE64DAE47BF351055F328B43577B9B94A9FFAC354DFAFB300"
#define ACCEPTED "DB08A54211D5E3BA50BF"
#define STALE "DC0E"

/* The public keys of TS 33.501 C.4 */
#define SUCI(scheme, key)                                                                          \
    "EF.SUCI_Calc_Info={schemes: [{scheme: " scheme ", key_index: 1}], "                           \
    "keys: [{id: 1, public_key: " key "}]}"
static const char *const suci_settings[] = {
    SUCI("profile_a", "5A8D38864820197C3394B92613B20B91633CBD897119273BF8E4A6F4EEC0A650"),
    SUCI("profile_b", "0272DA71976234CE833A6907425867B82E074D44EF907DFB4B3E21C1C2256EBCD1"),
};

static pthread_barrier_t barrier;
static vusim_card *common_card;
static vusim_snapshot *common_snapshot;
static atomic_int openers;
static _Thread_local struct vusim_error error;

static void require(bool holds, const char *what)
{
    if (!holds) {
        fprintf(stderr, "failed: %s; the latest error: %s\n", what, error.message);
        _Exit(1);
    }
}

/* The response must start so. */
static struct vusim_bytes expect(vusim_card *card, const char *command, const char *start)
{
    uint8_t apdu[APDU_SIZE_MAX];
    char text[2 * APDU_SIZE_MAX + 1] = "";
    size_t len = strlen(command) / 2;
    for (size_t i = 0; i < len; i++)
        apdu[i] = (uint8_t)strtoul((char[]){command[2 * i], command[2 * i + 1], '\0'}, NULL, 16);
    struct vusim_bytes response = vusim_transmit(card, (struct vusim_bytes){apdu, len});
    for (size_t i = 0; i < response.len; i++)
        snprintf(text + 2 * i, 3, "%02X", response.data[i]);
    if (strncmp(text, start, strlen(start)) != 0) {
        fprintf(stderr, "%s gave %s, not %s\n", command, text, start);
        _Exit(1);
    }
    return response;
}

static void use(vusim_card *card, unsigned scheme)
{
    enum {
        SCHEME_OFFSET = 8,
    };
    expect(card, SELECT_USIM, "9000");
    expect(card, AUTHENTICATE, ACCEPTED);
    expect(card, AUTHENTICATE, STALE);
    REQUIRE(expect(card, "8078000100", "A1").data[SCHEME_OFFSET] == scheme);
    expect(card, "0084000008", "");
    expect(card, "002000810830303030FFFFFFFF", "63C2");
    expect(card, "00A4040C07F077616C6C6574", "9000");
    expect(card, "802000000432343638", "9000");
    expect(card, "80300000020064", "9000");
    expect(card, "8050000002", "00649000");
}

static void live_a_life(unsigned number)
{
    char path[32];
    snprintf(path, sizeof path, "%u.card", number);
    const char *settings[] = {K, OPC, "protocol=t1", suci_settings[number % 2], NULL};
    vusim_card *card = vusim_new(NULL, settings, &error);
    REQUIRE(card && vusim_plugin_init(card, &error));
    vusim_snapshot *clean = vusim_snapshot_take(card, &error);
    REQUIRE(clean);
    use(card, number % 2 + 1);
    REQUIRE(vusim_save(card, path, VUSIM_SAVE_REPLACE, &error));
    REQUIRE(vusim_snapshot_restore(card, common_snapshot, &error));
    vusim_close(card);

    card = vusim_open(path, VUSIM_OPEN_SYNC_NORMAL, &error);
    REQUIRE(card && vusim_plugin_init(card, &error));
    expect(card, SELECT_USIM, "9000");
    expect(card, AUTHENTICATE, STALE);
    REQUIRE(vusim_snapshot_restore(card, clean, &error));
    use(card, number % 2 + 1);
    vusim_close(card);
    vusim_snapshot_free(clean);
    REQUIRE(!vusim_open("missing/card", 0, &error) && !vusim_new("missing/profile", NULL, &error));
}

static void contend_for_one_file(void)
{
    pthread_barrier_wait(&barrier);
    vusim_card *card = vusim_open("common.card", VUSIM_OPEN_SYNC_NORMAL, &error);
    REQUIRE(card || strstr(error.message, "in use"));
    openers += card != NULL;
    pthread_barrier_wait(&barrier);
    if (card)
        expect(card, "00D68500026465", "9000");
    vusim_close(card);
}

/* Before anything else has run, so that what the libraries do only once is contended too. */
static void make_first_card(unsigned number)
{
    pthread_barrier_wait(&barrier);
    vusim_card *card = vusim_new(NULL, NULL, &error);
    REQUIRE(card);
    if (number == 0) {
        REQUIRE((common_snapshot = vusim_snapshot_take(card, &error)));
        REQUIRE(vusim_save(card, "common.card", 0, &error));
    }
    vusim_close(card);
    pthread_barrier_wait(&barrier);
}

static void *work(void *argument)
{
    unsigned number = *(const unsigned *)argument;
    if (common_card) {
        pthread_barrier_wait(&barrier);
        vusim_reset(common_card);
        return NULL;
    }
    make_first_card(number);
    for (int round = 0; round < ROUND_COUNT; round++) {
        live_a_life(number);
        contend_for_one_file();
    }
    return NULL;
}

int main(int argc, char **argv)
{
    pthread_t threads[THREAD_COUNT];
    unsigned numbers[THREAD_COUNT];
    if (argc > 1 && strcmp(argv[1], "race") == 0)
        REQUIRE((common_card = vusim_new(NULL, NULL, &error)));
    REQUIRE(pthread_barrier_init(&barrier, NULL, THREAD_COUNT) == 0);
    for (unsigned i = 0; i < THREAD_COUNT; i++) {
        numbers[i] = i;
        REQUIRE(pthread_create(&threads[i], NULL, work, &numbers[i]) == 0);
    }
    for (unsigned i = 0; i < THREAD_COUNT; i++)
        REQUIRE(pthread_join(threads[i], NULL) == 0);
    REQUIRE(common_card || openers == ROUND_COUNT);
    vusim_close(common_card);
    vusim_snapshot_free(common_snapshot);
    puts("ok");
    return 0;
}
