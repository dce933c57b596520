/* `vusim net` makes a control request of its options, and has a card of its own or a served one
 * answer it. Each member of a verb that plays the network is an option: `bad_mac` is --bad-mac. */
#include <errno.h>
#include <stdlib.h>

#include "apdu/error.h"
#include "control_client.h"
#include "document/input.h"
#include "document/terminal_text.h"
#include "document/tree.h"
#include "document/value.h"
#include "fs/store.h"
#include "internal.h"
#include "look.h"
#include "output.h"
#include "request_words.h"
#include "script_list.h"
#include "server/control.h"

#define PRINT "print"
#define CHANGES "changes"
#define APDUS "apdus"
#define SCRIPT "script" /* This option gives the member `apdus` as a file. */

enum {
    VERB_COUNT_MAX = 16,
};

static struct own_option option_of(const struct verb_member *member)
{
    struct own_option option = {.takes_value = member->type != JSON_TRUE};
    snprintf(option.name, sizeof option.name, "%s", member->name);
    for (char *c = option.name; (c = strchr(c, '_'));)
        *c = '-';
    return option;
}

/* Options may stand before the verb, so the list has those of every verb. The member `changes` is
 * given as operands. */
static size_t list_own_options(struct own_option list[OWN_OPTIONS_MAX])
{
    size_t count = 0;
    list[count++] = (struct own_option){PRINT, .takes_value = true};
    list[count++] = (struct own_option){SCRIPT, .takes_value = true};
    const struct verb *verb;
    for (size_t i = 0; (verb = verb_at(i)); i++)
        for (const struct verb_member *member = verb->members; verb->plays_network && member->name;
             member++)
            if (strcmp(member->name, CHANGES) != 0 && count < OWN_OPTIONS_MAX)
                list[count++] = option_of(member);
    return count;
}

static const struct verb *find_verb(const char *word, struct vusim_error *error)
{
    const char *names[VERB_COUNT_MAX];
    size_t count = 0;
    const struct verb *verb;
    for (size_t i = 0; (verb = verb_at(i)) && count < VERB_COUNT_MAX; i++)
        if (verb->plays_network)
            names[count++] = verb->name;
    size_t index;
    if (!word)
        error_set(error, "give a verb, such as challenge");
    else if (!parse_choice(word, names, count, sizeof *names, &index, error))
        error_prefix(error, "the verb");
    else
        return verb_find(word, error);
    return NULL;
}

/* Returns NULL if the verb has no member for the option. */
static const struct verb_member *member_of(const struct verb *verb, const struct own_option *option)
{
    for (const struct verb_member *member = verb->members; member->name; member++)
        if (strcmp(option_of(member).name, option->name) == 0)
            return member;
    return NULL;
}

/* What the command line asks for */
struct order {
    const struct verb *verb;
    json_t *request;
    const char *card_path; /* NULL unless an operand names the card */
    const char *printed;   /* The one member of the reply to print, or NULL for all */
};

/* The caller frees `text`, even after a failure. */
static bool read_text(const char *path, struct blob *text, struct vusim_error *error)
{
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!file)
        return FAIL(error, "%s: %s", path, strerror(errno));
    struct blob bytes = {0};
    bool read = input_read(file, &bytes, error) &&
                input_decode(blob_bytes(bytes), text, &(size_t){0}, error);
    blob_free(&bytes);
    if (file != stdin)
        fclose(file);
    return read || FAIL_IN(error, "%s", path);
}

static bool put_value(struct order *order, const struct verb_member *member, const char *value,
                      struct vusim_error *error)
{
    if (*value == '@' && strcmp(member->name, APDUS) == 0)
        return script_add_to_list(&order->request, APDUS, value + 1, error);
    struct blob text = {0};
    bool has_value = *value != '@' || read_text(value + 1, &text, error);
    if (text.data && has_value) {
        char *end = strchr((char *)text.data, '\0');
        while (end > (char *)text.data && end[-1] == '\n')
            *--end = '\0';
        value = (const char *)text.data;
    }
    if (member->type == JSON_ARRAY)
        add_to_list(&order->request, member->name, value);
    else
        tree_put(&order->request, member->name, json_string(value));
    blob_free(&text);
    return has_value;
}

