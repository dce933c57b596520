#include <signal.h>

#include "apdu/error.h"
#include "control_client.h"
#include "document/terminal_text.h"
#include "document/tree.h"
#include "document/yaml_text.h"
#include "output.h"
#include "request_words.h"
#include "server/control.h"

/* `words` starts with the verb. */
static bool make_request(json_t **request, const struct arguments *arguments,
                         const char *const *words, struct vusim_error *error)
{
    if (!*words)
        return FAIL(error, "give a verb, such as status");
    const struct verb *verb = verb_find(*words, error);
    if (!verb)
        return FAIL_IN(error, "the verb");
    *request = json_pack("{ss}", "verb", *words);
    if (arguments->card)
        tree_put(request, "card", json_string(arguments->card));
    if (arguments->esim)
        tree_put(request, "esim", json_string(arguments->esim));
    if (arguments->given & OPTION_SHOW_SECRETS)
        tree_put(request, "show_secrets", json_true());
    return put_operands(request, verb, words + 1, error) &&
           (*request || FAIL(error, "expected UTF-8 text"));
}

/* A lone text is printed as it is, for a shell to take, except for its control characters. */
static bool print_plainly(const struct arguments *arguments, json_t *result)
{
    json_t *value = json_object_get(result, "value");
    json_t *shown = value ? value : result;
    const char *text = json_string_value(shown);
    json_object_del(result, "ok");
    if (json_is_object(shown) || json_is_array(shown))
        return json_object_size(result) == 0 || yaml_write(shown, stdout, &(struct vusim_error){0});
    bool is_plain = text != NULL;
    for (const char *c = text; is_plain && *c; c++)
        is_plain = (unsigned char)*c >= ' ';
    return (is_plain ? write_for_terminal(bytes_of_text(text), stdout) : print_value(shown)) &&
           putchar('\n') != EOF;
}

/* The reply is printed only if it has the start of a capture. */
static int print_events(FILE *server, json_t *reply)
{
    bool printed =
        !json_object_get(reply, "capture") || (print_value(reply) && putchar('\n') != EOF);
    signal(SIGPIPE, SIG_DFL);
    fputs("vusim: watching\n", stderr);
    for (json_t *event; printed && (event = control_read(server)); json_decref(event))
        printed = print_value(event) && putchar('\n') != EOF && fflush(stdout) == 0;
    return STATUS_OK; /* main sees a failure to print */
}

static int converse(const struct arguments *arguments, const char *path, const json_t *request)
{
    struct vusim_error error;
    const struct verb *verb =
        verb_find(json_string_value(json_object_get(request, "verb")), &error);
    FILE *server = control_connect(path, &error);
    if (!server)
        return report_failure(&error);
    json_t *reply = control_ask(server, request, &error);
    int status;
    if (!reply) {
        status = report_failure(&error);
    } else if (strcmp(verb->name, "watch") == 0) {
        status = print_events(server, reply);
    } else {
        bool changes_list = json_object_get(request, "add") || json_object_get(request, "clear");
        bool changes_card =
            json_object_get(request, "changes") || json_object_get(request, "profile");
        report_remarks(reply);
        if ((changes_list || changes_card) && !verb->plays_network &&
            !(arguments->given & OPTION_JSON))
            json_object_clear(reply);
        status = print_result(arguments, json_incref(reply), print_plainly);
    }
    json_decref(reply);
    fclose(server);
    return status;
}

static bool is_verb(const char *word)
{
    return word && verb_find(word, &(struct vusim_error){0});
}

/* As far as the words tell, for the sake of the message if one is mistyped */
static bool starts_with_path(const char *const *words, bool has_default)
{
    if (is_verb(words[0]))
        return !has_default && is_verb(words[1]);
    return words[0] && (!has_default || is_verb(words[1]) || strchr(words[0], '/'));
}

static int ctl(const struct arguments *arguments)
{
    struct vusim_error error;
    const char *const *words = arguments->operands;
    const char *path = control_default_path();
    bool has_default = path != NULL;
    if (starts_with_path(words, has_default))
        path = *words++;
    else if (!has_default)
        return report_usage(arguments->subcommand,
                            "give the control socket before the verb, or set " CONTROL_VARIABLE);

    json_t *request = NULL;
    int status = make_request(&request, arguments, words, &error)
                     ? converse(arguments, path, request)
                     : report_usage(arguments->subcommand, "%s", error.message);
    json_decref(request);
    return status;
}

