#include "runtime/toolkit/main_menu.h"

#include "apdu/text.h"

#define DEFAULT_TITLE "SIM Toolkit"

enum {
    ID_DF_TELECOM = 0x7F10,
    ID_EF_SUME = 0x6F54,
};

/* These objects have a part for each item (TS 102 223 §6.6.7). */
enum {
    NEXT_ACTIONS = 0x18,
    ITEM_ICONS = 0x1F,
    ITEM_TEXT_ATTRIBUTES = 0x51,
};

static void insert(struct main_menu *menu, struct menu_item item)
{
    if (menu->count == COUNT_OF(menu->items)) /* No command could hold a third of that. */
        return;
    size_t position = item.entry.position;
    size_t index = position == 0 || position > menu->count ? menu->count : position - 1;
    memmove(&menu->items[index + 1], &menu->items[index], (menu->count++ - index) * sizeof item);
    menu->items[index] = item;
}

enum rank {
    OF_INSTANCE,
    OF_ADDED_APPLET,
    OF_BASE,
    RANK_COUNT,
};

static enum rank rank_of(const struct menu_item *item)
{
    if (item->owner == 0)
        return OF_BASE;
    return item->owner > FIRST_INSTANCE_PLACE ? OF_INSTANCE : OF_ADDED_APPLET;
}

/* The items get their identifiers by rank. One that finds its own taken gets the highest that is
 * free, which is the last that the card would give to a new entry. */
static void settle_identifiers(struct main_menu *menu)
{
    bool is_taken[UINT8_MAX + 1] = {0};
    for (enum rank rank = 0; rank < RANK_COUNT; rank++) {
        for (size_t i = 0; i < menu->count; i++) {
            uint8_t *identifier = &menu->items[i].entry.identifier;
            if (rank_of(&menu->items[i]) != rank)
                continue;
            if (is_taken[*identifier])
                *identifier = 0;
            is_taken[*identifier] = true;
        }
    }
    uint8_t spare = UINT8_MAX;
    for (size_t i = 0; i < menu->count; i++) {
        while (spare > 0 && is_taken[spare])
            spare--;
        if (menu->items[i].entry.identifier == 0)
            is_taken[menu->items[i].entry.identifier = spare] = true;
    }
}

/* Hidden entries and those of locked instances keep their positions and their identifiers. */
void main_menu_arrange(const struct registrants *list, bytes_t base, struct main_menu *menu)
{
    *menu = (struct main_menu){0};
    cat_read_command(base, &menu->base);
    struct tlv object;
    for (bytes_t rest = menu->base.objects; cat_next(&rest, &object);)
        if (object.tag == CAT_ITEM && object.value.len > 0)
            insert(menu, (struct menu_item){.entry = {object.value.data[0], object.value.data[0],
                                                      .text = bytes_from(object.value, 1)}});
    for (const struct registrant *each = list->items; each < list->items + list->count; each++) {
        struct menu_item item = {.owner = (uint8_t)(each->place + 1)};
        for (bytes_t rest = each->objects; registrant_next_entry(each, &rest, &item.entry);) {
            if (!each->is_selectable)
                item.entry.text = NO_BYTES;
            menu->has_entries |= item.entry.text.len > 0;
            insert(menu, item);
        }
    }
    settle_identifiers(menu);
}

void main_menu_merge(const struct registrants *list, bytes_t base, struct main_menu *menu)
{
    main_menu_arrange(list, base, menu);
    size_t shown = 0;
    for (size_t i = 0; i < menu->count; i++)
        if (menu->items[i].owner == 0 || menu->items[i].entry.text.len > 0)
            menu->items[shown++] = menu->items[i];
    menu->count = shown;
}

static bytes_t title_of(const vusim_channel *channel, const struct main_menu *menu)
{
    bytes_t title;
    const vusim_file *telecom = file_child(channel->card->fs.mf, ID_DF_TELECOM);
    const vusim_file *sume = telecom ? file_child(telecom, ID_EF_SUME) : NULL;
    if (cat_find(menu->base.objects, CAT_ALPHA_IDENTIFIER, &title) ||
        (sume && cat_find(vusim_file_content(sume), CAT_ALPHA_IDENTIFIER, &title) &&
         !bytes_are_erased(title)))
        return title;
    return bytes_of_text(DEFAULT_TITLE);
}

/* Writes at most `limit` characters of an alpha field. */
static void put_alpha(struct vusim_buffer *out, uint8_t tag, bytes_t prefix, bytes_t alpha,
                      size_t limit)
{
    struct text text = {0};
    struct alpha_form form;
    struct vusim_error error;
    size_t begun = tlv_begin(out, CAT_REQUIRED | tag);
    buffer_put(out, prefix);
    if (alpha.len > limit && alpha_read(alpha, &text, &form, &error) && text.length > limit) {
        text.length = limit;
        out->overflow |= !alpha_put(&text, form, false, out, &error);
    } else {
        buffer_put(out, alpha);
    }
    tlv_end(out, begun);
}

static bool is_for_each_item(uint32_t tag)
{
    return tag == NEXT_ACTIONS || tag == ITEM_ICONS || tag == ITEM_TEXT_ATTRIBUTES;
}

/* A cut says how much of the menu is written. */
struct cut {
    size_t item_count, text_length;
};

static bool try_put(const struct main_menu *menu, bytes_t title, struct cut cut,
                    struct vusim_buffer *out)
{
    out->len = 0;
    out->overflow = false;
    size_t begun = cat_begin_command(out, CAT_SET_UP_MENU, menu->base.qualifier, CAT_TERMINAL);
    put_alpha(out, CAT_ALPHA_IDENTIFIER, NO_BYTES, title, cut.text_length);
    for (size_t i = 0; i < cut.item_count && !out->overflow; i++)
        put_alpha(out, CAT_ITEM, BYTES(menu->items[i].entry.identifier), menu->items[i].entry.text,
                  cut.text_length);
    struct tlv object;
    for (bytes_t rest = menu->base.objects, from = rest; cat_next(&rest, &object); from = rest)
        if (object.tag > CAT_ITEM && !is_for_each_item(object.tag))
            buffer_put(out, bytes_slice(from, 0, from.len - rest.len));
    tlv_end(out, begun);
    return !out->overflow;
}

void main_menu_put(vusim_channel *channel, const struct main_menu *menu, struct vusim_buffer *out)
{
    const bytes_t title = title_of(channel, menu);
    struct cut cut = {menu->count, UINT8_MAX};
    while (!try_put(menu, title, cut, out) && cut.item_count > 0)
        --*(cut.text_length > 1 ? &cut.text_length : &cut.item_count);
    if (cut.text_length < UINT8_MAX)
        vusim_note(channel,
                   "the menu is too long for one SET UP MENU, so its texts are cut to %zu "
                   "characters",
                   cut.text_length);
    if (cut.item_count < menu->count)
        vusim_note(channel, "the menu's last %zu entries are left out",
                   menu->count - cut.item_count);
    struct tlv object;
    for (bytes_t rest = menu->base.objects; cat_next(&rest, &object);)
        if (is_for_each_item(object.tag))
            vusim_note(channel, "the merged menu lacks the object %02X, which describes each item",
                       object.tag);
}
