#include "server/pcscd/system.h"

#include <errno.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "server/pcscd/pcscd.h"

#define DRIVER_KEY "LIBPATH"
#define PID_FILE "/run/pcscd/pcscd.pid"
#define SYSTEMD_FOLDER "/run/systemd/system" /* as in sd_booted(3) */
#define BLANKS " \t\r\n\""

static bool names_vpcd_driver(char *line)
{
    char *rest;
    const char *key = strtok_r(line, BLANKS, &rest);
    const char *path = key ? strtok_r(NULL, BLANKS, &rest) : NULL;
    /* A package that is removed but not purged leaves its file, and takes the driver. */
    return path && strcmp(key, DRIVER_KEY) == 0 && strstr(path, "vpcd") && access(path, F_OK) == 0;
}

static bool configures_vpcd(const char *path)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    bool found = false;
    for (char line[PATH_MAX]; !found && fgets(line, sizeof line, file);)
        found = names_vpcd_driver(line);
    fclose(file);
    return found;
}

static bool has_vpcd(const char *pattern)
{
    glob_t files = {0};
    bool found = false;
    if (glob(pattern, 0, NULL, &files) == 0)
        for (size_t i = 0; !found && i < files.gl_pathc; i++)
            found = configures_vpcd(files.gl_pathv[i]);
    globfree(&files);
    return found;
}

static bool is_running(void)
{
    FILE *file = fopen(PID_FILE, "re");
    if (!file)
        return false;
    char text[sizeof "2147483647"];
    long pid = fgets(text, sizeof text, file) ? strtol(text, NULL, 10) : 0;
    fclose(file);
    return pid > 0 && pid <= INT_MAX && (kill((pid_t)pid, 0) == 0 || errno == EPERM);
}

const char *system_pcscd_remedy(void)
{
    if (!pcscd_find((char[PATH_MAX]){0}))
        return "pcscd is missing: install the packages pcscd and vsmartcard-vpcd";
    if (!has_vpcd("/etc/reader.conf.d/*") && !has_vpcd("/usr/local/etc/reader.conf.d/*"))
        return "pcscd has no vpcd in /etc/reader.conf.d: install the package vsmartcard-vpcd, and "
               "restart pcscd";
    if (is_running())
        return "pcscd runs without it: restart pcscd, and check that /etc/reader.conf.d has "
               "vsmartcard-vpcd's port";
    return access(SYSTEMD_FOLDER, F_OK) == 0
               ? "pcscd is not running: start it with 'sudo systemctl start pcscd'"
               : "pcscd is not running: start it with 'sudo pcscd'";
}
