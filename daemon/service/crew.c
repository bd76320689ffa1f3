#include "service/crew.h"

#include "files/clock.h"
#include "log/log.h"
#include "service/signals.h"
#include "store/programs.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* In the order of their turns with `once`, which end before the host's. */
static const duty *const DUTIES[CREW_SIZE] = {&reader_duty, &worker_duty, &courier_duty,
                                              &reporter_duty, &host_duty};
static const double RESTART_SECONDS = 0.25, LONGEST_RESTART_SECONDS = 5, FIRST_SCAN_SECONDS = 2;
static const double GRACE_SECONDS = 1, KILL_SECONDS = 0.4, LONGEST_EXCUSE_SECONDS = 60;

/* Unlike 1, this is no status that a library or a sanitizer would end the process with. */
enum { EXIT_GAVE_UP = 70 };

struct crew_memory {
    child_slate slates[CREW_SIZE];
    _Atomic double hold_until;
};

bool crew_begin(crew *team, const site_config *site, const char *address, bool once, error *err)
{
    void *shared =
        mmap(NULL, sizeof *team->shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    *team = (crew){.site = site, .address = address, .once = once, .tended_at = clock_seconds()};
    if (shared == MAP_FAILED)
        return FAIL_MEMORY(err);
    team->shared = shared;
    return true;
}

static _Noreturn void become_child(const crew *team, int index, pid_t supervisor)
{
    child self = {.site = team->site,
                  .address = team->address,
                  .once = team->once,
                  .slate = &team->shared->slates[index],
                  .hold_until = &team->shared->hold_until};
    char name[16];
    snprintf(name, sizeof name, "vadose-%s", DUTIES[index]->name);
    prctl(PR_SET_NAME, name);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != supervisor)
        _exit(EXIT_SUCCESS);
    error *err = &self.slate->failure;
    const duty *task = DUTIES[index];
    bool done =
        signals_catch(err) && (task->run ? task->run(&self, err) : child_run(&self, task, err));
    exit(done ? EXIT_SUCCESS : EXIT_GAVE_UP);
}

static void start(crew *team, int index)
{
    crew_member *member = &team->members[index];
    pid_t supervisor = getpid();
    team->shared->slates[index].job[0] = '\0';
    if (DUTIES[index] == &reader_duty)
        team->shared->hold_until = clock_seconds() + FIRST_SCAN_SECONDS;
    fflush(NULL);
    pid_t process = fork();
    if (process == 0)
        become_child(team, index, supervisor);
    if (process < 0)
        log_error("cannot start the %s: %s", DUTIES[index]->name, strerror(errno));
    member->process = process > 0 ? process : 0;
    member->silent_seconds = 0;
    member->start_at = clock_seconds() + (process < 0 ? LONGEST_RESTART_SECONDS : RESTART_SECONDS);
}

static bool is_hung(const crew *team, const crew_member *member)
{
    return member->process && member->silent_seconds > team->site->stall_seconds;
}

static void describe_fate(const crew *team, int index, int status)
{
    child_slate *slate = &team->shared->slates[index];
    if (is_hung(team, &team->members[index]))
        snprintf(slate->fate, sizeof slate->fate, "hung for %g s", team->site->stall_seconds);
    else if (!WIFSIGNALED(status))
        snprintf(slate->fate, sizeof slate->fate, "crashed (status %d)", WEXITSTATUS(status));
    else if (WTERMSIG(status) == SIGKILL)
        snprintf(slate->fate, sizeof slate->fate, "was killed, perhaps for lack of memory");
    else
        snprintf(slate->fate, sizeof slate->fate, "crashed (%s)", strsignal(WTERMSIG(status)));
}

static bool lay_blame(crew *team, int index, error *err)
{
    crew_member *member = &team->members[index];
    child_slate *slate = &team->shared->slates[index];
    log_error("the %s %s", DUTIES[index]->name, slate->fate);
    if (*slate->job) {
        slate->strikes = strcmp(slate->suspect, slate->job) == 0 ? slate->strikes + 1 : 1;
        memcpy(slate->suspect, slate->job, JOB_SIZE);
        return true;
    }
    member->start_at += fmin(member->accidents++, LONGEST_RESTART_SECONDS);
    return !team->once || member->accidents < MOST_STRIKES ||
           FAIL(err, ERROR_SYSTEM, "the %s %s, again", DUTIES[index]->name, slate->fate);
}

