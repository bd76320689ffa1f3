#include "store/cluster_files.h"

#include "files/durable.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <glob.h>
#include <pwd.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LOG_MOST_BYTES = 1 << 20, LOG_TAIL_BYTES = 2048, OPEN_FOLDERS = 8 };

/* The user may change them in postgresql.conf. The socket's folder is relative to `data`. */
static const char SERVER_SETTINGS[] = "\n# vadose\n"
                                      "listen_addresses = ''\n"
                                      "unix_socket_directories = '..'\n"
                                      "cluster_name = 'vadose'\n"
                                      "shared_buffers = 64MB\n"
                                      "dynamic_shared_memory_type = mmap\n"
                                      "max_connections = 40\n"
                                      "min_wal_size = 32MB\n"
                                      "max_wal_size = 192MB\n"
                                      "log_checkpoints = off\n"
                                      "log_min_error_statement = panic\n";

static char *const SERVER_ENVIRONMENT[] = {"PGDATA=" HANDED_FOLDER "/data", "PATH=/usr/bin:/bin",
                                           "LC_ALL=C", "TZ=UTC", NULL};

/* PostgreSQL refuses root. A service's own user keeps its cluster, whoever starts it first. */
static bool choose_user(const char *state, cluster_files *files, error *err)
{
    struct stat owner;
    if ((fstat(files->folder, &owner) == 0 && owner.st_uid != 0) ||
        (stat(state, &owner) == 0 && owner.st_uid != 0)) {
        files->user = owner.st_uid;
        files->group = owner.st_gid;
    } else {
        const struct passwd *account = getpwnam("postgres");
        if (!account && !(account = getpwnam("nobody")))
            return FAIL(err, ERROR_SYSTEM, "there is no user postgres to run the database as");
        files->user = account->pw_uid;
        files->group = account->pw_gid;
    }
    return fchown(files->folder, files->user, files->group) == 0 ||
           FAIL(err, ERROR_SYSTEM, "cannot give %s to the database's user: %s", files->path,
                strerror(errno));
}

