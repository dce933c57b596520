#include "apdu/cat_facilities.h"

enum {
    GET_READER_STATUS = 0x33,
    LSI_COMMAND = 0x79,

    ACCESS_TECHNOLOGIES = 0x0E,
    ALL_NETWORK_MEASUREMENTS = 0x10,
    EVENT_ACCESS_TECHNOLOGIES = 0x14,
};

/* §5.2: it widens only what the terminal offers for a single technology. */
static const struct cat_facility several_technologies = {"multiple access technologies", 0, 25, 8};

/* TS 102 223 §9.4 */
const struct cat_facility cat_commands[] = {
    {"REFRESH", CAT_REFRESH, 3, 8},
    {"MORE TIME", CAT_MORE_TIME, 3, 4},
    {"POLL INTERVAL", CAT_POLL_INTERVAL, 3, 6},
    {"POLLING OFF", CAT_POLLING_OFF, 3, 7},
    {"SET UP EVENT LIST", CAT_SET_UP_EVENT_LIST, 5, 1},
    {"SET UP CALL", 0x10, 4, 5},
    {"SEND SS", 0x11, 4, 3},
    {"SEND USSD", 0x12, 4, 4},
    {"SEND SHORT MESSAGE", CAT_SEND_SHORT_MESSAGE, 4, 2},
    {"SEND DTMF", 0x14, 9, 2},
    {"LAUNCH BROWSER", 0x15, 9, 7},
    {"GEOGRAPHICAL LOCATION REQUEST", 0x16, 30, 6},
    {"PLAY TONE", 0x20, 3, 5},
    {"DISPLAY TEXT", CAT_DISPLAY_TEXT, 3, 1},
    {"GET INKEY", 0x22, 3, 2},
    {"GET INPUT", CAT_GET_INPUT, 3, 3},
    {"SELECT ITEM", CAT_SELECT_ITEM, 4, 1},
    {"SET UP MENU", CAT_SET_UP_MENU, 4, 6},
    {"PROVIDE LOCAL INFORMATION", CAT_PROVIDE_LOCAL_INFORMATION, 4, 7},
    {"TIMER MANAGEMENT", CAT_TIMER_MANAGEMENT, 8, 1},
    {"SET UP IDLE MODE TEXT", 0x28, 8, 5},
    {"PERFORM CARD APDU", 0x30, 7, 3},
    {"POWER ON CARD", 0x31, 7, 1},
    {"POWER OFF CARD", 0x32, 7, 2},
    {"GET READER STATUS", GET_READER_STATUS, 7, 4},
    {"RUN AT COMMAND", 0x34, 8, 6},
    {"LANGUAGE NOTIFICATION", 0x35, 9, 6},
    {"OPEN CHANNEL", 0x40, 12, 1},
    {"CLOSE CHANNEL", 0x41, 12, 2},
    {"RECEIVE DATA", 0x42, 12, 3},
    {"SEND DATA", 0x43, 12, 4},
    {"GET CHANNEL STATUS", 0x44, 12, 5},
    {"SERVICE SEARCH", 0x45, 12, 6},
    {"GET SERVICE INFORMATION", 0x46, 12, 7},
    {"DECLARE SERVICE", 0x47, 12, 8},
    {"SET FRAMES", 0x50, 23, 1},
    {"GET FRAMES STATUS", 0x51, 23, 2},
    {"RETRIEVE MULTIMEDIA MESSAGE", 0x60, 22, 6},
    {"SUBMIT MULTIMEDIA MESSAGE", 0x61, 22, 7},
    {"DISPLAY MULTIMEDIA MESSAGE", 0x62, 22, 8},
    {"ACTIVATE", 0x70, 30, 5},
    {"CONTACTLESS STATE CHANGED", 0x71, 31, 1},
    {"COMMAND CONTAINER", 0x72, 31, 8},
    {"ENCAPSULATED SESSION CONTROL", 0x73, 31, 8},
    {"LSI COMMAND", LSI_COMMAND, 35, 5},
    {0},
};