/* These functions return an exit status, and have printed the mistake if it is not STATUS_OK. */

static int take_option(struct order *order, const struct own_option *option)
{
    const struct verb_member *member = member_of(order->verb, option);
    bool is_print = strcmp(option->name, PRINT) == 0;
    struct vusim_error error;
    if (strcmp(option->name, SCRIPT) == 0 && verb_member_named(order->verb, APDUS))
        return script_add_to_list(&order->request, APDUS, option->value, &error)
                   ? STATUS_OK
                   : report_failure(&error);
    if (!member && !is_print)
        return report_usage(&net_subcommand, "%s takes no --%s", order->verb->name, option->name);
    if (is_print ? order->printed != NULL
                 : member->type != JSON_ARRAY && json_object_get(order->request, member->name))
        return report_usage(&net_subcommand, "give --%s only once", option->name);
    if (is_print)
        order->printed = option->value;
    else if (member->type == JSON_TRUE)
        tree_put(&order->request, member->name, json_true());
    else if (!put_value(order, member, option->value, &error))
        return report_failure(&error);
    return STATUS_OK;
}

static int take_operand(struct order *order, const char *operand)
{
    bool is_change = strchr(operand, '=') && !store_is_database(operand);
    if (is_change && verb_member_named(order->verb, CHANGES))
        add_to_list(&order->request, CHANGES, operand);
    else if (is_change) /* The operand is not shown, as it may be a key. */
        return report_usage(&net_subcommand, "%s takes no KEY=VALUE; a setting goes after --set",
                            order->verb->name);
    else if (order->card_path)
        return report_usage(&net_subcommand, "too many arguments");
    else
        order->card_path = operand;
    return STATUS_OK;
}

static bool check_order(const struct arguments *arguments, const struct order *order,
                        struct vusim_error *error)
{
    const struct verb *verb = order->verb;
    bool has_own_card = order->card_path || (arguments->given & OPTIONS_NEW_CARD);
    int sources = has_own_card + (order->card_path && arguments->profile) +
                  (arguments->control || arguments->card);
    if (!order->request)
        return FAIL(error, "expected UTF-8 text");
    if (sources > 0 && verb->covers_fleet)
        return FAIL(error, "%s needs no card", verb->name);
    if (sources > 1)
        return FAIL(error, "name the card in one way: as CARD, with --profile, or with "
                           "--control and --card");
    if (arguments->card && !arguments->control && !control_default_path())
        return FAIL(error, "--card needs --control, or " CONTROL_VARIABLE);
    if (order->printed && (arguments->given & OPTION_JSON))
        return FAIL(error, "give --print or --json, but not both");
    for (const struct verb_member *member = verb->members; member->name; member++)
        if (member->is_required && !json_object_get(order->request, member->name))
            return FAIL(error, "%s needs --%s", verb->name, option_of(member).name);
    return true;
}

static int make_order(const struct arguments *arguments, struct order *order)
{
    struct vusim_error error;
    order->verb = find_verb(arguments->operands[0], &error);
    if (!order->verb)
        return report_usage(&net_subcommand, "%s", error.message);
    order->request = json_pack("{ss}", "verb", order->verb->name);
    if (arguments->card)
        tree_put(&order->request, "card", json_string(arguments->card));
    int status = STATUS_OK;
    for (size_t i = 1; status == STATUS_OK && i < arguments->operand_count; i++)
        status = take_operand(order, arguments->operands[i]);
    for (size_t i = 0; status == STATUS_OK && i < arguments->own_option_count; i++)
        status = take_option(order, &arguments->own_options[i]);
    if (status == STATUS_OK && !check_order(arguments, order, &error))
        return report_usage(&net_subcommand, "%s", error.message);
    return status;
}

/* These two return the reply for the caller to free, or NULL. */

