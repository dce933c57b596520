#include "document/tree.h"
#include "look.h"
#include "output.h"

enum {
    SIZE_TEXT_SIZE = 16,
};

static const char *text_at(const json_t *map, const char *key, const char *otherwise)
{
    const char *text = json_string_value(json_object_get(map, key));
    return text ? text : otherwise;
}

static int number_at(const json_t *map, const char *key)
{
    return (int)json_integer_value(json_object_get(map, key));
}

static void print_row(const json_t *file, int width)
{
    const json_t *access = json_object_get(file, "access");
    char size[SIZE_TEXT_SIZE] = "-";
    if (json_object_get(file, "records"))
        snprintf(size, sizeof size, "%dx%d", number_at(file, "records"),
                 number_at(file, "record_length"));
    else if (json_object_get(file, "size"))
        snprintf(size, sizeof size, "%d", number_at(file, "size"));
    printf("%-*s  %-4s  %-11s %7s  %-3s  %-4s  %-6s", width, text_at(file, "path", ""),
           text_at(file, "id", "-"), text_at(file, "structure", ""), size,
           text_at(file, "sfi", "-"), text_at(access, "read", "-"), text_at(access, "update", "-"));
    if (json_object_get(file, "life_cycle"))
        printf("  (%s)", text_at(file, "life_cycle", ""));
    if (json_object_get(file, "link"))
        printf("  -> %s", text_at(file, "link", ""));
    else if (json_object_get(file, "description"))
        printf("  %s", text_at(file, "description", ""));
    putchar('\n');
}

static bool print_table(const struct arguments *arguments, json_t *files)
{
    size_t width = strlen("PATH");
    for (size_t i = 0; i < json_array_size(files); i++) {
        size_t len = strlen(text_at(json_array_get(files, i), "path", ""));
        width = len > width ? len : width;
    }
    printf("%-*s  ID    STRUCTURE      SIZE  SFI  READ  UPDATE\n", (int)width, "PATH");
    for (size_t i = 0; i < json_array_size(files); i++)
        print_row(json_array_get(files, i), (int)width);
    return true;
}

/* A DF's EFs come before the DFs in it. NOLINTBEGIN(misc-no-recursion): as deep as the tree */
static void list(json_t **files, const struct entry *entry)
{
    tree_append(files, describe_file(entry));
    if (!entry->first_child)
        return;
    for (int dfs = 0; dfs <= 1; dfs++)
        for (const struct entry *child = entry->next; child; child = child->next)
            if (child->parent == entry && (child->definition.structure == VUSIM_DF) == dfs)
                list(files, child);
}
/* NOLINTEND(misc-no-recursion) */

static int look(const struct arguments *arguments, const struct view *view, const struct entry *top)
{
    json_t *files = json_array();
    list(&files, top ? top : view->profile.mf);
    return print_result(arguments, files, print_table);
}

static int ls(const struct arguments *arguments)
{
    return look_at_card(arguments, SCOPE_LIVE, look);
}

const struct subcommand ls_subcommand = {
    .name = "ls",
    .synopsis = "[CARD] [DF] [OPTION]...",
    .summary = "List a card's files",
    .details = CARD_OR_PROFILE
    " The option --set changes only a copy of the card. With --profile or --set, you may leave "
    "CARD out.\n"
    "\n"
    "With a DF, only the files in it are listed. A size of 10x34 means 10 records of 34 bytes.",
    .example = "vusim ls my.card DF.5GS",
    .options = OPTIONS_LOOK,
    .operands_max = 2,
    .run = ls,
};
