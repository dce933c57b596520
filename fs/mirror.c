#include "fs/mirror.h"

#include "apdu/error.h"
#include "fs/journal.h"

/* The file of `fs` in the row of another card's `file`; NULL for none. */
static vusim_file *twin(const struct fs *fs, const vusim_file *file)
{
    return file ? fs_file_at_row(fs, file->row) : NULL;
}

/* Whether a new FCP and new content are all that `own` needs. Neither is the MF. */
static bool is_like(const vusim_file *own, const vusim_file *wanted)
{
    const struct vusim_file_info *has = &own->fcp->info;
    const struct vusim_file_info *wants = &wanted->fcp->info;
    return own->parent->row == wanted->parent->row && own->original->row == wanted->original->row &&
           own->secret == wanted->secret && has->id == wants->id &&
           has->structure == wants->structure && bytes_equal(has->aid, wants->aid) &&
           strcmp(own->name, wanted->name) == 0;
}

/* The files that go with one, below it or linked to it, all lie in later rows. */
static bool remove_unlike_files(struct journal *journal, struct fs *fs, const struct fs *model)
{
    for (size_t i = 1; i < fs->files.count;) {
        const vusim_file *own = fs->files.items[i];
        bool is_in_step = i < model->files.count && model->files.items[i]->row == own->row;
        const vusim_file *wanted = is_in_step ? model->files.items[i] : twin(model, own);
        if (wanted && wanted->parent && is_like(own, wanted))
            i++;
        else if (!journal_remove_file(journal, fs, own))
            return false;
    }
    return true;
}

static bool update_file(struct journal *journal, struct fs *fs, vusim_file *own,
                        const vusim_file *wanted)
{
    bool keeps_fcp =
        own->fcp == wanted->fcp || bytes_equal(file_encoded_fcp(own), file_encoded_fcp(wanted));
    bool keeps_content = own->content == wanted->content ||
                         bytes_equal(file_own_content(own), file_own_content(wanted));
    return (keeps_fcp || journal_set_fcp(journal, fs, own, file_encoded_fcp(wanted))) &&
           (keeps_content || journal_share_content(journal, own, wanted));
}

static bool add_file(struct journal *journal, struct fs *fs, const vusim_file *wanted)
{
    struct file_definition definition = {
        .row = wanted->row,
        .model = wanted,
        .secret = wanted->secret,
        .original = file_is_link(wanted) ? twin(fs, wanted->original) : NULL,
    };
    return journal_add_file(journal, fs, twin(fs, wanted->parent), &definition) != NULL;
}

static bool mirror_files(struct journal *journal, struct fs *fs, const struct fs *model)
{
    if (!remove_unlike_files(journal, fs, model))
        return false;
    for (size_t i = 0; i < model->files.count; i++) {
        const vusim_file *wanted = model->files.items[i];
        vusim_file *own = i < fs->files.count ? fs->files.items[i] : NULL;
        if (own && own->row == wanted->row ? !update_file(journal, fs, own, wanted)
                                           : !add_file(journal, fs, wanted))
            return false;
    }
    return true;
}

/* For the objects that `names` has */
static bool mirror_objects(struct journal *journal, struct fs *fs, const struct fs *model,
                           const struct fs *names)
{
    for (const struct object *object = names->objects; object; object = object->next) {
        bytes_t wanted = fs_object_value(model, object->name);
        if (!bytes_equal(fs_object_value(fs, object->name), wanted) &&
            !journal_set_object(journal, fs, object->name, wanted))
            return false;
    }
    return true;
}

bool fs_follow(struct journal *journal, struct fs *fs, const struct fs *model)
{
    return mirror_files(journal, fs, model) && mirror_objects(journal, fs, model, fs) &&
           mirror_objects(journal, fs, model, model);
}

bool fs_mirror(struct journal *journal, struct fs *fs, const struct fs *model,
               struct vusim_error *error)
{
    if (fs_follow(journal, fs, model))
        return journal_commit(journal, error);
    journal_rollback(journal);
    return FAIL_NO_MEMORY(error);
}

/* NOLINTNEXTLINE(misc-no-recursion): the tree's depth is bounded */
vusim_file *fs_successor(const struct fs *fs, const vusim_file *file)
{
    if (!file || !file->detached)
        return twin(fs, file);
    if (file_is_adf(file))
        return fs_adf(fs, file->fcp->info.aid);
    const vusim_file *parent = fs_successor(fs, file->parent);
    vusim_file *found = parent ? file_child(parent, file->fcp->info.id) : NULL;
    return found && found->fcp->info.structure == file->fcp->info.structure ? found : NULL;
}
