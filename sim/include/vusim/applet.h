/* The applet interface, after Java Card's model. An applet that is built against this header works
 * with every later vusim.
 *
 * Each command is one transaction. If its handler answers with an error, or the card file cannot be
 * written, the runtime undoes the command's changes to files, objects and the channel's selection.
 *
 * A channel and its files are valid until the applet's function returns; bytes that the card gives
 * only until the next write. Structures that the card gives may gain members at their end. Members
 * named `reserved` must be zero, and must not be read. */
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

/* A status word. Those that start with 62, 63, 90, 91, 9E or 9F say that the command was done. */
typedef uint16_t vusim_sw;

/* The common ones of TS 102 221 §10.2.1 */
enum {
    VUSIM_SW_OK = 0x9000,
    VUSIM_SW_TRIES_LEFT = 0x63C0, /* plus their count, up to 15 */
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
    size_t le; /* 1 to 256; also 256 if there is none */
    bool has_le;
};

/* Room for output. A writer that runs out of it sets `overflow`. */
struct vusim_buffer {
    uint8_t *data;
    size_t len, capacity;
    bool overflow;
    void *reserved;
};

/* Appends the bytes if they all fit. A response that has overflowed becomes 6F00. */
void vusim_buffer_put(struct vusim_buffer *buffer, struct vusim_bytes bytes);

/* These three read and write BER-TLV objects with tags of up to three bytes, such as 0x9F70. A
 * value points into the bytes that were read. Pass NULL for a tag or a value that is not wanted.
 * vusim_tlv_next takes the first object from `rest`. It
 * returns false, and leaves `rest` as it is, at the end and at an object that is malformed. */
bool vusim_tlv_next(struct vusim_bytes *rest, uint32_t *tag, struct vusim_bytes *value);
/* Finds the first object with a tag. It does not look inside other objects. */
bool vusim_tlv_find(struct vusim_bytes objects, uint32_t tag, struct vusim_bytes *value);
/* Appends an object, or sets `overflow` if it does not fit or its tag is 0 or too long. This writes
 * the toolkit's COMPREHENSION-TLV too. */
void vusim_tlv_put(struct vusim_buffer *buffer, uint32_t tag, struct vusim_bytes value);

/* The class byte without its logical channel (TS 102 221 §10.1.1) */
enum vusim_class {
    VUSIM_CLASS_ISO = 0x00,
    VUSIM_CLASS_UICC = 0x80,
    VUSIM_CLASS_GSM = 0xA0,
};

/* The largest ISO 7816-3 case that an instruction takes; its data may always be absent. */
enum vusim_case {
    VUSIM_CASE_1 = 1, /* no data */
    VUSIM_CASE_2,     /* response data */
    VUSIM_CASE_3,     /* command data */
    VUSIM_CASE_4,     /* both */
};

/* Bits for what traces mask. A command that opens a secret file is masked both ways. */
enum vusim_secrets {
    VUSIM_NO_SECRET = 0,
    VUSIM_SECRET_COMMAND = 1,
    VUSIM_SECRET_RESPONSE = 2,
};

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
    /* Selected by its AID. */
    VUSIM_APPLET_PLAIN,
    /* Selected with each ADF whose name starts with its AID. */
    VUSIM_APPLET_OF_ADF,
    /* Has no AID. Gets, on any channel, the commands that the selected applet lacks. */
    VUSIM_APPLET_PLATFORM,
    /* Runs only as the instances that INSTALL or a profile makes of it, each with an AID, objects
     * and transient memory of its own. A plain applet can have such instances too. */
    VUSIM_APPLET_MODULE,
};

/* What the terminal tells the card's toolkit (TS 102 223). Later versions may add kinds. */
enum vusim_toolkit_kind {
    /* For every applet. The queue of proactive commands is empty again. */
    VUSIM_TERMINAL_PROFILE,
    /* For the applet that sent the command. */
    VUSIM_TERMINAL_RESPONSE,
    /* For one applet after another, until one takes it. It may have response data. */
    VUSIM_ENVELOPE,
    /* For the instance that has the TAR of a command packet (TS 102 225), once the packet has
     * passed the card's checks. `data` is the packet's data in the clear, and the response goes
     * into the proof of receipt. An error undoes the applet's changes, but the packet counts. */
    VUSIM_SMS_PP,
    /* These four go only to an applet that has asked for them through vusim/toolkit.h. The `data`
     * of the first three is the objects inside the envelope. */
    VUSIM_MENU_SELECTION,
    VUSIM_EVENT_DOWNLOAD,
    VUSIM_TIMER_EXPIRATION,
    VUSIM_STATUS,
};

