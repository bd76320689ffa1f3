#include "survey/timezone.h"

#include "survey/text.h"

#include <stdio.h>
#include <string.h>
#include <unicode/ucal.h>
#include <unicode/uenum.h>
#include <unicode/ustring.h>

enum { ZONE_NAME_SIZE = 64 };

static bool is_zone(const char *name, UChar id[ZONE_NAME_SIZE])
{
    UErrorCode status = U_ZERO_ERROR;
    UChar wide[ZONE_NAME_SIZE];
    u_strFromUTF8(wide, ZONE_NAME_SIZE, NULL, name, -1, &status);
    if (status == U_ZERO_ERROR)
        ucal_getCanonicalTimeZoneID(wide, -1, id, ZONE_NAME_SIZE, NULL, &status);
    return status == U_ZERO_ERROR;
}

static bool is_zone_in_any_case(const char *name, UChar id[ZONE_NAME_SIZE])
{
    UErrorCode status = U_ZERO_ERROR;
    UEnumeration *zones = ucal_openTimeZones(&status);
    const char *known = uenum_next(zones, NULL, &status);
    while (known && strcasecmp(known, name) != 0)
        known = uenum_next(zones, NULL, &status);
    bool found = known && is_zone(known, id);
    uenum_close(zones);
    return found;
}

static bool find_zone(const char *name, UChar id[ZONE_NAME_SIZE])
{
    const char *offset = strncasecmp(name, "UTC", 3) == 0 ? name + 3 : name;
    if (*offset != '+' && *offset != '-')
        return is_zone(name, id) || is_zone_in_any_case(name, id);
    char custom[ZONE_NAME_SIZE];
    snprintf(custom, sizeof custom, "GMT%.16s", offset);
    return is_zone(custom, id);
}

bool timezone_to_utc(const char *timezone, int64_t *seconds, error *err)
{
    if (!timezone || text_among(timezone, strlen(timezone), "utc gmt z"))
        return true;
    UChar id[ZONE_NAME_SIZE];
    if (!find_zone(timezone, id))
        return FAIL(err, ERROR_SETTINGS,
                    "the timezone '%s' is unknown: use a name such as Europe/Copenhagen, or an "
                    "offset such as +01:00",
                    timezone);
    UErrorCode status = U_ZERO_ERROR;
    UCalendar *calendar = ucal_open(id, -1, "", UCAL_GREGORIAN, &status);
    int32_t standard_ms = 0, summer_ms = 0;
    if (U_SUCCESS(status)) {
        ucal_setMillis(calendar, 1000.0 * (double)*seconds, &status);
        ucal_getTimeZoneOffsetFromLocal(calendar, UCAL_TZ_LOCAL_FORMER, UCAL_TZ_LOCAL_FORMER,
                                        &standard_ms, &summer_ms, &status);
    }
    ucal_close(calendar);
    if (U_FAILURE(status))
        return FAIL(err, ERROR_SYSTEM, "cannot use the timezone '%s': %s", timezone,
                    u_errorName(status));
    *seconds -= (standard_ms + summer_ms) / 1000;
    return true;
}
