#include "applets/ota/segments.h"

static struct segment segment_of(const struct sms_deliver *sms)
{
    struct segment segment = {.part = sms->part};
    struct vusim_buffer data = BUFFER_OF(segment.data);
    buffer_put(&BUFFER_OF(segment.sender), sms->sender);
    buffer_put(&data, sms->data);
    segment.len = (uint8_t)data.len;
    return segment;
}

static bytes_t data_of(const struct segment *segment)
{
    return bytes_slice(BYTES_OF(segment->data), 0, segment->len);
}

/* TS 23.040 §9.2.3.24.1 */
static bool are_of_one_message(const struct segment *a, const struct segment *b)
{
    return a->part.reference == b->part.reference && a->part.count == b->part.count &&
           bytes_equal(BYTES_OF(a->sender), BYTES_OF(b->sender));
}

static const struct segment *find(const struct segments *segments, const struct segment *sibling,
                                  unsigned number)
{
    for (size_t i = 0; i < SEGMENT_COUNT_MAX; i++)
        if (segments->items[i].part.number == number &&
            are_of_one_message(&segments->items[i], sibling))
            return &segments->items[i];
    return NULL;
}

/* Those of the message among the oldest `count`; false if there is none. */
static bool drop(struct segments *segments, struct segment sibling, size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < SEGMENT_COUNT_MAX; i++)
        if (i >= count || !are_of_one_message(&segments->items[i], &sibling))
            segments->items[kept++] = segments->items[i];
    explicit_bzero(segments->items + kept, (SEGMENT_COUNT_MAX - kept) * sizeof sibling);
    return kept < SEGMENT_COUNT_MAX;
}

static void append(struct segments *segments, const struct segment *segment)
{
    struct segment *place = segments->items;
    struct segment *last = place + SEGMENT_COUNT_MAX - 1;
    if (last->part.number) {
        const struct segment *oldest = place;
        while (oldest < last && are_of_one_message(oldest, segment))
            oldest++;
        drop(segments, *oldest, SEGMENT_COUNT_MAX);
    }
    while (place->part.number)
        place++;
    *place = *segment;
}

enum arrival segments_add(struct segments *segments, const struct sms_deliver *sms)
{
    const struct segment segment = segment_of(sms);
    const struct segment *held = find(segments, &segment, sms->part.number);
    if (held && bytes_equal(data_of(held), sms->data))
        return SEGMENT_REPEATED;
    if (held)
        drop(segments, segment, SEGMENT_COUNT_MAX);
    append(segments, &segment);
    return held ? SEGMENT_CONFLICTING : SEGMENT_NEW;
}

bool segments_join(const struct segments *segments, const struct sms_deliver *sms,
                   struct vusim_buffer *out)
{
    const struct segment sibling = segment_of(sms);
    for (unsigned number = 1; number <= sms->part.count; number++) {
        const struct segment *segment = find(segments, &sibling, number);
        if (!segment)
            return false;
        buffer_put(out, data_of(segment));
    }
    return true;
}

void segments_drop(struct segments *segments, const struct sms_deliver *sms)
{
    drop(segments, segment_of(sms), SEGMENT_COUNT_MAX);
}

void segments_drop_doubtful(struct segments *segments, const struct sms_deliver *sms)
{
    const struct segment sibling = segment_of(sms);
    const struct segment *first = find(segments, &sibling, 1);
    if (!first || !drop(segments, sibling, (size_t)(first - segments->items)))
        drop(segments, sibling, SEGMENT_COUNT_MAX);
}
