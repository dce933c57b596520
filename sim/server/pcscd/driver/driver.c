/* This is the reader driver that `vusim run` loads into its private pcscd. vpcd will not do: it
 * either listens on every interface, or in reverse mode aborts pcscd when a card is removed.
 * pcscd makes one call at a time for each reader, but for `await_movement`. */
#include <errno.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "ifd.h"
#include "server/pcscd/reader_protocol.h"

enum {
    /* pcscd powers an unused card down between two waits; this is its usual pace. */
    WAIT_MAX_MS = 400,
};

static struct reader {
    int commands, movements;
    atomic_bool has_card;
    bool owes_receipt;
    uint8_t atr[IFD_ATR_SIZE_MAX];
    dword atr_length;
} readers[READER_COUNT_MAX];

static struct reader *reader_at(dword lun)
{
    return &readers[(lun >> 16) % READER_COUNT_MAX];
}

static long ask(const struct reader *reader, uint8_t kind, const uint8_t *data, dword data_length,
                void *answer, dword *length)
{
    struct iovec parts[] = {{&kind, 1}, {(void *)data, data_length}};
    struct msghdr message = {.msg_iov = parts, .msg_iovlen = 2};
    dword room = *length;
    ssize_t count;
    *length = 0;
    do
        count = sendmsg(reader->commands, &message, MSG_NOSIGNAL);
    while (count < 0 && errno == EINTR);
    if (count < 0)
        return IFD_COMMUNICATION_ERROR;

    parts[1] = (struct iovec){answer, room};
    do
        count = recvmsg(reader->commands, &message, 0);
    while (count < 0 && errno == EINTR);
    /* On IFD_ICC_NOT_PRESENT, pcscd would mark the reader empty even if the card is back. */
    if (count <= 0 || kind != READER_DONE)
        return IFD_COMMUNICATION_ERROR;
    if (message.msg_flags & MSG_TRUNC)
        return IFD_ERROR_INSUFFICIENT_BUFFER;
    *length = (dword)count - 1;
    return IFD_SUCCESS;
}

/* pcscd calls this again once it has told its clients of the movement before. */
static long await_movement(dword lun, int timeout_ms)
{
    struct reader *reader = reader_at(lun);
    struct pollfd movements = {.fd = reader->movements, .events = POLLIN};
    uint8_t has_card = 0;
    if (reader->owes_receipt && send(reader->movements, &has_card, 1, MSG_NOSIGNAL) == 1)
        reader->owes_receipt = false;
    if (poll(&movements, 1, timeout_ms < WAIT_MAX_MS ? timeout_ms : WAIT_MAX_MS) <= 0)
        return IFD_SUCCESS;
    /* It stays in the socket until it is noted, so that IFDHICCPresence cannot miss it. */
    if (recv(reader->movements, &has_card, 1, MSG_PEEK) != 1)
        return IFD_COMMUNICATION_ERROR;
    reader->has_card = has_card;
    reader->owes_receipt = recv(reader->movements, &has_card, 1, 0) == 1;
    return IFD_SUCCESS;
}

long IFDHCreateChannelByName(dword lun, const char *device)
{
    struct reader *reader = reader_at(lun);
    char *rest;
    if (strncmp(device, READER_DEVICE_PREFIX, strlen(READER_DEVICE_PREFIX)) != 0)
        return IFD_COMMUNICATION_ERROR;
    reader->commands = (int)strtol(device + strlen(READER_DEVICE_PREFIX), &rest, 10);
    if (*rest != ':')
        return IFD_COMMUNICATION_ERROR;
    reader->movements = (int)strtol(rest + 1, NULL, 10);
    return IFD_SUCCESS;
}

long IFDHCreateChannel(dword lun, dword channel)
{
    return IFD_NOT_SUPPORTED;
}

long IFDHCloseChannel(dword lun)
{
    return IFD_SUCCESS;
}

static long give(const void *bytes, dword count, dword *length, uint8_t *value)
{
    if (*length < count)
        return IFD_ERROR_INSUFFICIENT_BUFFER;
    memcpy(value, bytes, count);
    *length = count;
    return IFD_SUCCESS;
}

long IFDHGetCapabilities(dword lun, dword tag, dword *length, uint8_t *value)
{
    static long (*const waiter)(dword, int) = await_movement;
    switch (tag) {
    case TAG_IFD_ATR:
    case SCARD_ATTR_ATR_STRING:
        return give(reader_at(lun)->atr, reader_at(lun)->atr_length, length, value);
    case TAG_IFD_THREAD_SAFE:
        return give(&(uint8_t){true}, 1, length, value);
    case TAG_IFD_SIMULTANEOUS_ACCESS:
        return give(&(uint8_t){READER_COUNT_MAX}, 1, length, value);
    case TAG_IFD_POLLING_THREAD_WITH_TIMEOUT:
        return give(&waiter, sizeof waiter, length, value);
    default:
        return IFD_ERROR_TAG;
    }
}

long IFDHSetCapabilities(dword lun, dword tag, dword length, const uint8_t *value)
{
    return IFD_NOT_SUPPORTED;
}

long IFDHSetProtocolParameters(dword lun, dword protocol, uint8_t flags, uint8_t pts1, uint8_t pts2,
                               uint8_t pts3)
{
    return IFD_SUCCESS;
}

long IFDHPowerICC(dword lun, dword action, uint8_t *atr, dword *length)
{
    struct reader *reader = reader_at(lun);
    uint8_t kind = action == IFD_POWER_DOWN ? READER_POWER_OFF
                   : action == IFD_RESET    ? READER_RESET
                                            : READER_POWER_ON;
    reader->atr_length = sizeof reader->atr;
    long result = ask(reader, kind, NULL, 0, reader->atr, &reader->atr_length);
    /* pcscd does not always say how much room there is, but has enough for any ATR. */
    memcpy(atr, reader->atr, reader->atr_length);
    *length = reader->atr_length;
    return result;
}

long IFDHTransmitToICC(dword lun, struct ifd_header header, const uint8_t *command,
                       dword command_length, uint8_t *response, dword *length,
                       struct ifd_header *response_header)
{
    if (response_header)
        response_header->protocol = header.protocol;
    return ask(reader_at(lun), READER_TRANSMIT, command, command_length, response, length);
}

long IFDHControl(dword lun, dword code, const uint8_t *input, dword input_length,
                 const uint8_t *output, dword room, dword *length)
{
    *length = 0;
    return IFD_ERROR_NOT_SUPPORTED;
}

/* A client that has lost its card may reset it before `await_movement` wakes. If the card still
 * seemed present, pcscd would show a mute one in the empty reader from then on. */
long IFDHICCPresence(dword lun)
{
    const struct reader *reader = reader_at(lun);
    uint8_t has_card;
    if (recv(reader->movements, &has_card, 1, MSG_PEEK | MSG_DONTWAIT) != 1)
        has_card = reader->has_card;
    return has_card ? IFD_ICC_PRESENT : IFD_ICC_NOT_PRESENT;
}
