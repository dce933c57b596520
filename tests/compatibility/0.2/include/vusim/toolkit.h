/* This header gives applets the card application toolkit (TS 102 223). It has the card's toolkit
 * registry, which follows TS 102 241, and helpers for proactive commands. The events that an applet
 * then gets are declared in vusim/applet.h.
 *
 * Texts are UTF-8. The card codes a text in the GSM alphabet if it can, and otherwise in UCS2. When
 * a function that takes a channel refuses, the card's trace says why. */
#ifndef VUSIM_TOOLKIT_H
#define VUSIM_TOOLKIT_H

#include <vusim/applet.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* The registry
 *
 * The card merges what all applets register, and sends SET UP MENU, SET UP EVENT LIST and POLL
 * INTERVAL by itself. A registration is stored and undone like an object, and needs no terminal, so
 * `install` may make it. The applet must have a `toolkit` function. An instance must also have
 * toolkit parameters (TS 102 226 §8.2.1.3.2), which set its limits. */

/* Sets the text of one of the applet's entries in the main menu, which count from 0. NULL hides the
 * entry. Choosing the entry brings VUSIM_MENU_SELECTION. */
vusim_sw vusim_set_menu_entry(vusim_channel *channel, unsigned entry, const char *text);
/* Replaces the events (TS 102 223 §8.25) for which the applet gets VUSIM_EVENT_DOWNLOAD. */
vusim_sw vusim_set_event_list(vusim_channel *channel, struct vusim_bytes events);
/* Asks for the event VUSIM_STATUS at least every `seconds`. The interval may be up to 255 seconds,
 * or up to 255 whole minutes. An interval of 0 withdraws the request. */
vusim_sw vusim_set_poll_interval(vusim_channel *channel, unsigned seconds);

/* Proactive commands
 *
 * Each of these four queues one command and answers as vusim_proactive_send does. The terminal's
 * response comes later, as the event VUSIM_TERMINAL_RESPONSE. */

/* These are the values of that event's `type` for the commands below (§9.4). */
enum {
    VUSIM_DISPLAY_TEXT = 0x21,
    VUSIM_GET_INPUT = 0x23,
    VUSIM_TIMER_MANAGEMENT = 0x27,
};

/* These are the bits of GET INPUT's qualifier (§8.6). Without any, the user types digits. */
enum {
    VUSIM_INPUT_LETTERS = 0x01,
    VUSIM_INPUT_UCS2 = 0x02,
    VUSIM_INPUT_HIDDEN = 0x04,
};

/* Shows a text until the user clears it. */
vusim_sw vusim_display_text(vusim_channel *channel, const char *text);
/* Asks the user for a text, which vusim_response_text reads from the terminal's response. */
vusim_sw vusim_get_input(vusim_channel *channel, const char *prompt, uint8_t qualifier,
                         uint8_t min_length, uint8_t max_length);
/* Starts one of the applet's timers, which count from 0, for up to 24 hours. A time of 0 seconds
 * stops the timer. The timer runs in the terminal of this card session, and its end brings the
 * event VUSIM_TIMER_EXPIRATION. */
vusim_sw vusim_set_timer(vusim_channel *channel, unsigned timer, unsigned seconds);
/* Sends any command. `objects` are those that follow its details and its device identities. */
vusim_sw vusim_proactive_command(vusim_channel *channel, uint8_t type, uint8_t qualifier,
                                 uint8_t destination, struct vusim_bytes objects);

/* Reads the text that the user typed from a terminal response, and ends it with a NUL. Returns
 * false if the response has no text, or the text needs more than `size` bytes. */
bool vusim_response_text(const struct vusim_toolkit_event *response, char *text, size_t size);

/* Works like vusim_tlv_find on COMPREHENSION-TLV (TS 101 220 §7.1.1), of which responses and
 * envelopes are made. It ignores the bit 80 of a one-byte tag, which asks for comprehension. */
bool vusim_ctlv_find(struct vusim_bytes objects, uint32_t tag, struct vusim_bytes *value);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
