/* This header declares version 3 of pcsc-lite's interface for reader drivers, as far as vusim uses
 * it. It is a fixed ABI, and declaring it here spares users' builds the development package. */
#ifndef SERVER_PCSCD_DRIVER_IFD_H
#define SERVER_PCSCD_DRIVER_IFD_H

#include <stdint.h>

typedef unsigned long dword;

enum ifd_result {
    IFD_SUCCESS = 0,
    IFD_ERROR_TAG = 600,
    IFD_ERROR_NOT_SUPPORTED = 606,
    IFD_COMMUNICATION_ERROR = 612,
    IFD_NOT_SUPPORTED = 614,
    IFD_ICC_PRESENT = 615,
    IFD_ICC_NOT_PRESENT = 616,
    IFD_ERROR_INSUFFICIENT_BUFFER = 618,
};

enum ifd_action {
    IFD_POWER_UP = 500,
    IFD_POWER_DOWN = 501,
    IFD_RESET = 502,
};

enum ifd_tag {
    TAG_IFD_ATR = 0x0303,
    TAG_IFD_THREAD_SAFE = 0x0FAD,
    TAG_IFD_SIMULTANEOUS_ACCESS = 0x0FAF,
    TAG_IFD_POLLING_THREAD_WITH_TIMEOUT = 0x0FB3,
    SCARD_ATTR_ATR_STRING = 0x90303,
};

enum {
    IFD_ATR_SIZE_MAX = 33,
};

struct ifd_header {
    dword protocol, length;
};

/* A `lun` has the reader's number above bit 16. A `length` comes with the room that there is. */
long IFDHCreateChannelByName(dword lun, const char *device);
long IFDHCreateChannel(dword lun, dword channel);
long IFDHCloseChannel(dword lun);
long IFDHGetCapabilities(dword lun, dword tag, dword *length, uint8_t *value);
long IFDHSetCapabilities(dword lun, dword tag, dword length, const uint8_t *value);
long IFDHSetProtocolParameters(dword lun, dword protocol, uint8_t flags, uint8_t pts1, uint8_t pts2,
                               uint8_t pts3);
long IFDHPowerICC(dword lun, dword action, uint8_t *atr, dword *length);
long IFDHTransmitToICC(dword lun, struct ifd_header header, const uint8_t *command,
                       dword command_length, uint8_t *response, dword *length,
                       struct ifd_header *response_header);
long IFDHControl(dword lun, dword code, const uint8_t *input, dword input_length,
                 const uint8_t *output, dword room, dword *length);
long IFDHICCPresence(dword lun);

#endif
