/* This file gives a session its spool, which privileged/download.h describes. */
#include <stdlib.h>

#include "privileged/download.h"
#include "runtime/session.h"

bool vusim_spool_open(vusim_channel *channel, size_t size)
{
    struct session *session = channel->session;
    session_drop_spool(session);
    session->spool = malloc(sizeof *session->spool + size);
    if (session->spool)
        *session->spool = (struct spool){.owner = session, .size = size};
    return session->spool != NULL;
}

struct vusim_buffer vusim_spool(const vusim_channel *channel, size_t len)
{
    struct spool *spool = channel->session->spool;
    if (!spool || len > spool->size)
        return (struct vusim_buffer){0};
    return (struct vusim_buffer){.data = spool->bytes, .len = len, .capacity = spool->size};
}

void vusim_spool_close(vusim_channel *channel)
{
    session_drop_spool(channel->session);
}
