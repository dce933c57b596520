/* This file describes an application's menu entries for GET STATUS (TS 102 226 §8.2.1.6.1). */
#include "runtime/instances.h"
#include "runtime/toolkit/main_menu.h"
#include "runtime/toolkit/system_commands.h"

/* An entry's state does not depend on its application's life cycle. */
void vusim_put_menu_parameters(const vusim_channel *channel, bytes_t aid, struct vusim_buffer *out)
{
    const vusim_card *card = channel->card;
    struct registrants list;
    struct main_menu menu;
    size_t owner = 0;
    registrants_list(card, &list);
    for (struct registrant *each = list.items; each < list.items + list.count; each++) {
        each->is_selectable = true;
        if (bytes_equal(installed_aid(card, card_bound_at(card, each->place)), aid))
            owner = each->place + 1U;
    }
    if (owner == 0)
        return;
    main_menu_arrange(&list, system_commands_base(channel->session, SYSTEM_MENU), &menu);
    for (size_t i = 0; i < menu.count; i++) {
        const struct menu_entry *entry = &menu.items[i].entry;
        if (menu.items[i].owner == owner)
            buffer_put(out, BYTES((uint8_t)(i + 1), entry->identifier, entry->text.len > 0));
    }
}
