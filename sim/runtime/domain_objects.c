/* This file gives a command the keys, the counters and the data of its security domain. */
#include "runtime/key_files.h"
#include "runtime/key_objects.h"
#include "runtime/session.h"

enum {
    COUNTER_SIZE = 3,
};

static const char *prefix_of(const vusim_channel *channel)
{
    const struct vusim_applet *running = channel->command->running->applet;
    return applet_is_domain(running) ? ((const struct security_domain *)running)->prefix
                                     : ISD_PREFIX;
}

static bool write_if_changed(void *context, const char *name, bytes_t value)
{
    vusim_card *card = context;
    return bytes_equal(value, fs_object_value(&card->fs, name)) ||
           journal_set_object(&card->journal, &card->fs, name, value);
}

vusim_sw vusim_domain_keys(vusim_channel *channel, struct gp_keys *keys)
{
    if (key_objects_read(&channel->card->fs, prefix_of(channel), keys))
        return SW_OK;
    vusim_note(channel, "the card's object %s.keys is malformed", prefix_of(channel));
    return SW_TECHNICAL_PROBLEM;
}

vusim_sw vusim_domain_set_keys(vusim_channel *channel, const struct gp_keys *keys)
{
    return key_objects_write(keys, prefix_of(channel), write_if_changed, channel->card)
               ? key_files_follow_keys(channel)
               : SW_MEMORY_PROBLEM;
}

uint32_t vusim_domain_counter(const vusim_channel *channel, unsigned version)
{
    char name[KEY_OBJECT_NAME_SIZE];
    bytes_t stored = fs_object_value(&channel->card->fs,
                                     domain_counter_object(prefix_of(channel), version, name));
    return (uint32_t)bytes_to_number(stored);
}

vusim_sw vusim_domain_set_counter(vusim_channel *channel, unsigned version, uint32_t counter)
{
    char name[KEY_OBJECT_NAME_SIZE];
    uint8_t value[COUNTER_SIZE];
    number_to_bytes(counter, value, sizeof value);
    return write_if_changed(channel->card, domain_counter_object(prefix_of(channel), version, name),
                            counter > 0 ? BYTES_OF(value) : NO_BYTES)
               ? SW_OK
               : SW_MEMORY_PROBLEM;
}

bytes_t vusim_domain_data(const vusim_channel *channel, uint32_t tag)
{
    char name[KEY_OBJECT_NAME_SIZE];
    return fs_object_value(&channel->card->fs, domain_data_object(prefix_of(channel), tag, name));
}

vusim_sw vusim_domain_set_data(vusim_channel *channel, uint32_t tag, bytes_t value)
{
    char name[KEY_OBJECT_NAME_SIZE];
    return write_if_changed(channel->card, domain_data_object(prefix_of(channel), tag, name), value)
               ? SW_OK
               : SW_MEMORY_PROBLEM;
}

/* Zeros say that the keys are not diversified, as on a sysmoISIM. */
void vusim_domain_diversification(const vusim_channel *channel, struct vusim_buffer *out)
{
    static const uint8_t zeros[SCP_DIVERSIFICATION_SIZE];
    bytes_t stored = vusim_domain_data(channel, TAG_DIVERSIFICATION_DATA);
    buffer_put(out, stored.len == sizeof zeros ? stored : BYTES_OF(zeros));
}