/* §8.6, and TS 31.111 §8.6 */
static const struct cat_facility refresh_modes[] = {
    {"init_and_full_file_change", CAT_INIT_AND_FULL_FILE_CHANGE, 0, 0},
    {"file_change", CAT_FILE_CHANGE, 0, 0},
    {"init_and_file_change", CAT_INIT_AND_FILE_CHANGE, 0, 0},
    {"init", CAT_INIT, 0, 0},
    {"uicc_reset", CAT_UICC_RESET, 0, 0},
    {"application_reset", CAT_APPLICATION_RESET, 0, 0},
    {"session_reset", CAT_SESSION_RESET, 0, 0},
    {"steering_of_roaming", CAT_STEERING_OF_ROAMING, 30, 4},
    {"steering_of_roaming_wlan", CAT_STEERING_OF_ROAMING_WLAN, 30, 8},
    {"profile_state_change", CAT_PROFILE_STATE_CHANGE, 34, 6},
    {"application_update", CAT_APPLICATION_UPDATE, 35, 4},
    {0},
};

static const struct cat_facility local_information[] = {
    {"location", 0x00, 0, 0},
    {"imei", 0x01, 0, 0},
    {"network_measurements", 0x02, 4, 8},
    {"date_time", 0x03, 8, 3},
    {"language", 0x04, 9, 4},
    {"timing_advance", 0x05, 9, 5},
    {"access_technology", 0x06, 9, 8},
    {"esn", 0x07, 18, 5},
    {"imeisv", 0x08, 18, 7},
    {"search_mode", 0x09, 18, 8},
    {"battery", 0x0A, 22, 2},
    {"meid", 0x0B, 23, 6},
    {"wsid", 0x0C, 30, 2},
    {"broadcast_network", 0x0D, 30, 7},
    {"access_technologies", ACCESS_TECHNOLOGIES, 9, 8},
    {"locations", 0x0F, 0, 0},
    {"all_network_measurements", ALL_NETWORK_MEASUREMENTS, 4, 8},
    {"csg_list", 0x11, 31, 2},
    {"henb_address", 0x12, 32, 2},
    {"henb_macrocells", 0x13, 32, 3},
    {"wlan_identifier", 0x14, 33, 8},
    {"slices", 0x15, 36, 4},
    {"cag_list", 0x16, 36, 7},
    {"rejected_slices", 0x17, 37, 1},
    {"radio_access_technologies", 0x1A, 33, 5},
    {0},
};

/* §8.25 */
const struct cat_facility cat_events[] = {
    {"mt_call", 0x00, 5, 2},
    {"call_connected", 0x01, 5, 3},
    {"call_disconnected", 0x02, 5, 4},
    {"location_status", 0x03, 5, 5},
    {"user_activity", 0x04, 5, 6},
    {"idle_screen", 0x05, 5, 7},
    {"card_reader_status", 0x06, 5, 8},
    {"language_selection", 0x07, 6, 1},
    {"browser_termination", 0x08, 6, 2},
    {"data_available", 0x09, 6, 3},
    {"channel_status", 0x0A, 6, 4},
    {"access_technology", 0x0B, 6, 5},
    {"display_parameters", 0x0C, 6, 6},
    {"local_connection", 0x0D, 6, 7},
    {"network_search_mode", 0x0E, 6, 8},
    {"browsing_status", 0x0F, 25, 1},
    {"frames_information", 0x10, 25, 3},
    {"wlan_access_status", 0x11, 25, 4},
    {"network_rejection", 0x12, 25, 5},
    {"hci_connectivity", 0x13, 25, 6},
    {"access_technologies", EVENT_ACCESS_TECHNOLOGIES, 6, 5},
    {"csg_cell_selection", 0x15, 26, 1},
    {"contactless_state", 0x16, 26, 2},
    {"ims_registration", 0x17, 31, 7},
    {"ims_data", 0x18, 31, 6},
    {"profile_container", 0x19, 31, 8},
    {"secured_profile_container", 0x1B, 32, 6},
    {"poll_interval", 0x1C, 33, 3},
    {"data_connection_status", 0x1D, 35, 2},
    {"cag_cell_selection", 0x1E, 36, 7},
    {"slices_status", 0x1F, 36, 8},
    {0},
};

static const struct {
    uint8_t type;
    const struct cat_facility *qualifiers;
} variants[] = {
    {CAT_REFRESH, refresh_modes},
    {CAT_PROVIDE_LOCAL_INFORMATION, local_information},
    {CAT_TIMER_MANAGEMENT, (const struct cat_facility[]){{"current_value", 0x02, 8, 2}, {0}}},
    {GET_READER_STATUS, (const struct cat_facility[]){{"reader_identifier", 0x01, 7, 5}, {0}}},
    {LSI_COMMAND, (const struct cat_facility[]){{"platform_reset", 0x01, 35, 6}, {0}}},
};

