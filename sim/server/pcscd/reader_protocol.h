/* This protocol runs between `vusim run` and its driver in pcscd. Each reader has two
 * SOCK_SEQPACKET pairs, which pcscd inherits. Both ends come from one build, so the protocol may
 * change freely.
 *
 * On the command socket, the driver sends a reader_request, with an APDU after READER_TRANSMIT. It
 * waits for a reader_result, with the ATR or the response after READER_DONE.
 *
 * On the movement socket, the card sends 1 for each insertion and 0 for each removal. The driver
 * sends a byte back once pcscd has told its clients. */
#ifndef SERVER_PCSCD_READER_PROTOCOL_H
#define SERVER_PCSCD_READER_PROTOCOL_H

/* The reader's DEVICENAME, with the two descriptors. pcscd takes a name with a colon as it is. */
#define READER_DEVICE_PREFIX "vusim:"

enum {
    READER_COUNT_MAX = 16, /* pcscd's PCSCLITE_MAX_READERS_CONTEXTS */
    READER_APDU_MAX = 4 + 3 + 65535 + 2,
};

enum reader_request {
    READER_POWER_OFF,
    READER_POWER_ON,
    READER_RESET,
    READER_TRANSMIT,
};

enum reader_result {
    READER_DONE,
    READER_FAILED,
};

#endif
