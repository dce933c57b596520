/*
 * This module holds the card's persistent memory in RAM: a tree of files, and a set of named
 * objects for what is not a file, such as keys. A `struct fs` owns its files and objects.
 * fs/journal.h changes them in transactions, and fs/store.h keeps them in a card file.
 */
#ifndef FS_FS_H
#define FS_FS_H

#include "fs/shared.h"

enum {
    FILE_COUNT_MAX = 8192,
    OBJECT_SIZE_MAX = 512 << 10,
    FILE_PATH_SIZE = 1024,
    FILE_OVERHEAD = 32, /* The card memory that a file takes besides its content */
};

/* A blob owns its bytes, which are on the heap. */
struct blob {
    uint8_t *data;
    size_t len;
};

static inline bytes_t blob_bytes(struct blob blob)
{
    return (bytes_t){blob.data, blob.len};
}

bool blob_copy(bytes_t bytes, struct blob *blob);
/* Wipes the bytes, since they may be keys, and frees them. */
void blob_free(struct blob *blob);

struct file_list {
    vusim_file **items;
    size_t count, capacity;
};

/* This holds the files in a DF. The ADFs are not among the MF's children, but in `fs->adfs`. */
struct children {
    struct file_list by_id; /* Its capacity is a power of two. */
    vusim_file **buckets;   /* A hash table by id, with as many buckets as that capacity */
};

/*
 * A card has hundreds of files, so whatever copies of the card can share is kept outside this
 * structure. A link is an EF that has its own FCP, but the content of another EF, its original.
 */
struct vusim_file {
    uint32_t row; /* The file's key in a card file. A parent's row is lower than its children's. */
    bool secret;
    /* The file has left the tree, as it was deleted or its creation was undone. */
    bool detached;
    bool is_in_block; /* The file lies in the `block` of its file system, and is freed with that. */
    const char *name; /* This and `fcp` point into the file's label (fs/shared.h). */
    const struct fcp *fcp;
    const struct content *content; /* A link's own content is empty. */
    vusim_file *original;          /* The file itself, unless it is a link */
    vusim_file *parent;
    struct children *children; /* It is NULL until a DF has had a file. */
    vusim_file *next;          /* The next file of its bucket, or the next that was discarded */
};

struct object {
    struct object *next;
    struct blob value;
    char name[];
};

struct fs {
    vusim_file *mf;
    struct file_list files; /* All files, sorted by row */
    struct file_list adfs;  /* The ADFs, sorted by row */
    size_t memory_used;
    vusim_file *discarded; /* Detached files, which are kept until nothing points to them */
    struct object *objects;
    struct object *euicc_objects; /* The end of that list, with what only an eUICC has; or NULL */
    vusim_file *block;            /* The files that fs_copy made, in one allocation; or NULL */
    bool lacks_log; /* The card file was copied or moved without the log of its latest changes. */
};

struct file_definition {
    int64_t row; /* The file's row, or 0 for the next free one */
    /*
     * If this is set, the new file shares the name, FCP and content of this file of another card,
     * and those three members below are ignored.
     */
    const vusim_file *model;
    const char *name;
    bool secret;
    bytes_t fcp, content;
    vusim_file *original; /* The file to link to, or NULL */
    /*
     * The file is cloned from another card. Such a file, like one with a `row`, need not keep to
     * the rules for ids in TS 102 221 §8.3. It must only differ from its siblings.
     */
    bool foreign;
};

/*
 * Adds a file outside any transaction, and copies what it needs from `definition`. The first file
 * must be the MF, which has no parent. Returns NULL on failure.
 */
vusim_file *fs_add_file(struct fs *fs, vusim_file *parent, const struct file_definition *definition,
                        struct vusim_error *error);
/*
 * Copies `model` into an empty `fs`, which still needs clearing after a failure. The copy shares
 * the labels and the contents of the model's files, but either may be changed or freed without the
 * other.
 */