const struct subcommand ctl_subcommand = {
    .name = "ctl",
    .synopsis = "[PATH] VERB [ARGUMENT]... [OPTION]...",
    .summary = "Steer a card that is being served",
    .details =
        "PATH is the socket that --control has opened. Without PATH, vusim uses $VUSIM_CONTROL, "
        "which 'vusim run' sets.\n"
        "\n"
        "status\tList the cards, with their readers, snapshots and faults.\n"
        "remove\tPull the card out of its reader.\n"
        "insert [original] [profile=P] [KEY=VALUE]...\tPut the card back. With a profile or "
        "changes, insert a new card that lives in memory. 'insert original' brings the first card "
        "back.\n"
        "reset\tReset the card.\n"
        "get [KEY]\tPrint a setting, service.NAME or FILE[:RECORD][:FIELD]. Without KEY, print a "
        "summary.\n"
        "set KEY=VALUE...\tChange such keys. If one change fails, none is made.\n"
        "euicc [profile=P] [esim=NAME] [enable|disable|delete] [KEY=VALUE]...\tInstall the profile "
        "P on an eUICC, change the profile NAME, or list the profiles. KEY is as for set, or is "
        "name, provider, nickname, class, icon, policy_rules, owner, notifications, aid or "
        "other_metadata.\n"
        "snapshot NAME\tRemember the card as it is.\n"
        "restore NAME\tBring the card back to that snapshot.\n"
        "fault [clear|from_profile] [KEY=VALUE]...\tAdd a fault, or list the faults. 'fault clear' "
        "ends them, and 'fault from_profile' goes back to those of the profile. The keys command, "
        "file, channel, function, segment, nth and times say when a fault strikes. The keys "
        "status, data, error, delay_ms and action say what it does. An action is mute, drop, "
        "remove, full_memory, fail_commit, power_loss_before_commit or power_loss_after_commit.\n"
        "toolkit [clear] [COMMAND [KEY=VALUE]...]\tQueue a proactive command, or list those that "
        "wait. 'toolkit clear' drops them. COMMAND is hex, or refresh, display_text, get_input, "
        "set_up_menu, select_item, send_short_message, provide_local_information, "
        "set_up_event_list, poll_interval or polling_off.\n"
        "network [clear|none] [PLMN [KEY=VALUE]...]...\tPut these networks around the modem of "
        "--at, and tell where it registers. 'network clear' forgets them, and 'network none' "
        "leaves no coverage. The keys are technology (gsm, umts, lte or nr), area, cell, signal, "
        "name, short_name, reject, authentication (wrong_key, stale_sqn or none), tmsi and "
        "equivalent.\n"
        "sms text=TEXT|data=HEX [from=SENDER] [class=N] [smsc=NUMBER]\tDeliver a short message to "
        "the modem of --at.\n"
        "sms tpdu=HEX|tpdus=HEX...\tDeliver one or several finished TPDUs, such as packets over "
        "the air.\n"
        "sms report=REFERENCE [status=N]\tDeliver a status report for a message that was sent.\n"
        "session [terminal=reader|modem|control]\tShow the selected application and file, the open "
        "channels and the verified keys.\n"
        "transmit apdu=HEX\tSend an APDU, in a card session of its own.\n"
        "find file=NAME\tPrint the whole path of a file.\n"
        "report [clear]\tList the commands and files that were used, and the refusals. 'report "
        "clear' also starts the count anew.\n"
        "watch [text] [capture]\tPrint each exchange and event as a line of JSON. The two words "
        "add the trace's text and the bytes for a capture.\n"
        "sync\tWait until every event so far has been sent.\n"
        "challenge, resync, suci-key, deconceal, ota, por [MEMBER=VALUE]...\tDo the network's "
        "part, as 'vusim net --help' explains. An option such as --key-id 2 is written key_id=2 "
        "here.",
    .example = "vusim ctl card.sock fault command=READ_BINARY file=EF.IMSI status=6F00 times=1",
    .options = OPTION_CARD | OPTION_ESIM | OPTION_JSON | OPTION_SHOW_SECRETS,
    .operands_max = OPERANDS_UNLIMITED,
    .run = ctl,
};
