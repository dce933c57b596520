#include "codec/outline.h"
#include "document/tree.h"
#include "look.h"
#include "output.h"
#include "perso/profile/catalogue.h"

static void put_content(json_t **map, const struct arguments *arguments, const struct view *view,
                        const struct entry *file)
{
    if (view_masks(view, file)) {
        tree_put(map, "content", json_string(MASK));
        return;
    }
    tree_put(map, "content",
             describe_content(file, arguments->given & OPTION_HEX ? CONTENT_HEX : CONTENT_FIELDS));
    if (arguments->given & OPTION_JSON)
        tree_put(map, "hex", describe_content(file, CONTENT_HEX));
}

static int look(const struct arguments *arguments, const struct view *view,
                const struct entry *file)
{
    if (!file && arguments->given & OPTION_FIELDS)
        return report_usage(arguments->subcommand, "--fields needs a FILE");
    if (!file)
        return print_result(arguments, view_summary(view), NULL);
    json_t *map = describe_file(file);
    if (arguments->given & (OPTION_HEX | OPTION_JSON))
        tree_put(&map, "fcp", view_fcp(view, file));
    if (file->definition.structure != VUSIM_DF)
        put_content(&map, arguments, view, file);
    if (arguments->given & OPTION_FIELDS)
        tree_put(&map, "fields",
                 entry_layout(file) ? layout_outline(entry_layout(file)) : json_object());
    return print_result(arguments, map, NULL);
}

static int show(const struct arguments *arguments)
{
    return look_at_card(arguments, SCOPE_LIVE, look);
}

const struct subcommand show_subcommand = {
    .name = "show",
    .synopsis = "[CARD] [FILE] [OPTION]...",
    .summary = "Show a summary of a card, or what one file holds",
    .details = CARD_OR_PROFILE
    " The option --set changes only a copy of the card. With --profile or --set, you may leave "
    "CARD out.\n"
    "\n"
    "FILE is a name, an id or a path, such as EF.IMSI, imsi, 6F07 or ADF.ISIM/EF.AD.",
    .example = "vusim show my.card EF.UST",
    .options = OPTIONS_LOOK | OPTION_APPLET | OPTION_HEX | OPTION_FIELDS | OPTION_SHOW_SECRETS,
    .operands_max = 2,
    .run = show,
};
