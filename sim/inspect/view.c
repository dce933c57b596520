#include "inspect/view.h"

#include "document/tree.h"
#include "perso/build/from_card.h"
#include "perso/profile/catalogue.h"
#include "runtime/session.h"

bool view_open(struct view *view, const vusim_card *card, struct vusim_error *error)
{
    view->card = card;
    view->fs = &card->fs;
    return profile_from_card(&view->profile, view->fs, error);
}

void view_close(struct view *view)
{
    profile_free(&view->profile);
}

json_t *view_fields(const struct entry *entry, size_t number)
{
    const struct layout *layout = entry ? entry_layout(entry) : NULL;
    return layout ? layout_decode(layout, view_record(entry, number), &(struct vusim_error){0})
                  : NULL;
}

json_t *view_fcp(const struct view *view, const struct entry *entry)
{
    uint8_t bytes[2 * FCP_SIZE_MAX];
    struct vusim_buffer fcp = BUFFER_OF(bytes);
    vusim_file_fcp(view->card->session->state.channels, entry->source_file, &fcp);
    return tree_hex(buffer_bytes(&fcp));
}
