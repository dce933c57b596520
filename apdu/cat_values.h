/* This module codes those values of toolkit objects (TS 102 223 §8) that are more than a byte. */
#ifndef APDU_CAT_VALUES_H
#define APDU_CAT_VALUES_H

#include "apdu/cat.h"
#include "apdu/text.h"

enum {
    CAT_DURATION_SECONDS_MAX = 255 * 60,
    CAT_TIMER_SECONDS_MAX = 24 * 60 * 60,
};

/* A text string (§8.15) is written in the GSM alphabet if that will do, and else in UCS2. */
void cat_put_text(struct vusim_buffer *out, uint32_t tag, const struct text *text);
bool cat_read_text(bytes_t value, struct text *text);

/* Writes a duration (§8.8). It fails unless that is 1 to 255 seconds, or as many whole minutes. */
bool cat_put_duration(struct vusim_buffer *out, uint32_t tag, uint64_t seconds);
/* Returns the duration among `objects` in milliseconds, or 0 if they have no valid one. */
uint32_t cat_duration_ms(bytes_t objects);

/* These write and find the objects of a timer (§8.37 and §8.38). Both finders return 0 for an
 * object that is missing or invalid. */
void cat_put_timer_value(struct vusim_buffer *out, uint32_t seconds);
uint32_t cat_timer_seconds(bytes_t objects);
uint8_t cat_timer_identifier(bytes_t objects);

#endif
