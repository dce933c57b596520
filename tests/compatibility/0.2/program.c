/* A program as written for release 0.2. It uses every function of vusim.h. Never edit it.
 * It runs in a folder with a copy of the card file, and is linked with applet.c. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vusim/applet.h>

#define CHECK(condition) check(condition, __LINE__)
#define TEXT(text) ((struct vusim_bytes){(const uint8_t *)(text), sizeof(text) - 1})
#define ANSWERS(card, command, answer) are_equal(vusim_transmit(card, TEXT(command)), TEXT(answer))

#define SELECT_USIM "\x00\xA4\x04\x0C\x07\xA0\x00\x00\x00\x87\x10\x02"
#define SELECT_APPLET "\x00\xA4\x04\x0C\x05\xF0old1"
#define READ_IMSI "\x00\xB0\x87\x00\x09"
#define PIN2_TRIES "\x00\x20\x00\x81"
#define WRONG_PIN2 "\x00\x20\x00\x81\x08\x30\x30\x30\x30\xFF\xFF\xFF\xFF"
#define OK "\x90\x00"

static struct vusim_error error;

static void check(bool condition, int line)
{
    if (!condition) {
        fprintf(stderr, "program.c:%d fails; the latest error is: %s\n", line, error.message);
        exit(1);
    }
}

static bool are_equal(struct vusim_bytes a, struct vusim_bytes b)
{
    return a.len == b.len && memcmp(a.data, b.data, a.len) == 0;
}

static void use_new_card(void)
{
    const char *const settings[] = {"imsi=999700000000001", "atr=3B00", NULL};
    vusim_card *card = vusim_new("usim", settings, &error);
    CHECK(card != NULL);
    CHECK(are_equal(vusim_atr(card), TEXT("\x3B\x00")));
    CHECK(ANSWERS(card, SELECT_USIM, OK));
    CHECK(ANSWERS(card, READ_IMSI, "\x08\x99\x99\x07\x00\x00\x00\x00\x10" OK));
    vusim_reset(card);
    CHECK(ANSWERS(card, READ_IMSI, "\x6A\x82"));

    CHECK(vusim_save(card, "new.card", 0, &error));
    CHECK(!vusim_save(card, "new.card", 0, &error) && strstr(error.message, "new.card"));
    CHECK(ANSWERS(card, WRONG_PIN2, "\x63\xC2"));
    CHECK(vusim_save(card, "new.card", VUSIM_SAVE_REPLACE, NULL));
    vusim_close(card);
    CHECK((card = vusim_open("new.card", VUSIM_OPEN_SYNC_NORMAL, &error)) != NULL);
    CHECK(ANSWERS(card, PIN2_TRIES, "\x63\xC2"));
    vusim_close(card);
}

static void use_old_card(void)
{
    vusim_card *card = vusim_open("card", 0, &error);
    CHECK(card && vusim_plugin_init(card, &error));
    CHECK(!vusim_open("card", 0, NULL));
    vusim_snapshot *snapshot = vusim_snapshot_take(card, &error);
    CHECK(snapshot != NULL);
    CHECK(ANSWERS(card, WRONG_PIN2, "\x63\xC0"));
    CHECK(vusim_snapshot_restore(card, snapshot, &error));
    CHECK(ANSWERS(card, PIN2_TRIES, "\x63\xC1"));
    CHECK(ANSWERS(card, SELECT_APPLET, OK));
    CHECK(ANSWERS(card, "\x80\x04\x00\x00\x02", "\xCA\xFE" OK));
    vusim_snapshot_free(snapshot);
    vusim_close(card);
}

static void count_resets(void *context, const char *event)
{
    *(int *)context += strstr(event, "\"reset\"") != NULL;
}

static void steer_card(void)
{
    int resets = 0;
    vusim_card *card = vusim_new(NULL, NULL, &error);
    CHECK(card && vusim_observe(card, count_resets, &resets, &error));
    CHECK(vusim_request(card, "{\"verb\": \"set\", \"changes\": [\"spn=Lab\"]}", &error));
    CHECK(vusim_request(card, "{\"verb\": \"get\", \"key\": \"spn\"}", &error));
    CHECK(strcmp(vusim_reply(card, "value"), "Lab") == 0);
    CHECK(strstr(vusim_reply(card, NULL), "\"Lab\"") && !vusim_reply(card, "no such member"));
    vusim_reset(card);
    CHECK(vusim_observe(card, NULL, NULL, &error));
    vusim_reset(card);
    CHECK(resets == 1);
    CHECK(!vusim_request(card, "{}", &error));
    CHECK(vusim_request(card, "{\"verb\": \"remove\"}", &error) && vusim_atr(card).len == 0);
    vusim_close(card);
}

int main(void)
{
    CHECK(strverscmp(vusim_version(), VUSIM_VERSION) >= 0);
    use_new_card();
    use_old_card();
    steer_card();
    vusim_snapshot_free(NULL);
    vusim_close(NULL);
    return puts("ok") == EOF;
}
