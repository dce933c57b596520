#include "terminal/replay/application.h"

#include "apdu/tlv.h"
#include "runtime/instances.h"

enum {
    RID_SIZE = 5,
    KIND_SIZE = RID_SIZE + 2, /* with the application code */
    TAG_APPLICATION_TEMPLATE = 0x61,
    TAG_APPLICATION_ID = 0x4F,
};

/* The providers of TS 101 220 §4.1, whose AIDs have an application code: ETSI, 3GPP and 3GPP2 */
static bool have_one_kind(bytes_t a, bytes_t b)
{
    static const uint64_t providers[] = {0xA000000009, 0xA000000087, 0xA000000343};
    if (a.len < KIND_SIZE || a.len > AID_SIZE_MAX || b.len > AID_SIZE_MAX ||
        !bytes_start_with(b, bytes_slice(a, 0, KIND_SIZE)))
        return false;
    for (size_t i = 0; i < COUNT_OF(providers); i++)
        if (bytes_to_number(bytes_slice(a, 0, RID_SIZE)) == providers[i])
            return true;
    return false;
}

static struct alias *alias_of(struct aliases *aliases, bytes_t captured)
{
    for (size_t i = 0; i < aliases->count; i++) {
        bytes_t known = aid_bytes(&aliases->items[i].captured);
        if (bytes_start_with(known, captured) || bytes_start_with(captured, known))
            return &aliases->items[i];
    }
    return NULL;
}

static void aliases_add(struct aliases *aliases, bytes_t captured, bytes_t own, uint64_t packet)
{
    if (alias_of(aliases, captured) || aliases->count == ALIASES_MAX)
        return;
    struct alias *alias = &aliases->items[aliases->count++];
    *alias = (struct alias){.captured.len = captured.len, .own.len = own.len, .packet = packet};
    buffer_put(&BUFFER_OF(alias->captured.bytes), captured);
    buffer_put(&BUFFER_OF(alias->own.bytes), own);
}

static bool is_taken(const struct aliases *selected, bytes_t own)
{
    for (size_t i = 0; i < selected->count; i++)
        if (bytes_equal(aid_bytes(&selected->items[i].own), own))
            return true;
    return false;
}

static vusim_file *free_application_like(const vusim_card *card, bytes_t aid,
                                         const struct aliases *selected)
{
    for (size_t i = 0; i < card->fs.adfs.count; i++) {
        vusim_file *adf = card->fs.adfs.items[i];
        if (have_one_kind(aid, adf->fcp->info.aid) && !is_taken(selected, adf->fcp->info.aid))
            return adf;
    }
    return NULL;
}

/* The AID of the ADF or the applet that a SELECT of `name` finds; no bytes if it finds none. */
static bytes_t found_by(const vusim_card *card, bytes_t name)
{
    for (size_t i = 0; i < card->fs.adfs.count; i++)
        if (bytes_start_with(card->fs.adfs.items[i]->fcp->info.aid, name))
            return card->fs.adfs.items[i]->fcp->info.aid;
    for (size_t place = 0; place < card_place_limit(card); place++) {
        const struct installed_applet *each = card_applet_at(card, place);
        bool is_of_adf =
            each && !applet_is_added(each->applet) && each->applet->kind == VUSIM_APPLET_OF_ADF;
        if (each && !is_of_adf && bytes_start_with(installed_aid(card, each), name))
            return installed_aid(card, each);
    }
    return NO_BYTES;
}

vusim_file *application_like(const vusim_card *card, bytes_t aid)
{
    vusim_file *same = fs_adf(&card->fs, aid);
    return same ? same : free_application_like(card, aid, &(struct aliases){0});
}

void application_redirect(const vusim_card *card, struct aliases *selected,
                          struct recorded_command *command, uint64_t packet,
                          struct aliases *followed)
{
    struct vusim_command cmd;
    if (!command_parse(recorded_bytes(command), &cmd) || cmd.ins != INS_SELECT ||
        cmd.p1 != P1_BY_AID || !have_one_kind(cmd.data, cmd.data))
        return;
    bytes_t found = found_by(card, cmd.data);
    if (bytes_equal(found, cmd.data))
        aliases_add(selected, cmd.data, found, packet);
    if (found.len > 0)
        return;
    const vusim_file *adf = free_application_like(card, cmd.data, selected);
    if (adf)
        aliases_add(selected, cmd.data, adf->fcp->info.aid, packet);
    const struct alias *alias = alias_of(selected, cmd.data);
    if (!alias)
        return;

    aliases_add(followed, cmd.data, aid_bytes(&alias->own), packet);
    struct vusim_buffer out = BUFFER_OF(command->bytes);
    out.len = HEADER_SIZE;
    lv_put(&out, aid_bytes(&alias->own));
    if (cmd.has_le)
        buffer_put_number(&out, cmd.le, 1);
    command->len = out.len;
}

/* Leaves in `a` and `b` what follows their objects, and in `aids` the two that differ. */
static bool have_same_objects(bytes_t *a, bytes_t *b, bytes_t aids[2])
{
    struct tlv first;
    struct tlv second;
    while (tlv_next(a, &first)) {
        if (!tlv_next(b, &second) || first.tag != second.tag)
            return false;
        if (bytes_equal(first.value, second.value))
            continue;
        if ((first.tag != TAG_DF_NAME && first.tag != TAG_APPLICATION_ID) ||
            !have_one_kind(first.value, second.value))
            return false;
        aids[0] = first.value;
        aids[1] = second.value;
    }
    return true;
}

/* Enters the FCP or the application template, and leaves its padding in `rest`. */
static bytes_t objects_of(bytes_t *rest)
{
    bytes_t objects = *rest;
    if (!tlv_take(rest, TAG_FCP, &objects) && !tlv_take(rest, TAG_APPLICATION_TEMPLATE, &objects))
        *rest = NO_BYTES;
    return objects;
}

bool application_explains(const struct answer *captured, const struct answer *replayed,
                          uint64_t packet, struct aliases *followed)
{
    bytes_t a_rest = answer_data(captured);
    bytes_t b_rest = answer_data(replayed);
    bytes_t a = objects_of(&a_rest);
    bytes_t b = objects_of(&b_rest);
    bytes_t aids[2] = {0};
    if (!have_same_objects(&a, &b, aids) || aids[0].len == 0 || a.len + b.len > 0 ||
        captured->data[0] != replayed->data[0] || !bytes_are_erased(a_rest) ||
        !bytes_are_erased(b_rest) ||
        (a_rest.len + b_rest.len > 0 && captured->len != replayed->len))
        return false;
    aliases_add(followed, aids[0], aids[1], packet);
    return true;
}

bytes_t application_named_in(const struct answer *answer)
{
    bytes_t data = answer_data(answer);
    bytes_t name;
    return tlv_find(objects_of(&data), TAG_DF_NAME, &name) ? name : NO_BYTES;
}