static json_t *ask_served_card(const char *path, const json_t *request, struct vusim_error *error)
{
    FILE *server = control_connect(path, error);
    if (!server)
        return NULL;
    json_t *reply = control_ask(server, request, error);
    fclose(server);
    return reply;
}

static json_t *ask_own_card(const struct arguments *arguments, const struct order *order,
                            struct vusim_error *error)
{
    const char *esim = json_string_value(json_object_get(order->request, "esim"));
    vusim_card *card = load_copy(arguments, order->card_path, esim, error);
    if (!card)
        return NULL;
    *error = error_no_memory();
    char *text = json_dumps(order->request, JSON_COMPACT);
    const char *answer = text && vusim_request(card, text, error) ? vusim_reply(card, NULL) : NULL;
    json_t *reply = NULL;
    if (answer)
        (void)tree_parse(bytes_of_text(answer), 0, &reply, NULL, error);
    free(text);
    vusim_close(card);
    return reply;
}

/* A text is printed without quotes, and keeps its lines. */
static bool print_item(const json_t *item)
{
    const char *text = json_string_value(item);
    if (!text)
        return print_value(item) && putchar('\n') != EOF;
    do {
        size_t len = strcspn(text, "\n");
        write_for_terminal((bytes_t){(const uint8_t *)text, len}, stdout);
        putchar('\n'); /* print_result sees a failure to write. */
        text += len + (text[len] == '\n');
    } while (*text);
    return true;
}

/* A list has a line for each item. */
static bool print_member(const struct arguments *arguments, json_t *value)
{
    bool printed = json_is_array(value) || print_item(value);
    for (size_t i = 0; printed && i < json_array_size(value); i++)
        printed = print_item(json_array_get(value, i));
    return printed;
}

static int report_missing_member(json_t *reply, const char *name)
{
    struct vusim_error error;
    const char *separator = "it has";
    error_set(&error, "--print: the reply has no '%.100s';", name);
    for (void *pair = json_object_iter(reply); pair; pair = json_object_iter_next(reply, pair)) {
        struct vusim_error so_far = error;
        error_set(&error, "%s%s%s %s", so_far.message, *separator == ',' ? "" : " ", separator,
                  json_object_iter_key(pair));
        separator = ",";
    }
    return report_failure(&error);
}

static int print_reply(const struct arguments *arguments, const struct order *order, json_t *reply)
{
    report_remarks(reply);
    json_object_del(reply, "ok");
    json_object_del(reply, "notes");
    json_object_del(reply, "warnings");
    if (!order->printed)
        return print_result(arguments, json_incref(reply), NULL);
    json_t *value = json_object_get(reply, order->printed);
    return value ? print_result(arguments, json_incref(value), print_member)
                 : report_missing_member(reply, order->printed);
}

static int carry_out(const struct arguments *arguments, const struct order *order)
{
    bool has_own_card =
        order->card_path || (arguments->given & OPTIONS_NEW_CARD) || order->verb->covers_fleet;
    const char *socket = arguments->control ? arguments->control : control_default_path();
    struct vusim_error error;
    json_t *reply = socket && !has_own_card ? ask_served_card(socket, order->request, &error)
                                            : ask_own_card(arguments, order, &error);
    int status = reply ? print_reply(arguments, order, reply) : report_failure(&error);
    json_decref(reply);
    return status;
}

static int net(const struct arguments *arguments)
{
    struct order order = {0};
    int status = make_order(arguments, &order);
    if (status == STATUS_OK)
        status = carry_out(arguments, &order);
    json_decref(order.request);
    return status;
}

