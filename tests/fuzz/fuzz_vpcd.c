/* A byte that picks the card, and then what vpcd sends, in the parts in which it arrives. */
#include "peer.h"

#include "server/vpcd/vpcd.h"

__typeof__(dialer_open) no_dialer_open STAND_IN(dialer_open);
__typeof__(dialer_close) no_dialer_close STAND_IN(dialer_close);

/* Nothing is dialled: the target brings the connection. */
struct dialer *no_dialer_open(uv_loop_t *loop, const struct address *address,
                              const struct link_handler *handler, dial_failure *unanswered)
{
    return (struct dialer *)loop;
}

void no_dialer_close(struct dialer *dialer)
{
}

static void on_ended(void *has_ended)
{
    *(bool *)has_ended = true;
}

static void expect_whole_frames(bytes_t heard, uint64_t count_min)
{
    uint64_t count = 0;
    for (bytes_t header, frame; heard.len > 0; count++)
        EXPECT(bytes_take(&heard, FRAME_HEADER_SIZE, &header) &&
               bytes_take(&heard, (size_t)bytes_to_number(header), &frame) && frame.len >= SW_SIZE);
    EXPECT(count >= count_min);
}

void fuzz(bytes_t input)
{
    struct peer peer;
    struct harness harness = traced_harness(sample_card(take_byte(&input)));
    struct slot slot = {.harness = &harness};
    struct vpcd vpcd = {0};
    struct vusim_error error;
    bool has_ended = false;
    peer_open(&peer);
    slot_open(&slot, &peer.loop);
    EXPECT(vpcd_open(&vpcd, &slot, &(struct address){.v4.sin_family = AF_INET}, false, &error));
    struct link *link = link_new(&peer.loop, on_ended, &has_ended);
    EXPECT(link && uv_tcp_open(&link->tcp, peer.near) == 0);
    link_start(link, &vpcd.handler);

    peer_talk(&peer, input);
    EXPECT(has_ended && !slot.is_connected);
    expect_whole_frames(blob_bytes(peer.heard), harness.command_count);
    vpcd_close(&vpcd);
    slot_close(&slot);
    peer_close(&peer);
}
