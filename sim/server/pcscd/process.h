/* These functions prepare a child process before it becomes another program. They set errno when
 * they fail. */
#ifndef SERVER_PCSCD_PROCESS_H
#define SERVER_PCSCD_PROCESS_H

#include <stdbool.h>
#include <sys/types.h>

/* Asks for a signal when `parent` ends, even by SIGKILL. A later change of user undoes this. */
bool die_with(pid_t parent, int signal_number);

/* pcscd insists on this folder. It writes its pid file there if it may, and binds its socket there
 * unless it is handed one. */
#define PCSCD_RUN_FOLDER "/run/pcscd"

enum isolation {
    ISOLATION_FAILED,       /* the process is root, and could change a system pcscd's files */
    ISOLATION_UNPRIVILEGED, /* it sees the system's folders, as a user other than root */
    ISOLATION_NAMESPACE,    /* it has `run_folder` as PCSCD_RUN_FOLDER, and sees no USB devices */
};

/* Returns as fork does. The child is kept from a system pcscd's files and USB readers, as far as
 * the system allows. With ISOLATION_FAILED, the child's errno tells why it could not leave root. */
pid_t fork_isolated(const char *run_folder, enum isolation *isolation);

#endif