struct vusim_toolkit_event {
    enum vusim_toolkit_kind kind;
    struct vusim_bytes data; /* of the APDU */
    /* Of a terminal response */
    struct vusim_bytes command; /* as it was sent */
    uint8_t result;             /* the general one (§8.12) */
    uint8_t type;               /* of the command (§9.4) */
    /* The applet's own number of the menu entry or the timer, or else the event's code (§8.25) */
    unsigned number;
};

/* Names the layout of vusim_applet and of vusim_instruction. Either gains members only at its end
 * and under a new number, and a later vusim still reads the earlier layouts. */
#define VUSIM_APPLET_ABI 2

struct vusim_applet {
    unsigned abi; /* VUSIM_APPLET_ABI */
    enum vusim_applet_kind kind;
    const char *name;                             /* up to 16 letters, digits, - and _ */
    struct vusim_bytes aid;                       /* 5 to 16 bytes */
    const struct vusim_instruction *instructions; /* ends with one that has no name; or NULL */
    size_t transient_size;                        /* up to 16 KiB */

    /* All optional. `install` creates the applet's objects if they are missing, and else checks
     * them. It runs for each instance: at INSTALL, when the applet is added, and when the card gets
     * a memory that it has not seen. It is done whole or not at all, even if it calls vusim_commit.
     * A reset calls no `deselect`. */
    vusim_sw (*install)(vusim_channel *channel);
    vusim_sw (*select)(vusim_channel *channel);
    void (*deselect)(vusim_channel *channel);
    /* While this is false, the card answers as if it had none of the applet's instructions. */
    bool (*is_available)(const vusim_channel *channel);
    /* Runs on the basic channel, whether or not the applet is selected, and answers as a handler
     * does; or VUSIM_SW_FUNCTION_NOT_SUPPORTED, with nothing changed, to let the event pass. */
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
    /* The most that a handler may answer, up to 32 KiB, if that is more than 256 bytes. The card
     * sends a longer response in parts, by 61xx and GET RESPONSE. */
    size_t response_size;
    /* The applet uses the secure channel of its security domain. While it is selected, the card
     * answers INITIALIZE UPDATE and EXTERNAL AUTHENTICATE, unwraps each command and wraps its
     * response. A handler still gets commands outside a channel, so it asks vusim_security_level.
     */
    bool uses_secure_channel;
};

/* Gives the card an applet until it is closed, and runs its `install`. The card session goes on.
 * The applet and all it points to must stay as they are for that long; cards may share them. */
bool vusim_add_applet(vusim_card *card, const struct vusim_applet *applet,
                      struct vusim_error *error);

/* Not in the library: a file for `--applet` defines it, to add its applets to each card. */
bool vusim_plugin_init(vusim_card *card, struct vusim_error *error);

/* The running instance's AID, and the value of C9 in its install parameters. An applet that was
 * not installed from a module has its own `aid`, and no parameters. */
struct vusim_bytes vusim_instance_aid(const vusim_channel *channel);
struct vusim_bytes vusim_install_parameters(const vusim_channel *channel);

/* The bits of GlobalPlatform's security level */
enum {
    VUSIM_C_MAC = 0x01,
    VUSIM_C_DECRYPTION = 0x02,
    VUSIM_R_MAC = 0x10,
    VUSIM_R_ENCRYPTION = 0x20,
    VUSIM_AUTHENTICATED = 0x80,
};

/* The level of the secure channel through which the command in progress came, or 0 if it came
 * through none. A command of a script that came over the air has VUSIM_AUTHENTICATED alone. */
unsigned vusim_security_level(const vusim_channel *channel);

/* Says why the command in progress is refused, or what else a tester should know. Traces show the
 * note even if the command is undone. Any character but printable ASCII becomes a question mark. */
__attribute__((__format__(__printf__, 2, 3))) void vusim_note(vusim_channel *channel,
                                                              const char *format, ...);

/* Memory */

/* The running applet's `transient_size` bytes for this channel, zeroed on deselection and reset.
 * A platform applet has one such area for all channels. It outlives the process while the card is
 * suspended, so it must hold no pointers. */
void *vusim_transient(vusim_channel *channel);
/* The running applet's `session_size` bytes. They are like its transient memory, but all channels
 * and events share them, and only a reset zeroes them. A size of 0 gives NULL. */
void *vusim_session_memory(vusim_channel *channel);

/* Persistent objects of up to 512 KiB, which no command can reach. An absent object is an empty
 * one. Each added applet and instance has names of its own, of up to 24 letters, digits and . - _
 */
