/* A pySim script or fsdump, a SAIP package, a subscriber file, or a UE's configuration. */
#include "fuzz.h"

#include "perso/card_list.h"

enum {
    ROWS_BUILT_MAX = 2,
    LASTING_CHECK_RARITY = 16,
};

static void try_fleet(const char *path)
{
    struct card_list card_list = {0};
    struct vusim_error error = {""};
    if (!card_list_read(&card_list, (const char *const[]){path, NULL}, &error))
        expect_message(&error);
    else
        for (size_t i = 0; i < card_list.count && i < ROWS_BUILT_MAX; i++)
            try_recipe((struct recipe){.profile = "empty", .row = card_list.members[i].row}, false);
    card_list_free(&card_list);
}

void fuzz(bytes_t input)
{
    struct file_name path = folder_write("import", input);
    try_recipe((struct recipe){.profile = path.text}, is_one_in(LASTING_CHECK_RARITY, input));
    if (path_holds_many(path.text))
        try_fleet(path.text);
}
