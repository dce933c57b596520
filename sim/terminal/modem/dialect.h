/* A dialect is the way of answering that one kind of client needs, where that differs from the
 * modem's default. */
#ifndef TERMINAL_MODEM_DIALECT_H
#define TERMINAL_MODEM_DIALECT_H

enum at_dialect {
    AT_DIALECT_DEFAULT,
    AT_DIALECT_ANDROID, /* for the RIL of Cuttlefish; see docs/guides/android.md */
};

#endif
