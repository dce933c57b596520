/*
 * This header describes the card's side of a secure channel protocol: SCP02 (GlobalPlatform Card
 * Specification 2.3.1 annex E) or SCP03 (Amendment D). The functions change only what they are
 * given.
 */
#ifndef AUTH_SCP_H
#define AUTH_SCP_H

#include "apdu/status.h"
#include "auth/gp_cipher.h"

enum {
    SCP_CHALLENGE_SIZE = 8,
    SCP_MAC_SIZE = 8, /* A cryptogram has this size too. */
    SCP_DIVERSIFICATION_SIZE = 10,
    SCP_RESPONSE_OVERHEAD = GP_AES_BLOCK + SCP_MAC_SIZE,
};

/* The cryptographic state of one secure channel */
struct scp_session {
    struct gp_key enc, mac, rmac, dek;
    uint8_t host_cryptogram[SCP_MAC_SIZE];
    uint8_t chaining[GP_AES_BLOCK];          /* The latest C-MAC */
    uint8_t response_chaining[GP_DES_BLOCK]; /* The latest R-MAC of SCP02 */
    uint64_t command_count; /* EXTERNAL AUTHENTICATE is command 0. The caller counts. */
};

/* What INITIALIZE UPDATE starts a session from */
struct scp_opening {
    const struct gp_key *enc, *mac, *dek;
    uint32_t counter;
    bytes_t host_challenge;
    bytes_t aid;    /* The AID of the selected application */
    bytes_t random; /* SCP_CHALLENGE_SIZE fresh bytes */
};

enum scp_verdict {
    SCP_GENUINE,
    SCP_WRONG_MAC,
    SCP_WRONG_PADDING,
    SCP_LIBRARY_FAILED,
};

/* The commands given to these functions have the class of the basic channel. */
struct scp_protocol {
    uint8_t number, option; /* The option is the parameter "i". */
    uint8_t counter_size;

    /* Derives the session, and writes what follows the protocol's number in the card's answer. */
    bool (*start)(struct scp_session *session, const struct scp_opening *opening,
                  struct vusim_buffer *rsp);
    /* Checks the C-MAC of `cmd`, whose data must be long enough to end with one. Writes the rest of
     * the data, in the clear, to the empty buffer `data`. */
    enum scp_verdict (*unwrap)(struct scp_session *session, const struct vusim_command *cmd,
                               bool is_enciphered, struct vusim_buffer *data);
    /* Protects the response to the unwrapped `cmd`. `rsp` needs room for SCP_RESPONSE_OVERHEAD. */
    bool (*wrap)(struct scp_session *session, const struct vusim_command *cmd, vusim_sw sw,
                 bool enciphers, struct vusim_buffer *rsp);
};

extern const struct scp_protocol scp02, scp03;

static inline const struct scp_protocol *scp_protocol(unsigned number)
{
    return number == SCP03 ? &scp03 : &scp02;
}

/* The header of a command as a MAC covers it, with `lc` in the place of its own length */
#define SCP_HEADER(cmd, lc) BYTES((cmd)->cla, (cmd)->ins, (cmd)->p1, (cmd)->p2, (uint8_t)(lc))
#define SCP_STATUS(sw) BYTES((uint8_t)((sw) >> 8), (uint8_t)(sw))

#endif