/* Bits that offer the same as the first of their row, for another kind of network */
static const struct {
    uint8_t byte, bit;
} equivalents[][4] = {
    {{4, 8}, {9, 3}, {23, 7}},            /* network measurements */
    {{9, 5}, {34, 5}, {39, 1}},           /* timing advance */
    {{25, 4}, {33, 6}},                   /* WLAN access status */
    {{25, 5}, {25, 7}, {36, 2}, {36, 6}}, /* network rejection */
    {{35, 2}, {35, 3}, {36, 1}},          /* data connection status */
};

const struct cat_facility *cat_facility(const struct cat_facility *table, uint8_t code)
{
    for (; table && table->name; table++)
        if (table->code == code)
            return table;
    return NULL;
}

const struct cat_facility *cat_qualifiers(uint8_t type)
{
    for (size_t i = 0; i < COUNT_OF(variants); i++)
        if (variants[i].type == type)
            return variants[i].qualifiers;
    return NULL;
}

static bool has_bit(bytes_t profile, uint8_t byte, uint8_t bit)
{
    return byte > 0 && byte <= profile.len && profile.data[byte - 1] >> (bit - 1) & 1;
}

static bool offers(bytes_t profile, const struct cat_facility *facility)
{
    bool offered = has_bit(profile, facility->byte, facility->bit);
    for (size_t row = 0; row < COUNT_OF(equivalents); row++)
        if (equivalents[row][0].byte == facility->byte && equivalents[row][0].bit == facility->bit)
            for (size_t i = 1; i < COUNT_OF(*equivalents); i++)
                offered |= has_bit(profile, equivalents[row][i].byte, equivalents[row][i].bit);
    return offered;
}

bool cat_offers_commands(bytes_t profile)
{
    for (const struct cat_facility *command = cat_commands; command->name; command++)
        if (offers(profile, command))
            return true;
    return false;
}

/* No terminal can offer what the standard lacks, but one that gives results says so (§6.7). */
const char *cat_missing_facility(bytes_t profile, const struct cat_message *command)
{
    static const struct cat_facility results = {"command results", 0, 2, 1};
    const struct cat_facility *needed =
        cat_facility(cat_qualifiers(command->type), command->qualifier);
    if (!needed || needed->byte == 0)
        needed = cat_facility(cat_commands, command->type);
    if (!needed)
        needed = &results;
    if (!offers(profile, needed))
        return needed->name;

    bool needs_several = command->type == CAT_PROVIDE_LOCAL_INFORMATION &&
                         command->qualifier >= ACCESS_TECHNOLOGIES &&
                         command->qualifier <= ALL_NETWORK_MEASUREMENTS;
    bytes_t events = NO_BYTES;
    if (command->type == CAT_SET_UP_EVENT_LIST)
        cat_find(command->objects, CAT_EVENT_LIST, &events);
    for (size_t i = 0; i < events.len; i++) {
        needed = cat_facility(cat_events, events.data[i]);
        if (needed && !offers(profile, needed))
            return needed->name;
        needs_several |= events.data[i] == EVENT_ACCESS_TECHNOLOGIES;
    }
    return needs_several && !offers(profile, &several_technologies) ? several_technologies.name
                                                                    : NULL;
}

static void offer(const struct cat_facility *table, uint8_t profile[CAT_PROFILE_SIZE])
{
    for (; table->name; table++)
        if (table->byte > 0)
            profile[table->byte - 1] |= (uint8_t)(1U << (table->bit - 1));
}

size_t cat_offer_everything(uint8_t profile[CAT_PROFILE_SIZE])
{
    /* With the further bits that §5.2 gives to GET INKEY, SET UP CALL, DISPLAY TEXT and network
     * measurements, and those for a title in REFRESH and for several technologies */
    static const uint8_t others[CAT_PROFILE_SIZE] = {0x3F, 0xE1,        [7] = 0x48,
                                                     0x05, [22] = 0x08, [24] = 0x80};
    memcpy(profile, others, sizeof others);
    offer(cat_commands, profile);
    offer(cat_events, profile);
    for (size_t i = 0; i < COUNT_OF(variants); i++)
        offer(variants[i].qualifiers, profile);
    return CAT_PROFILE_SIZE;
}