bool cluster_files_open(const char *state, cluster_files *files, error *err)
{
    *files = (cluster_files){.folder = -1};
    if (!durable_make_folder(state, err))
        return false;
    snprintf(files->path, sizeof files->path, "%s/postgres", state);
    /* Whoever can enter this folder can connect. */
    if (mkdir(files->path, S_IRWXU) == 0 || errno == EEXIST)
        files->folder = open(files->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (files->folder < 0)
        return FAIL(err, ERROR_SYSTEM, "cannot open the database's folder %s: %s", files->path,
                    strerror(errno));
    return geteuid() != 0 || choose_user(state, files, err);
}

/* The start of a small file, or its end. The text is empty if it cannot be read. */
static void read_text(int folder, const char *name, bool from_end, char *text, size_t size)
{
    ssize_t length = 0;
    int file = openat(folder, name, O_RDONLY | O_CLOEXEC | O_NOFOLLOW);
    if (file >= 0) {
        off_t start = from_end ? lseek(file, 0, SEEK_END) - (off_t)size + 1 : 0;
        length = pread(file, text, size - 1, start > 0 ? start : 0);
        close(file);
    }
    text[length > 0 ? length : 0] = '\0';
}

static int read_number(const cluster_files *files, const char *name)
{
    char text[16];
    read_text(files->folder, name, false, text, sizeof text);
    return (int)strtol(text, NULL, 10);
}

bool cluster_files_blame(const cluster_files *files, const char *action, error *err)
{
    char tail[LOG_TAIL_BYTES];
    read_text(files->folder, "log", true, tail, sizeof tail);
    const char *cause = "it gave no cause; the disk may be full";
    char *rest = NULL;
    for (char *line = strtok_r(tail, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
        if (strstr(line, "FATAL:") || strstr(line, "PANIC:") || strstr(line, "error:"))
            cause = line;
    return FAIL(err, ERROR_SYSTEM, "cannot %s the database in %s: %s", action, files->path, cause);
}

static int open_log(const cluster_files *files)
{
    struct stat status;
    if (fstatat(files->folder, "log", &status, 0) == 0 && status.st_size > LOG_MOST_BYTES)
        renameat(files->folder, "log", files->folder, "log.old");
    int log = openat(files->folder, "log", O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW,
                     S_IRUSR | S_IWUSR);
    if (log >= 0 && files->user && fchown(log, files->user, files->group) != 0) {
        close(log);
        return -1;
    }
    return log;
}

static pid_t start(const cluster_files *files, const char *const *words, bool is_server, error *err)
{
    const program_call call = {.words = words,
                               .version = read_number(files, "data/PG_VERSION"),
                               .environment = SERVER_ENVIRONMENT,
                               .folder = files->folder,
                               .log = open_log(files),
                               .user = files->user,
                               .group = files->group,
                               .outlives_us = is_server};
    if (call.log < 0) {
        error_set(err, ERROR_SYSTEM, "cannot write %s/log: %s", files->path, strerror(errno));
        return -1;
    }
    pid_t child = program_start(&call, err);
    close(call.log);
    return child;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    remove(path);
    return 0;
}

/* What an interrupted initdb has left. */
static void remove_drafts(const cluster_files *files)
{
    char pattern[64];
    snprintf(pattern, sizeof pattern, "/proc/self/fd/%d/draft-*", files->folder);
    glob_t drafts = {0};
    if (glob(pattern, 0, NULL, &drafts) == 0)
        for (size_t i = 0; i < drafts.gl_pathc; i++)
            nftw(drafts.gl_pathv[i], remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    globfree(&drafts);
}

static bool run_initdb(const cluster_files *files, const char *draft, const progress *watcher,
                       error *err)
{
    char target[96];
    snprintf(target, sizeof target, "--pgdata=" HANDED_FOLDER "/%s", draft);
    const char *const words[] = {"initdb",
                                 target,
                                 "--username=vadose",
                                 "--auth=trust",
                                 "--locale=C",
                                 "--encoding=UTF8",
                                 "--data-checksums",
                                 "--no-instructions",
                                 NULL};
    pid_t child = start(files, words, false, err);
    if (child < 0)
        return false;
    int status = -1;
    while (waitpid(child, &status, WNOHANG) == 0) {
        if (!progress_report(watcher, "making the database", 0, err)) {
            kill(-child, SIGKILL);
            return false;
        }
        program_nap();
    }
    return status == 0 || cluster_files_blame(files, "make", err);
}

static bool add_settings(const cluster_files *files, const char *draft)
{
    char name[96];
    snprintf(name, sizeof name, "%s/postgresql.conf", draft);
    int file = openat(files->folder, name, O_WRONLY | O_APPEND | O_CLOEXEC | O_NOFOLLOW);
    if (file < 0)
        return false;
    bool written = dprintf(file, "%s", SERVER_SETTINGS) > 0 && fsync(file) == 0;
    close(file);
    return written;
}

bool cluster_files_create(const cluster_files *files, const progress *watcher, error *err)
{
    if (faccessat(files->folder, "data", F_OK, 0) == 0)
        return true;
    remove_drafts(files);
    /* The children of a killed initdb may still write to its draft. */
    char draft[32];
    snprintf(draft, sizeof draft, "draft-%d", getpid());
    if (!run_initdb(files, draft, watcher, err))
        return false;
    if (add_settings(files, draft) && renameat(files->folder, draft, files->folder, "data") == 0 &&
        fsync(files->folder) == 0)
        return true;
    return FAIL(err, ERROR_SYSTEM, "cannot make the database in %s: %s", files->path,
                strerror(errno));
}

pid_t cluster_files_server(const cluster_files *files)
{
    pid_t server = read_number(files, "data/postmaster.pid");
    char name[48], about[64];
    snprintf(name, sizeof name, "/proc/%d/stat", server);
    read_text(AT_FDCWD, name, false, about, sizeof about);
    if (!strstr(about, " (postgres) ") || strstr(about, ") Z"))
        return 0;
    /* After a power cut the number may be that of another cluster's server. */
    snprintf(name, sizeof name, "/proc/%d/cwd", server);
    struct stat its, ours;
    if (fstatat(files->folder, "data", &ours, 0) != 0)
        return 0;
    if (stat(name, &its) == 0)
        return its.st_dev == ours.st_dev && its.st_ino == ours.st_ino ? server : 0;
    snprintf(name, sizeof name, "/proc/%d", server);
    return stat(name, &its) == 0 && its.st_uid == ours.st_uid ? server : 0;
}

pid_t cluster_files_launch(const cluster_files *files, error *err)
{
    /* PostgreSQL would take any living process with the old number for a rival, and does not start
     * on a lock file that a power cut has emptied. Its shared memory still guards the data. */
    unlinkat(files->folder, "data/postmaster.pid", 0);
    unlinkat(files->folder, ".s.PGSQL.5432.lock", 0);
    return start(files, (const char *const[]){"postgres", NULL}, true, err);
}
