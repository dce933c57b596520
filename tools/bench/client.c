/* This program times APDUs for two cards, which it reaches in one of three ways:
 *
 *   client pcscd PORT     through a private pcscd, whose vpcd listens at PORT and PORT + 1
 *   client apart FD FD    on their sockets, with a frame's length and payload apart, as vpcd sends
 *   client whole FD FD    on their sockets, with each frame in one piece
 *
 * It says "ready", and then reads lines of a card's number, a space and a command. For each, it
 * prints the nanoseconds and the response. Those go out at an empty line, so as not to disturb. */
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <time.h>
#include <winscard.h>

#include "apdu/command.h"
#include "apdu/error.h"
#include "apdu/hex.h"
#include "apdu/status.h"
#include "server/pcscd/pcscd.h"

#define VPCD_PATTERN "/usr/{,local/}lib{,64,/*-linux-*}/pcsc/drivers/serial/libifdvpcd.so"

enum {
    CARD_COUNT = 2,
    LENGTH_SIZE = 2,
    INSERTION_TIMEOUT_MS = 30000,
    OUTPUT_SIZE = 1 << 20,
};

struct client {
    bool (*transmit)(struct client *client, size_t card, bytes_t command,
                     struct vusim_buffer *response, struct vusim_error *error);
    int sockets[CARD_COUNT];
    bool sends_apart;
    struct pcscd pcscd;
    SCARDCONTEXT context;
    SCARDHANDLE handles[CARD_COUNT];
    DWORD protocols[CARD_COUNT]; /* 0 until the card is connected */
};

static int64_t now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * INT64_C(1000000000) + time.tv_nsec;
}

static bool put(int socket, bytes_t bytes)
{
    return bytes.len == 0 ||
           send(socket, bytes.data, bytes.len, MSG_NOSIGNAL) == (ssize_t)bytes.len;
}

static bool take(int socket, uint8_t *data, size_t len)
{
    return data && recv(socket, data, len, MSG_WAITALL) == (ssize_t)len;
}

static bool transmit_on_socket(struct client *client, size_t card, bytes_t command,
                               struct vusim_buffer *response, struct vusim_error *error)
{
    int socket = client->sockets[card];
    uint8_t storage[LENGTH_SIZE + MAX_BUFFER_SIZE];
    struct vusim_buffer frame = BUFFER_OF(storage);
    buffer_put_number(&frame, command.len, LENGTH_SIZE);
    buffer_put(&frame, command);
    size_t first = client->sends_apart ? LENGTH_SIZE : frame.len;
    if (!put(socket, bytes_slice(buffer_bytes(&frame), 0, first)) ||
        !put(socket, bytes_from(buffer_bytes(&frame), first)) ||
        !take(socket, storage, LENGTH_SIZE))
        return FAIL(error, "card %zu does not answer", card);
    size_t len = (size_t)bytes_to_number((bytes_t){storage, LENGTH_SIZE});
    return take(socket, buffer_extend(response, len), len) ||
           FAIL(error, "card %zu gave no whole response", card);
}

static bool succeeded(LONG result, struct vusim_error *error)
{
    return result == SCARD_S_SUCCESS || FAIL(error, "%s", pcsc_stringify_error(result));
}

static bool connect_card(struct client *client, size_t card, struct vusim_error *error)
{
    const char *reader = card == 0 ? "Virtual PCD 00 00" : "Virtual PCD 00 01";
    SCARD_READERSTATE state = {.szReader = reader, .dwCurrentState = SCARD_STATE_EMPTY};
    return succeeded(SCardGetStatusChange(client->context, INSERTION_TIMEOUT_MS, &state, 1),
                     error) &&
           succeeded(SCardConnect(client->context, reader, SCARD_SHARE_EXCLUSIVE,
                                  SCARD_PROTOCOL_ANY, &client->handles[card],
                                  &client->protocols[card]),
                     error);
}

static bool transmit_by_pcscd(struct client *client, size_t card, bytes_t command,
                              struct vusim_buffer *response, struct vusim_error *error)
{
    if (!client->protocols[card] && !connect_card(client, card, error))
        return false;
    DWORD len = response->capacity;
    LONG result =
        SCardTransmit(client->handles[card],
                      client->protocols[card] == SCARD_PROTOCOL_T0 ? SCARD_PCI_T0 : SCARD_PCI_T1,
                      command.data, command.len, NULL, response->data, &len);
    response->len = len;
    return succeeded(result, error);
}