/* An optional child is started again later, or with `once` is done without. */
static void excuse(crew *team, int index, bool gave_up)
{
    const child_slate *slate = &team->shared->slates[index];
    crew_member *member = &team->members[index];
    if (gave_up)
        log_error("the %s has given up: %s", DUTIES[index]->name, slate->failure.message);
    else
        log_error("the %s %s", DUTIES[index]->name, slate->fate);
    member->start_at = clock_seconds() + fmin(member->accidents++, LONGEST_EXCUSE_SECONDS);
}

bool crew_is_finished(const crew *team)
{
    return team->once && DUTIES[team->finished] == &host_duty;
}

static bool is_due(const crew *team, int index)
{
    if (DUTIES[index] == &host_duty && (team->once || team->site->web.port == 0))
        return false;
    return (!team->once || index == team->finished) &&
           clock_seconds() >= team->members[index].start_at;
}

static bool account_for(crew *team, int index, int status, error *err)
{
    describe_fate(team, index, status);
    team->members[index].process = 0;
    const child_slate *slate = &team->shared->slates[index];
    bool gave_up = WIFEXITED(status) && WEXITSTATUS(status) == EXIT_GAVE_UP;
    if (status != 0 && DUTIES[index]->optional)
        excuse(team, index, gave_up);
    else if (status != 0 && !gave_up)
        return lay_blame(team, index, err);
    else if (gave_up)
        team->failure = slate->failure;
    team->finished += team->once;
    *err = team->failure;
    /* Whatever else has failed, alerts should go out. */
    bool more_to_do = team->once && slate->reached_database && !crew_is_finished(team);
    return err->kind == ERROR_NONE || more_to_do;
}

static bool tend(crew *team, int index, double elapsed, error *err)
{
    crew_member *member = &team->members[index];
    int status = 0;
    if (member->process && waitpid(member->process, &status, WNOHANG) > 0 &&
        !account_for(team, index, status, err))
        return false;
    if (member->process) {
        unsigned long beats = team->shared->slates[index].beats;
        if (beats != member->beats && !is_hung(team, member))
            member->silent_seconds = 0;
        else
            member->silent_seconds += elapsed;
        member->beats = beats;
        if (is_hung(team, member))
            kill(member->process, SIGKILL);
    } else if (is_due(team, index)) {
        start(team, index);
    }
    return true;
}

bool crew_tend(crew *team, error *err)
{
    /* Time in which we were stopped ourselves does not count against the children. */
    double now = clock_seconds();
    double elapsed = fmin(now - team->tended_at, fmin(team->site->stall_seconds / 2, 2));
    team->tended_at = now;
    for (int index = 0; index < CREW_SIZE; index++)
        if (!tend(team, index, elapsed, err))
            return false;
    return true;
}

bool crew_is_alive(const crew *team)
{
    for (int index = 0; index < CREW_SIZE; index++)
        if (is_hung(team, &team->members[index]))
            return false;
    return true;
}

static void end_all(crew *team, int signal, double seconds)
{
    crew_member *const end = team->members + CREW_SIZE;
    for (crew_member *member = team->members; member < end; member++)
        if (member->process)
            kill(member->process, signal);
    double deadline = clock_seconds() + seconds;
    for (crew_member *member = team->members; member < end; member++)
        while (member->process) {
            if (waitpid(member->process, NULL, WNOHANG) != 0)
                member->process = 0;
            else if (clock_seconds() > deadline)
                break;
            else
                program_nap();
        }
}

void crew_dismiss(crew *team)
{
    end_all(team, SIGTERM, GRACE_SECONDS);
    end_all(team, SIGKILL, KILL_SECONDS);
    memset(team->members, 0, sizeof team->members);
}

void crew_end(crew *team)
{
    crew_dismiss(team);
    if (team->shared)
        munmap(team->shared, sizeof *team->shared);
    *team = (crew){0};
}