struct vusim_bytes vusim_object_read(const vusim_channel *channel, const char *name);
vusim_sw vusim_object_write(vusim_channel *channel, const char *name, struct vusim_bytes value);

/* Makes the command's changes so far durable, whatever it answers later; or else undoes them. */
vusim_sw vusim_commit(vusim_channel *channel);

/* Whether a response of `len` bytes will go out. If not, T=0 asks for the command again with
 * another Le, and transient memory is not undone. */
bool vusim_le_suits(const vusim_channel *channel, size_t len);

/* Files
 *
 * If an instance's install parameters have an access domain (TS 102 226 §8.2.1.3.2.5), the
 * functions that find, check, open or write a file answer 6982 where that domain lacks the right.
 */

/* Bits, so that a command can name all the structures that it works on. */
enum vusim_structure {
    VUSIM_DF = 1,
    VUSIM_TRANSPARENT = 2,
    VUSIM_LINEAR = 4,
    VUSIM_CYCLIC = 8,
    VUSIM_BER_TLV = 16,
};

/* TS 102 221 table 11.7b, in order of severity */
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

/* The values are SELECT's P1 (TS 102 221 table 11.1). */
enum vusim_reference {
    VUSIM_BY_ID = 0x00,
    VUSIM_CHILD_DF = 0x01,
    VUSIM_PARENT_DF = 0x03,
    VUSIM_PATH_FROM_MF = 0x08,
    VUSIM_PATH_FROM_DF = 0x09,
};

/* Finds a file from the channel's selection, which stays as it is. Checks no access rule. */
vusim_sw vusim_file_find(const vusim_channel *channel, enum vusim_reference how,
                         struct vusim_bytes reference, vusim_file **file);
/* Finds a file by the ids that lead to it from an ADF, whatever the terminal has selected. `aid`
 * may be the start of the ADF's name, or empty for the MF. The terminal's rights do not count. */
vusim_sw vusim_file_find_in(const vusim_channel *channel, struct vusim_bytes aid,
                            struct vusim_bytes path, vusim_file **file);

/* The bits of the access mode byte (ISO/IEC 7816-4) */
enum vusim_access {
    /* For commands that have no bit, and that a rule names by their instruction code */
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

/* Whether the file's life cycle and its rule let the command in progress have `access`. */
vusim_sw vusim_file_check(vusim_channel *channel, const vusim_file *file, enum vusim_access access);

/* The EF that a terminal's command works on: the current one, or with `sfi` not 0 the one that
 * this makes current. It must have one of `structures`, and pass vusim_file_check. */
vusim_sw vusim_file_open(vusim_channel *channel, uint8_t sfi, unsigned structures,
                         enum vusim_access access, vusim_file **file);

const struct vusim_file_info *vusim_file_info(const vusim_file *file);
vusim_file *vusim_file_parent(const vusim_file *file); /* NULL for the MF */
/* A DF's files by ascending id, without ADFs; NULL past the last. */
vusim_file *vusim_file_child(const vusim_file *df, size_t index);
/* The worst of its own, that of the file that it links to, and that of the DFs above them. */
enum vusim_life_cycle vusim_file_life_cycle(const vusim_file *file);

/* Records lie end to end, record 1 first. */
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
/* Fails if the file is not shareable and another channel has it selected. */
vusim_sw vusim_select_file(vusim_channel *channel, vusim_file *file);
void vusim_select_record(vusim_channel *channel, uint8_t record);

/* Proactive commands: each a whole D0 object of up to 255 bytes (TS 102 223 §6.6) */

/* Queues the command for the terminal to fetch, unless the command in progress is undone. Answers
 * 6A80 if it is malformed, 6985 if it is not offered, and 9300 if 16 are waiting. */
vusim_sw vusim_proactive_send(vusim_channel *channel, struct vusim_bytes command);
/* Whether a TERMINAL PROFILE of this card session has offered it. */
bool vusim_proactive_is_offered(const vusim_channel *channel, struct vusim_bytes command);

/* PINs, by key reference (TS 102 221 table 9.3) */

#define VUSIM_PIN_SIZE 8

enum vusim_key {
    VUSIM_PIN1 = 0x01,
    VUSIM_ADM1 = 0x0A,
    VUSIM_UNIVERSAL_PIN = 0x11,
    VUSIM_PIN2 = 0x81,
    /* Added to a PIN's reference, names its unblock key. */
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
/* Spends a try, and commits that with the command's changes so far, before it compares. */
vusim_sw vusim_pin_check(vusim_channel *channel, unsigned key, const uint8_t value[VUSIM_PIN_SIZE]);

#pragma GCC visibility pop
#ifdef __cplusplus
#pragma GCC diagnostic pop
}
#endif
#endif