bool fs_copy(struct fs *fs, const struct fs *model, struct vusim_error *error);
/* Returns the file whose id or AID forbids a new file with `info` below `parent`, or NULL. */
const vusim_file *fs_rival(const struct fs *fs, const vusim_file *parent,
                           const struct vusim_file_info *info);
vusim_file *fs_file_at_row(const struct fs *fs, int64_t row);
/* Returns the ADF with exactly this AID, or NULL. */
vusim_file *fs_adf(const struct fs *fs, bytes_t aid);
/* Returns the file's index in `fs->files`. */
size_t fs_index_of(const struct fs *fs, const vusim_file *file);

/*
 * The journal uses these to take a file out of the tree and to put it back, which cannot fail. A
 * discarded file stays in memory until fs_free_discarded.
 */
void fs_detach(struct fs *fs, vusim_file *file);
void fs_attach(struct fs *fs, vusim_file *file);
void fs_discard(struct fs *fs, vusim_file *detached);
void fs_free_discarded(struct fs *fs);
/* Makes a label for the file's place. Returns NULL if the FCP is not valid or memory is short. */
const struct file_label *file_make_label(const vusim_file *file, const char *name, bytes_t fcp);
/* Gives the file a label that keeps its id, and returns the old one for the caller to release. */
const struct file_label *fs_swap_label(struct fs *fs, vusim_file *file,
                                       const struct file_label *label);

/* Returns the object with this name, or NULL if there is none. */
struct object *fs_object(const struct fs *fs, const char *name);
/* Returns the object with this name, adding an empty one if needed, or NULL if memory is short. */
struct object *fs_make_object(struct fs *fs, const char *name);
/* These change a file system that is still being built, outside any transaction. They fail if
 * memory is short. */
bool fs_set_object(struct fs *fs, const char *name, bytes_t value);
bool fs_set_label(struct fs *fs, vusim_file *file, const char *name, bytes_t fcp);
bool file_set_content(vusim_file *file, bytes_t content);
/* Returns the value of the object with this name, which is empty if there is no such object. */
bytes_t fs_object_value(const struct fs *fs, const char *name);

/* Frees all files and objects, and leaves `fs` empty. No open transaction may have changed it. */
void fs_clear(struct fs *fs);

/* These return NULL, or an empty span, if there is no such file or record. Records count from 1. */
vusim_file *file_child(const vusim_file *df, uint16_t id);
vusim_file *file_child_by_sfi(const vusim_file *df, uint8_t sfi);
bytes_t file_record(const vusim_file *file, unsigned number);

/*
 * Writes the file's path as traces and faults spell it, such as ADF.USIM/EF.IMSI, and returns
 * `path`. A path that is too long is cut short.
 */
const char *file_path(const vusim_file *file, char path[FILE_PATH_SIZE]);

static inline bytes_t file_content(const vusim_file *file)
{
    return content_bytes(file->original->content);
}

/* Returns the file's own content. Unlike file_content, this is empty for a link. */
static inline bytes_t file_own_content(const vusim_file *file)
{
    return content_bytes(file->content);
}

static inline bytes_t file_encoded_fcp(const vusim_file *file)
{
    return label_of(file->fcp)->encoded_fcp;
}

/* Returns a DF's files by ascending id, without the MF's ADFs. */
static inline struct file_list file_children(const vusim_file *df)
{
    return df->children ? df->children->by_id : (struct file_list){0};
}

static inline bool file_is_link(const vusim_file *file)
{
    return file->original != file;
}

static inline bool file_is_df(const vusim_file *file)
{
    return file->fcp->info.structure == VUSIM_DF;
}

static inline bool file_is_adf(const vusim_file *file)
{
    return file->fcp->info.aid.len > 0;
}

/* Returns the ADF that the file is or lies in, or NULL if there is none. */
static inline const vusim_file *enclosing_adf(const vusim_file *file)
{
    while (file && !file_is_adf(file))
        file = file->parent;
    return file;
}

#endif