static bool start_pcscd(struct client *client, const char *port, struct vusim_error *error)
{
    glob_t drivers;
    sigset_t mask;
    sigemptyset(&mask);
    if (glob(VPCD_PATTERN, GLOB_BRACE, NULL, &drivers) != 0)
        return FAIL(error, "the vpcd driver, libifdvpcd.so, is missing; install vsmartcard-vpcd");
    struct pcscd_readers vpcd = {.name = "Virtual PCD", .driver = drivers.gl_pathv[0], .count = 1};
    snprintf(vpcd.devices[0], sizeof vpcd.devices[0], "/dev/null:%s", port);
    bool started =
        pcscd_prepare(&client->pcscd, error) && pcscd_start(&client->pcscd, &vpcd, &mask, error) &&
        (setenv("PCSCLITE_CSOCK_NAME", client->pcscd.socket, 1) == 0 || FAIL_NO_MEMORY(error)) &&
        succeeded(SCardEstablishContext(SCARD_SCOPE_SYSTEM, NULL, NULL, &client->context), error) &&
        succeeded(SCardListReaders(client->context, NULL, NULL, &(DWORD){0}), error);
    globfree(&drivers);
    return started;
}

static bool start(struct client *client, int argc, char **argv, struct vusim_error *error)
{
    if (argc == 3 && strcmp(argv[1], "pcscd") == 0) {
        client->transmit = transmit_by_pcscd;
        return start_pcscd(client, argv[2], error);
    }
    if (argc != 2 + CARD_COUNT)
        return FAIL(error, "give 'pcscd PORT', or 'apart' or 'whole' and two descriptors");
    client->transmit = transmit_on_socket;
    client->sends_apart = strcmp(argv[1], "apart") == 0;
    for (size_t i = 0; i < CARD_COUNT; i++)
        client->sockets[i] = (int)strtol(argv[2 + i], NULL, 10);
    return true;
}

/* GET RESPONSE asks for as much as the response before it has announced. */
static bool time_line(struct client *client, const char *line, struct vusim_buffer *response,
                      struct vusim_error *error)
{
    uint8_t storage[MAX_BUFFER_SIZE];
    struct vusim_buffer command = BUFFER_OF(storage);
    size_t card = (size_t)(line[0] - '0');
    if (card >= CARD_COUNT || !hex_decode(bytes_of_text(line + 1), &command))
        return FAIL(error, "a line is malformed");
    if (command.len == HEADER_SIZE + 1 && storage[1] == INS_GET_RESPONSE &&
        response->len == SW_SIZE &&
        (response_sw(buffer_bytes(response)) & SW1_MASK) == SW_MORE_DATA)
        storage[HEADER_SIZE] = response->data[1];

    response->len = 0;
    int64_t begun = now();
    if (!client->transmit(client, card, buffer_bytes(&command), response, error))
        return false;
    int64_t took = now() - begun;
    char text[2 * MAX_BUFFER_SIZE + 1];
    hex_encode(buffer_bytes(response), text);
    printf("%lld %s\n", (long long)took, text);
    return true;
}

int main(int argc, char **argv)
{
    static struct client client;
    static char output[OUTPUT_SIZE];
    uint8_t storage[MAX_BUFFER_SIZE];
    struct vusim_buffer response = BUFFER_OF(storage);
    struct vusim_error error;
    setvbuf(stdout, output, _IOFBF, sizeof output);
    bool ok = start(&client, argc, argv, &error);
    if (ok)
        puts("ready");
    fflush(stdout);
    for (char line[2 * MAX_BUFFER_SIZE]; ok && fgets(line, sizeof line, stdin);) {
        line[strcspn(line, "\n")] = '\0';
        if (*line)
            ok = time_line(&client, line, &response, &error);
        else
            fflush(stdout);
    }
    if (!ok)
        fprintf(stderr, "client: %s\n", error.message);
    pcscd_stop(&client.pcscd);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
