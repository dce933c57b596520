/* `null_card PORT [DATABASE]` is the floor that vusim is measured against. It is a vpcd card that
 * answers every command with 9000, as cheaply as it can, but it is linked with all of vusim's
 * libraries. With a database, it first makes one bare commit for each UPDATE BINARY and
 * AUTHENTICATE. */
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "apdu/command.h"

enum {
    GET_ATR = 0x04,
};

static bool receive(int peer, void *data, size_t len)
{
    return recv(peer, data, len, MSG_WAITALL) == (ssize_t)len;
}

static bool reply(int peer, const uint8_t *frame, size_t len)
{
    return send(peer, frame, len, MSG_NOSIGNAL) == (ssize_t)len;
}

static bool turn_on(int peer, int option)
{
    return setsockopt(peer, IPPROTO_TCP, option, &(int){1}, sizeof(int)) == 0;
}

static bool answer_frame(int peer, sqlite3_stmt *update)
{
    static const uint8_t atr[] = {0, 2, 0x3B, 0x00};
    static const uint8_t ok[] = {0, 2, 0x90, 0x00};
    static uint8_t payload[UINT16_MAX];
    uint16_t header;
    /* vpcd 0.8 sends the payload only once the length is acknowledged. */
    if (!receive(peer, &header, sizeof header) || !turn_on(peer, TCP_QUICKACK) ||
        !receive(peer, payload, ntohs(header)))
        return false;
    if (ntohs(header) <= 1)
        return payload[0] != GET_ATR || reply(peer, atr, sizeof atr);
    if (update && (payload[1] == INS_UPDATE_BINARY || payload[1] == INS_AUTHENTICATE) &&
        (sqlite3_step(update) != SQLITE_DONE || sqlite3_reset(update) != SQLITE_OK))
        return false;
    return reply(peer, ok, sizeof ok);
}

/* With the settings of a card file */
static bool open_database(const char *path, sqlite3 **db, sqlite3_stmt **update)
{
    return sqlite3_open(path, db) == SQLITE_OK &&
           sqlite3_exec(*db,
                        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                        "CREATE TABLE counter (n); INSERT INTO counter VALUES (0)",
                        NULL, NULL, NULL) == SQLITE_OK &&
           sqlite3_prepare_v2(*db, "UPDATE counter SET n = n + 1", -1, update, NULL) == SQLITE_OK;
}

static int dial(const char *port)
{
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)strtoul(port, NULL, 10)),
                                  .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    int peer = socket(AF_INET, SOCK_STREAM, 0);
    bool is_open = peer >= 0 && connect(peer, (struct sockaddr *)&address, sizeof address) == 0 &&
                   turn_on(peer, TCP_NODELAY);
    return is_open ? peer : -1;
}

int main(int argc, char **argv)
{
    sqlite3 *db = NULL;
    sqlite3_stmt *update = NULL;
    int peer = argc < 2 || (argc > 2 && !open_database(argv[2], &db, &update)) ? -1 : dial(argv[1]);
    if (peer < 0)
        fputs("null_card: cannot start; give a port that listens, and a new database\n", stderr);
    while (peer >= 0 && answer_frame(peer, update))
        continue;
    sqlite3_finalize(update);
    sqlite3_close(db);
    return peer < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
