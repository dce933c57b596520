/* This is the interface for applets, which follows Java Card's model. An applet that is built
 * against this header works with every later vusim.
 *
 * Each command is one transaction. If its handler answers with an error, or the card file cannot be
 * written, the runtime undoes the command's changes to files, objects and the channel's selection.
 *
 * Pointers to a channel and to files are valid until the applet's function returns. Bytes that the
 * card returns are valid only until the applet's next write. Structures that the card returns may
 * gain members at their end. Members named `reserved` must be zero, and must not be read. */
#ifndef VUSIM_APPLET_H
#define VUSIM_APPLET_H

#include <vusim.h>

#ifdef __cplusplus
extern "C" {
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wshadow" /* some functions are named as their structures are */
#endif
#pragma GCC visibility push(default)

typedef struct vusim_channel vusim_channel;
typedef struct vusim_file vusim_file;

/* A status word that starts with 62, 63, 90, 91, 9E or 9F says that the command was done. Any other
 * status word is an error. */
typedef uint16_t vusim_sw;

/* These are the common status words of TS 102 221 §10.2.1. */
enum {
    VUSIM_SW_OK = 0x9000,
    VUSIM_SW_TRIES_LEFT = 0x63C0, /* Add the number of tries, up to 15. */
    VUSIM_SW_MEMORY_PROBLEM = 0x6581,
    VUSIM_SW_WRONG_LENGTH = 0x6700,
    VUSIM_SW_SECURITY_NOT_SATISFIED = 0x6982,
    VUSIM_SW_BLOCKED = 0x6983,
    VUSIM_SW_DATA_INVALIDATED = 0x6984,
    VUSIM_SW_CONDITIONS_NOT_SATISFIED = 0x6985,
    VUSIM_SW_INCORRECT_DATA = 0x6A80,
    VUSIM_SW_FUNCTION_NOT_SUPPORTED = 0x6A81,
    VUSIM_SW_FILE_NOT_FOUND = 0x6A82,
    VUSIM_SW_RECORD_NOT_FOUND = 0x6A83,
    VUSIM_SW_NOT_ENOUGH_MEMORY = 0x6A84,
    VUSIM_SW_INCORRECT_P1_P2 = 0x6A86,
    VUSIM_SW_DATA_NOT_FOUND = 0x6A88,
    VUSIM_SW_INS_NOT_SUPPORTED = 0x6D00,
    VUSIM_SW_CLASS_NOT_SUPPORTED = 0x6E00,
    VUSIM_SW_TECHNICAL_PROBLEM = 0x6F00,
    VUSIM_SW_TOOLKIT_BUSY = 0x9300,
};

/* Applets and their commands */

struct vusim_command {
    uint8_t cla, ins, p1, p2;
    struct vusim_bytes data;
    size_t le; /* This is 1 to 256. It is also 256 if the command has no Le. */
    bool has_le;
};

/* A buffer collects output. A function that finds too little room in it sets `overflow`. */
struct vusim_buffer {
    uint8_t *data;
    size_t len, capacity;
    bool overflow;
    void *reserved;
};

/* Appends the bytes if they all fit. A response that has overflowed becomes 6F00. */
void vusim_buffer_put(struct vusim_buffer *buffer, struct vusim_bytes bytes);

/* The next three functions read and write BER-TLV objects with tags of up to three bytes, such as
 * 0x9F70. A value points into the bytes that were read. Pass NULL for a tag or a value that is not
 * wanted.
 *
 * vusim_tlv_next takes the first object off `rest`. If `rest` is empty or starts with a malformed
 * object, the function returns false and leaves `rest` as it is. */
bool vusim_tlv_next(struct vusim_bytes *rest, uint32_t *tag, struct vusim_bytes *value);
/* Finds the first object with a tag. It does not look inside other objects. */
bool vusim_tlv_find(struct vusim_bytes objects, uint32_t tag, struct vusim_bytes *value);
/* Appends an object, or sets `overflow` if it does not fit or its tag is 0 or too long. This writes
 * the toolkit's COMPREHENSION-TLV too. */
void vusim_tlv_put(struct vusim_buffer *buffer, uint32_t tag, struct vusim_bytes value);

/* A class is the class byte without its logical channel (TS 102 221 §10.1.1). */
enum vusim_class {
    VUSIM_CLASS_ISO = 0x00,
    VUSIM_CLASS_UICC = 0x80,
    VUSIM_CLASS_GSM = 0xA0,
};

/* An instruction names the largest ISO 7816-3 case that it takes. A command may always come without
 * its data, so the handler checks the length. */
enum vusim_case {
    VUSIM_CASE_1 = 1, /* no data */
    VUSIM_CASE_2,     /* response data */
    VUSIM_CASE_3,     /* command data */
    VUSIM_CASE_4,     /* both */
};

/* These bits say which data of an instruction traces mask. If a command opens a secret file, traces
 * mask both its data and its response. */
enum vusim_secrets {
    VUSIM_NO_SECRET = 0,
    VUSIM_SECRET_COMMAND = 1,
    VUSIM_SECRET_RESPONSE = 2,
};

/* A handler carries out one command. It appends any response data to `rsp`, and returns the status
 * word. */
typedef vusim_sw vusim_process(vusim_channel *channel, const struct vusim_command *cmd,
                               struct vusim_buffer *rsp);

struct vusim_instruction {
    uint8_t cla; /* a vusim_class */
    uint8_t ins;
    uint8_t iso_case; /* a vusim_case */
    uint8_t secrets;  /* vusim_secrets */
    const char *name; /* up to 40 printable ASCII characters */
    vusim_process *process;
};

enum vusim_applet_kind {
    /* The terminal selects the applet by its AID. */
    VUSIM_APPLET_PLAIN,
    /* The applet is selected together with each ADF whose name starts with the applet's AID. */
    VUSIM_APPLET_OF_ADF,
    /* The applet has no AID. On any channel, it gets the commands that the selected applet
     * lacks. */
    VUSIM_APPLET_PLATFORM,
    /* The applet runs only as the instances that INSTALL or a profile makes of it. Each instance
     * has its own AID, objects and transient memory. A plain applet can have such instances too. */
    VUSIM_APPLET_MODULE,
};

/* These are the kinds of toolkit event (TS 102 223). Later versions may add kinds. */
enum vusim_toolkit_kind {
    /* Every applet gets this event. The card has just emptied its queue of proactive commands. */
    VUSIM_TERMINAL_PROFILE,
    /* This event goes to the applet that sent the proactive command. */
    VUSIM_TERMINAL_RESPONSE,
    /* The card offers an envelope to one applet after another, until one takes it. That applet may
     * give response data. */
    VUSIM_ENVELOPE,
    /* This event goes to the instance that has the TAR of a command packet (TS 102 225), once the
     * packet has passed the card's checks. `data` is the packet's data in the clear, and the
     * response goes into the proof of receipt. An error undoes the applet's changes, but the
     * packet's counter stays spent. */
    VUSIM_SMS_PP,
    /* These four events go only to an applet that has asked for them through vusim/toolkit.h. For
     * the first three, `data` holds the objects inside the envelope. */
    VUSIM_MENU_SELECTION,
    VUSIM_EVENT_DOWNLOAD,
    VUSIM_TIMER_EXPIRATION,
    VUSIM_STATUS,
};

struct vusim_toolkit_event {
    enum vusim_toolkit_kind kind;
    struct vusim_bytes data; /* of the APDU */
    /* The next three members are set for a terminal response. */
    struct vusim_bytes command; /* the proactive command, as it was sent */
    uint8_t result;             /* the general result (§8.12) */
    uint8_t type;               /* the type of that command (§9.4) */
    /* This is the applet's own number for the menu entry or the timer. For an event download, it is
     * the event's code (§8.25). */
    unsigned number;
};

/* This number names the layouts of vusim_applet and vusim_instruction. They gain members only at
 * their end and under a new number, and a later vusim still reads the earlier layouts. */
#define VUSIM_APPLET_ABI 2

struct vusim_applet {
    unsigned abi; /* VUSIM_APPLET_ABI */
    enum vusim_applet_kind kind;
    const char *name;                             /* up to 16 letters, digits, - and _ */
    struct vusim_bytes aid;                       /* 5 to 16 bytes */
    const struct vusim_instruction *instructions; /* ends with one that has no name; or NULL */
    size_t transient_size;                        /* up to 16 KiB */

    /* The five functions that follow are optional.
     *
     * `install` creates the applet's objects if they are missing, and checks them otherwise. The
     * card calls it for each instance: at INSTALL, when the applet is added, and when the card's
     * memory is replaced by one that it has not seen. Its changes are kept whole or not at all,
     * even if it calls vusim_commit.
     *
     * `select` may refuse the selection with an error. A reset does not call `deselect`. */
    vusim_sw (*install)(vusim_channel *channel);
    vusim_sw (*select)(vusim_channel *channel);
    void (*deselect)(vusim_channel *channel);
    /* While this returns false, the card answers as if the applet had no instructions. */
    bool (*is_available)(const vusim_channel *channel);
    /* This gets the toolkit's events on the basic channel, whether or not the applet is selected.
     * It answers as a handler does. To let an event pass, it changes nothing and returns
     * VUSIM_SW_FUNCTION_NOT_SUPPORTED. */
    vusim_sw (*toolkit)(vusim_channel *channel, const struct vusim_toolkit_event *event,
                        struct vusim_buffer *rsp);

    /* The members from here on came with ABI 2, and are all optional. */

    /* While the applet is selected, this gets the commands that `instructions` lacks, in any class.
     * The card keeps SELECT by AID, MANAGE CHANNEL, GET RESPONSE and the four toolkit commands for
     * itself. Traces mask the data of these commands and of their responses. */
    vusim_process *process;
    /* Writes the answer to SELECT, of up to 256 bytes, after `select` has agreed. The default is a
     * template 6F with the AID. */
    void (*fci)(vusim_channel *channel, struct vusim_buffer *rsp);
    size_t session_size; /* The size of vusim_session_memory, up to 16 KiB */
    /* An applet whose responses may be longer than 256 bytes gives their largest size here, up to
     * 32 KiB. The card sends such a response in parts, by 61xx and GET RESPONSE. */
    size_t response_size;
    /* The applet uses the secure channel of its security domain. While it is selected, the card
     * answers INITIALIZE UPDATE and EXTERNAL AUTHENTICATE, unwraps each command and wraps its
     * response. A handler still gets commands outside a channel, so it asks vusim_security_level.
     */
    bool uses_secure_channel;
};

/* Adds an applet to the card, and runs its `install`. The card session goes on. The applet and all
 * that it points to must stay unchanged until the card is closed. Several cards may share one
 * applet. */
bool vusim_add_applet(vusim_card *card, const struct vusim_applet *applet,
                      struct vusim_error *error);

/* The library does not define this function. A shared object for `--applet` defines it, and vusim
 * calls it for each card so that it can add its applets. */
bool vusim_plugin_init(vusim_card *card, struct vusim_error *error);

/* These return the running instance's AID, and the value of C9 in its install parameters. An applet
 * that was not installed from a module has its own `aid`, and no parameters. */
struct vusim_bytes vusim_instance_aid(const vusim_channel *channel);
struct vusim_bytes vusim_install_parameters(const vusim_channel *channel);

/* These are the bits of GlobalPlatform's security level. */
enum {
    VUSIM_C_MAC = 0x01,
    VUSIM_C_DECRYPTION = 0x02,
    VUSIM_R_MAC = 0x10,
    VUSIM_R_ENCRYPTION = 0x20,
    VUSIM_AUTHENTICATED = 0x80,
};

/* Returns the level of the secure channel through which the command in progress came, or 0 if it
 * came through none. A command of a script that came over the air has VUSIM_AUTHENTICATED alone. */
unsigned vusim_security_level(const vusim_channel *channel);

/* Says why the command in progress is refused, or what else a tester should know. Traces show the
 * note even if the command is undone. Any character but printable ASCII becomes a question mark. */
__attribute__((__format__(__printf__, 2, 3))) void vusim_note(vusim_channel *channel,
                                                              const char *format, ...);

/* Memory */

/* Returns the running applet's `transient_size` bytes for this channel. Deselection and a reset
 * zero them. A platform applet has one such area for all channels. SUSPEND UICC saves the bytes,
 * and another process may resume the card, so they must hold no pointers. */
void *vusim_transient(vusim_channel *channel);
/* Returns the running applet's `session_size` bytes, or NULL if that size is 0. They are like its
 * transient memory, but all channels and events share them, and only a reset zeroes them. */
void *vusim_session_memory(vusim_channel *channel);

/* These read and write an object, which is a named, persistent value of up to 512 KiB that no
 * command can reach. An absent object is the same as an empty one. Each added applet and each
 * instance has its own names. A name has up to 24 letters, digits, dots, hyphens and
 * underscores. */
struct vusim_bytes vusim_object_read(const vusim_channel *channel, const char *name);
vusim_sw vusim_object_write(vusim_channel *channel, const char *name, struct vusim_bytes value);

/* Makes the command's changes so far durable, whatever the handler answers later. If they cannot be
 * stored, it undoes them and returns an error. */
vusim_sw vusim_commit(vusim_channel *channel);

/* Says whether the card will send a response of `len` bytes. If it will not, T=0 asks for the
 * command again with another Le. Transient memory is not undone then, so call this function before
 * changing that memory. */
bool vusim_le_suits(const vusim_channel *channel, size_t len);

/* Files
 *
 * If an instance's install parameters have an access domain (TS 102 226 §8.2.1.3.2.5), the
 * functions that find, check, open or write a file answer 6982 where that domain lacks the right.
 */

/* The structures are bits, so that a command can name all those that it works on. */
enum vusim_structure {
    VUSIM_DF = 1,
    VUSIM_TRANSPARENT = 2,
    VUSIM_LINEAR = 4,
    VUSIM_CYCLIC = 8,
    VUSIM_BER_TLV = 16,
};

/* These are the states of TS 102 221 table 11.7b, in order of severity. */
enum vusim_life_cycle {
    VUSIM_ACTIVATED,
    VUSIM_DEACTIVATED,
    VUSIM_TERMINATED,
};

struct vusim_file_info {
    enum vusim_structure structure;
    uint16_t id;
    uint8_t sfi; /* 0 for none */
    uint8_t record_length, record_count;
    struct vusim_bytes aid; /* empty unless the file is an ADF */
    enum vusim_life_cycle life_cycle;
    bool usable_while_deactivated;
};

/* These are the ways to name a file. The values are SELECT's P1 (TS 102 221 table 11.1). */
enum vusim_reference {
    VUSIM_BY_ID = 0x00,
    VUSIM_CHILD_DF = 0x01,
    VUSIM_PARENT_DF = 0x03,
    VUSIM_PATH_FROM_MF = 0x08,
    VUSIM_PATH_FROM_DF = 0x09,
};

/* Finds a file as SELECT would, but leaves the channel's selection as it is. It does not check the
 * file's access rule. */
vusim_sw vusim_file_find(const vusim_channel *channel, enum vusim_reference how,
                         struct vusim_bytes reference, vusim_file **file);
/* Finds a file by the ids that lead to it from an ADF, whatever the terminal has selected. `aid`
 * may be the start of the ADF's name, or empty for the MF. The terminal's rights do not count. */
vusim_sw vusim_file_find_in(const vusim_channel *channel, struct vusim_bytes aid,
                            struct vusim_bytes path, vusim_file **file);

/* These are the bits of the access mode byte (ISO/IEC 7816-4). */
enum vusim_access {
    /* This is for a command that has no bit, and that a rule names by its instruction code. */
    VUSIM_ACCESS_BY_INSTRUCTION = 0x00,

    VUSIM_ACCESS_READ = 0x01, /* of an EF */
    VUSIM_ACCESS_UPDATE = 0x02,

    VUSIM_ACCESS_DELETE_CHILD = 0x01, /* of a DF */
    VUSIM_ACCESS_CREATE_EF = 0x02,
    VUSIM_ACCESS_CREATE_DF = 0x04,

    VUSIM_ACCESS_DEACTIVATE = 0x08, /* of either */
    VUSIM_ACCESS_ACTIVATE = 0x10,
    VUSIM_ACCESS_TERMINATE = 0x20,
    VUSIM_ACCESS_DELETE = 0x40,
};

/* Checks that the file's life cycle and its rule let the command in progress have `access`. */
vusim_sw vusim_file_check(vusim_channel *channel, const vusim_file *file, enum vusim_access access);

/* Gives the EF that a terminal's command works on. That is the current EF if `sfi` is 0. Otherwise
 * it is the EF with that SFI, which becomes the current one. The EF must have one of `structures`,
 * and pass vusim_file_check. */
vusim_sw vusim_file_open(vusim_channel *channel, uint8_t sfi, unsigned structures,
                         enum vusim_access access, vusim_file **file);

const struct vusim_file_info *vusim_file_info(const vusim_file *file);
vusim_file *vusim_file_parent(const vusim_file *file); /* NULL for the MF */
/* Returns one of a DF's files, which count from 0 by ascending id and include no ADFs. Returns NULL
 * if `index` is past the last. */
vusim_file *vusim_file_child(const vusim_file *df, size_t index);
/* Returns the most severe state among the file, the file that it links to, and the DFs above either
 * of them. */
enum vusim_life_cycle vusim_file_life_cycle(const vusim_file *file);

/* These read and write a file's content, in which records lie end to end, record 1 first. */
struct vusim_bytes vusim_file_content(const vusim_file *file);
vusim_sw vusim_file_write(vusim_channel *channel, vusim_file *file, size_t offset,
                          struct vusim_bytes data);
/* Drops a cyclic file's oldest record and makes `record` its record 1. */
vusim_sw vusim_file_push(vusim_channel *channel, vusim_file *file, struct vusim_bytes record);

/* Selection */

struct vusim_selection {
    vusim_file *df;
    vusim_file *ef;  /* may be NULL */
    vusim_file *adf; /* of the active application; may be NULL */
    uint8_t record;  /* the record pointer; 0 when it is not set */
};

const struct vusim_selection *vusim_selection(const vusim_channel *channel);
/* Selects the file. This fails if the file is not shareable and another channel has it selected. */
vusim_sw vusim_select_file(vusim_channel *channel, vusim_file *file);
void vusim_select_record(vusim_channel *channel, uint8_t record);

/* Proactive commands
 *
 * Each command is a whole D0 object of up to 255 bytes (TS 102 223 §6.6). */

/* Queues the command for the terminal to fetch, unless the command in progress is undone. Returns
 * 6A80 if the command is malformed, 6985 if the terminal has not offered it, and 9300 if 16
 * commands are waiting. */
vusim_sw vusim_proactive_send(vusim_channel *channel, struct vusim_bytes command);
/* Says whether a TERMINAL PROFILE of this card session has offered the command. */
bool vusim_proactive_is_offered(const vusim_channel *channel, struct vusim_bytes command);

/* PINs, by key reference (TS 102 221 table 9.3) */

#define VUSIM_PIN_SIZE 8

enum vusim_key {
    VUSIM_PIN1 = 0x01,
    VUSIM_ADM1 = 0x0A,
    VUSIM_UNIVERSAL_PIN = 0x11,
    VUSIM_PIN2 = 0x81,
    /* Add this to a PIN's key reference to name that PIN's unblock key. */
    VUSIM_PUK = 0x100,
};

struct vusim_pin_status {
    uint8_t tries;
    bool enabled;
    bool satisfied; /* verified in this card session, or disabled and not replaced */
    uint8_t reserved[13];
};

vusim_sw vusim_pin_status(const vusim_channel *channel, unsigned key,
                          struct vusim_pin_status *status);
/* Verifies a PIN. Before it compares the value, it spends a try and commits that together with the
 * command's changes so far. */
vusim_sw vusim_pin_check(vusim_channel *channel, unsigned key, const uint8_t value[VUSIM_PIN_SIZE]);

#pragma GCC visibility pop
#ifdef __cplusplus
#pragma GCC diagnostic pop
}
#endif
#endif
