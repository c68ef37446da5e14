#include "base/calendar.h"

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>

enum {
    DAY_SECONDS = 86400,
    /* The leap years repeat after this. */
    ERA_YEARS = 400,
    ERA_DAYS = 146097
};

static bool is_leap(int year)
{
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

static int year_days(int year)
{
    return 365 + is_leap(year);
}

static int month_days(int year, int month)
{
    static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    return days[month] + (month == 1 && is_leap(year));
}

struct calendar_text calendar_text(int64_t seconds_since_1970, char separator)
{
    const int64_t era_seconds = (int64_t)ERA_DAYS * DAY_SECONDS;
    int64_t eras = seconds_since_1970 / era_seconds;
    int64_t rest = seconds_since_1970 % era_seconds;
    if (rest < 0) {
        eras--;
        rest += era_seconds;
    }
    int day = (int)(rest / DAY_SECONDS);
    int second = (int)(rest % DAY_SECONDS);
    int year = 1970;
    int month = 0;
    while (day >= year_days(year)) {
        day -= year_days(year++);
    }
    while (day >= month_days(year, month)) {
        day -= month_days(year, month++);
    }
    struct calendar_text date;
    snprintf(date.text, sizeof date.text, "%04" PRId64 "-%02d-%02d%c%02d:%02d:%02d",
             year + eras * ERA_YEARS, month + 1, day + 1, separator, second / 3600,
             second / 60 % 60, second % 60);
    return date;
}
