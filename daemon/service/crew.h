/* The children as the supervisor sees them: it starts them, ends those that hang, and keeps count
 * of what they die of. It never waits for the database. */
#pragma once

#include "service/child.h"

#include <sys/types.h>

enum { CREW_SIZE = 5 };

typedef struct {
    pid_t process; /* 0 while it is not running */
    double start_at;
    unsigned long beats;
    double silent_seconds;
    int accidents; /* deaths with no job to blame */
} crew_member;

typedef struct {
    const site_config *site;
    const char *address;
    bool once;
    int finished;  /* with `once`, they run one after another */
    error failure; /* of one that has finished */
    crew_member members[CREW_SIZE];
    struct crew_memory *shared;
    double tended_at;
} crew;

/* It borrows `site` and `address`. The first crew_tend() starts the children. */
bool crew_begin(crew *team, const site_config *site, const char *address, bool once, error *err);

/* Call it at least once a second. Fails when a child has given up. */
bool crew_tend(crew *team, error *err);

/* With `once`: whether all have had their turn. */
bool crew_is_finished(const crew *team);

/* False while a child hangs and cannot be killed. */
bool crew_is_alive(const crew *team);

/* Ends the children within a second and a half. crew_tend() would start them again. */
void crew_dismiss(crew *team);
void crew_end(crew *team);
