/* The card's persistent memory: a tree of files and a set of named objects, all held in RAM.
 * fs/journal.h changes it; fs/store.h keeps it in a card file. */
#ifndef FS_FS_H
#define FS_FS_H

#include "fs/fcp.h"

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
    size_t count, capacity; /* 0, or a power of two */
};

struct vusim_file {
    int64_t row; /* its key in a card file; a parent's is lower */
    char *name;
    bool secret;
    struct blob encoded_fcp;
    struct fcp fcp;       /* points into encoded_fcp */
    struct blob content;  /* empty for a link */
    vusim_file *original; /* itself, unless it is a link */
    vusim_file *parent;
    struct file_list children; /* by id, without the ADFs */
    vusim_file **buckets;      /* of those, as many as that list has room for */
    vusim_file *next_in_bucket;
    bool detached;
    vusim_file *next_discarded;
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
    bool lacks_log; /* The card file was copied or moved without the log of its latest changes. */
};

struct file_definition {
    int64_t row; /* 0 for the next one */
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
/* After its encoded_fcp has been replaced by another valid one */
void fs_reread_fcp(struct fs *fs, vusim_file *file);

/* NULL if there is none. */
struct object *fs_object(const struct fs *fs, const char *name);
/* Adds an empty one if there is none; NULL if memory is short. */
struct object *fs_make_object(struct fs *fs, const char *name);
/* These two change a file system that is still being built, outside any transaction. They fail if
 * memory is short. */
bool fs_set_object(struct fs *fs, const char *name, bytes_t value);
bool fs_set_fcp(struct fs *fs, vusim_file *file, bytes_t fcp); /* which must keep the file's id */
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
    return blob_bytes(file->original->content);
}

static inline bool file_is_link(const vusim_file *file)
{
    return file->original != file;
}

static inline bool file_is_df(const vusim_file *file)
{
    return file->fcp.info.structure == VUSIM_DF;
}

static inline bool file_is_adf(const vusim_file *file)
{
    return file->fcp.info.aid.len > 0;
}

#endif