const struct subcommand net_subcommand = {
    .name = "net",
    .synopsis = "VERB [CARD] [OPTION]...",
    .summary = "Do the network's part: challenges, SUCIs and updates over the air",
    .details = CARD_OR_PROFILE
    " It is not changed, and --set changes only a copy. Without CARD, --profile or --set, vusim "
    "asks the served card of --control or $VUSIM_CONTROL, and otherwise uses the card 'usim'. A "
    "verb's option reads the value @FILE from that file, and @- from standard input.\n"
    "\n"
    "challenge\tMake an authentication vector, and the APDU that carries it.\n"
    "\n"
    "--rand HEX\tUse this RAND, and not a random one.\n"
    "--sqn N\tUse this SQN, and not the next that the card accepts.\n"
    "--amf HEX\tUse this AMF, and not 8000.\n"
    "--application usim|isim|sim\tMake the challenge for this application.\n"
    "--serving-network MCC-MNC\tDerive K_ASME, XRES* and K_AUSF for this network, and not for the "
    "home network.\n"
    "--bad-mac\tSpoil the MAC, so that the card answers 9862.\n"
    "--stale-sqn\tTake a used SQN, so that the card answers with an AUTS.\n"
    "\n"
    "resync\tCheck an AUTS, and read the card's SQN from it. Both options are required.\n"
    "\n"
    "--rand HEX\tGive the RAND of the challenge that the card refused.\n"
    "--auts HEX\tGive the AUTS, or the card's whole response.\n"
    "\n"
    "suci-key\tMake a home network key for the SUCI, in the forms that the card and Open5GS need.\n"
    "\n"
    "--scheme A|B\tUse this ECIES profile. The default is A.\n"
    "--key-id N\tSet the id by which a SUCI names the key. The default is 1.\n"
    "--private-key KEY\tUse this key, in hex or PEM, and not a new one.\n"
    "\n"
    "deconceal\tRecover the SUPI from a SUCI. This verb takes no card.\n"
    "\n"
    "--suci SUCI\tGive the SUCI in hex, as suci-0-..., or as an NAI. This is required.\n"
    "--private-key KEY\tGive the home network's key, in hex or PEM.\n"
    "\n"
    "ota [KEY=VALUE]...\tMake secured packets that apply these changes over the air, or that carry "
    "a script. They are printed as SMS TPDUs and as ENVELOPEs.\n"
    "\n"
    "--script FILE\tRead the commands from a script for 'vusim apdu'. The name - is standard "
    "input.\n"
    "--apdus HEX\tAdd one command. You may repeat this option.\n"
    "--data HEX\tSend these bytes as the secured data.\n"
    "--show-secrets\tShow the data of commands that write secret files.\n"
    "\n"
    "por\tCheck a proof of receipt, and show the result in it.\n"
    "\n"
    "--response HEX\tGive the ENVELOPE's response, or the SEND SHORT MESSAGE commands. This is "
    "required.\n"
    "\n"
    "The following options are for ota and por. Without them, vusim chooses what the card "
    "accepts.\n"
    "\n"
    "--tar HEX\tAddress this TAR, such as B00001 for the USIM.\n"
    "--spi HEX\tUse these two bytes as the SPI, such as 1619.\n"
    "--key-set N\tUse this key version, from 1 to 15.\n"
    "--algorithm des|aes\tUse this kind of cipher and checksum. The default is des if the keys fit "
    "it.\n"
    "--kic HEX\tSet the header's KIc byte, which names a key version and a cipher.\n"
    "--kid HEX\tSet the header's KID byte, which names a key version and a checksum.\n"
    "--checksum-size N\tUse 4 bytes of an AES-CMAC, or the default of 8.\n"
    "--counter N\tUse this counter in the packet.\n"
    "--expanded\tUse the expanded format, and not the compact one.\n"
    "\n"
    "The following options are for every verb, but deconceal refuses those that name a card.\n"
    "\n"
    "--esim NAME\tUse this profile of an eUICC, named by its ICCID, AID, nickname or name.\n"
    "--print MEMBER\tPrint only this member of the result, such as apdu.",
    .example = "vusim net challenge my.card --print apdu",
    .options = OPTIONS_NEW_CARD | OPTION_CONTROL | OPTION_CARD | OPTION_JSON,
    .operands_max = OPERANDS_UNLIMITED,
    .list_own_options = list_own_options,
    .run = net,
};
