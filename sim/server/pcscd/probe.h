/* The probe finds out when a pcscd that is starting has begun to serve clients. */
#ifndef SERVER_PCSCD_PROBE_H
#define SERVER_PCSCD_PROBE_H

#include <stdbool.h>
#include <uv.h>

struct pcscd_probe {
    /* Set by the owner */
    const char *socket;
    void (*on_ready)(void *context);
    void *context;

    bool is_ready;
    uv_timer_t retry;
    uint64_t patience_ms;
    struct pcscd_call *call; /* the connection that awaits its answer, or NULL */
};

/* Calls the socket until pcscd answers there. It is for the owner to give up. */
void pcscd_probe_start(struct pcscd_probe *probe, uv_loop_t *loop);

/* The probe need not have been started. It must last until the loop has run again. */
void pcscd_probe_close(struct pcscd_probe *probe);

#endif
