/* The card's persistent memory: a tree of files and a set of named objects, all held in RAM.
 * fs/journal.h changes it; fs/store.h keeps it in a card file. */
#ifndef FS_FS_H
#define FS_FS_H

#include "fs/shared.h"

enum {
    FILE_COUNT_MAX = 8192,
    OBJECT_SIZE_MAX = 512 << 10,
    FILE_PATH_SIZE = 1024,
    FILE_OVERHEAD = 32, /* the memory that a file takes besides its content */
};

/* Bytes on the heap. */
struct blob {
    uint8_t *data;
    size_t len;
};

static inline bytes_t blob_bytes(struct blob blob)
{
    return (bytes_t){blob.data, blob.len};
}

bool blob_copy(bytes_t bytes, struct blob *blob);
/* Wipes the bytes first, as they may be keys. */
void blob_free(struct blob *blob);

struct file_list {
    vusim_file **items;
    size_t count, capacity;
};

/* The files in a DF, without the MF's ADFs */
struct children {
    struct file_list by_id; /* Its capacity is a power of two. */
    vusim_file **buckets;   /* A hash table by id, with as many buckets as that capacity */
};

/* A card has hundreds of these, so all that copies of the card can share lies elsewhere. */
struct vusim_file {
    uint32_t row; /* Its key in a card file. A parent's row is lower. */
    bool secret;
    bool detached;    /* It is not in the tree, as it was deleted or its creation was undone. */
    bool is_in_block; /* It lies in the `block` of its file system, and is freed with that. */
    const char *name; /* This and `fcp` point into the file's label (fs/shared.h). */
    const struct fcp *fcp;
    const struct content *content; /* Empty for a link */
    vusim_file *original;          /* The file itself, unless it is a link */
    vusim_file *parent;
    struct children *children; /* NULL until a DF has had a file */
    vusim_file *next;          /* The next file of its bucket, or the next that was discarded */
};

struct object {
    struct object *next;
    struct blob value;
    char name[];
};

struct fs {
    vusim_file *mf;
    struct file_list files; /* by row */
    struct file_list adfs;  /* by row */
    size_t memory_used;
    vusim_file *discarded; /* kept until nothing points to them */
    struct object *objects;
    vusim_file *block; /* The files that fs_copy made, in one allocation; or NULL */
    bool lacks_log; /* The card file was copied or moved without the log of its latest changes. */
};

struct file_definition {
    int64_t row; /* 0 for the next one */
    /* Another card's file, whose name, FCP and content the new one shares in place of those below
     */
    const vusim_file *model;
    const char *name;
    bool secret;
    bytes_t fcp, content;
    vusim_file *original; /* for a link */
    /* As another card has it. Such a file, like one with a `row`, need not keep to TS 102 221 §8.3,
     * only differ from its siblings. */
    bool foreign;
};

/* Adds a file outside any transaction. The first is the MF, which has no parent. */
vusim_file *fs_add_file(struct fs *fs, vusim_file *parent, const struct file_definition *definition,
                        struct vusim_error *error);
/* Fills an empty `fs`, which still needs clearing after a failure. The copy shares the labels and
 * the contents of the model's files, but either may be changed or freed without the other. */
bool fs_copy(struct fs *fs, const struct fs *model, struct vusim_error *error);
/* The file whose id or AID keeps one with `info` from standing below `parent`; or NULL. */
const vusim_file *fs_rival(const struct fs *fs, const vusim_file *parent,
                           const struct vusim_file_info *info);
vusim_file *fs_file_at_row(const struct fs *fs, int64_t row);
/* The ADF with just this AID; or NULL. */
vusim_file *fs_adf(const struct fs *fs, bytes_t aid);
/* Its place in `fs->files` */
size_t fs_index_of(const struct fs *fs, const vusim_file *file);

/* For the journal. A file that was detached can always be attached again. */
void fs_detach(struct fs *fs, vusim_file *file);
void fs_attach(struct fs *fs, vusim_file *file);
void fs_discard(struct fs *fs, vusim_file *detached);
void fs_free_discarded(struct fs *fs);
/* Makes a label for the file's place. Returns NULL if the FCP is not valid or memory is short. */
const struct file_label *file_make_label(const vusim_file *file, const char *name, bytes_t fcp);
/* Gives the file a label that keeps its id, and returns the old one for the caller to release. */
const struct file_label *fs_swap_label(struct fs *fs, vusim_file *file,
                                       const struct file_label *label);

/* NULL if there is none. */
struct object *fs_object(const struct fs *fs, const char *name);
/* Adds an empty one if there is none; NULL if memory is short. */
struct object *fs_make_object(struct fs *fs, const char *name);
/* These change a file system that is still being built, outside any transaction. They fail if
 * memory is short. */
bool fs_set_object(struct fs *fs, const char *name, bytes_t value);
bool fs_set_label(struct fs *fs, vusim_file *file, const char *name, bytes_t fcp);
bool file_set_content(vusim_file *file, bytes_t content);
/* Empty if there is none. */
bytes_t fs_object_value(const struct fs *fs, const char *name);

/* Frees everything. No open transaction may have changed `fs`. */
void fs_clear(struct fs *fs);

/* These return NULL, or no bytes, if there is no such thing. */
vusim_file *file_child(const vusim_file *df, uint16_t id);
vusim_file *file_child_by_sfi(const vusim_file *df, uint8_t sfi);
bytes_t file_record(const vusim_file *file, unsigned number);

/* Its names from below the MF, as traces and faults have it. A longer one is cut short. */
const char *file_path(const vusim_file *file, char path[FILE_PATH_SIZE]);

static inline bytes_t file_content(const vusim_file *file)
{
    return content_bytes(file->original->content);
}

/* Unlike file_content, this is empty for a link. */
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

#endif
