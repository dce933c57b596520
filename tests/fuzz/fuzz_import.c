/* A pySim script or fsdump, a SAIP package, a subscriber file, or a UE's configuration. */
#include "fuzz.h"

#include "perso/card_list.h"

enum {
    ROWS_BUILT_MAX = 2,
    LASTING_CHECK_RARITY = 16,
};

static void try_fleet(const char *path)
{
    struct lineup lineup = {0};
    struct vusim_error error = {""};
    if (!lineup_read(&lineup, (const char *const[]){path, NULL}, &error))
        expect_message(&error);
    else
        for (size_t i = 0; i < lineup.count && i < ROWS_BUILT_MAX; i++)
            try_recipe((struct recipe){.profile = "empty", .row = lineup.members[i].row}, false);
    lineup_free(&lineup);
}

void fuzz(bytes_t input)
{
    struct file_name path = folder_write("import", input);
    try_recipe((struct recipe){.profile = path.text}, is_one_in(LASTING_CHECK_RARITY, input));
    if (path_holds_many(path.text))
        try_fleet(path.text);
}
