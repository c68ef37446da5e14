#include "stack/profibus/capture/telegram.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/name.h"

static const char *const names[SERVICE_COUNT] = {
    "Token",         "FDL_Status",  "FDL_Ident",      "LSAP_Status",
    "Time_Event",    "Clock_Value", "Data_Exchange",  "Ext_Set_Prm",
    "Set_Slave_Add", "RD_Inp",      "RD_Outp",        "Global_Control",
    "Get_Cfg",       "Slave_Diag",  "Set_Prm",        "Chk_Cfg",
    "DPV1_Read",     "DPV1_Write",  "DPV1_Alarm_Ack", "DPV1_Initiate",
    "DPV1_Abort",    "DPV1_Idle",   "DPV1_Transport", "DPV1_Poll",
    "DPV1_Unknown",  "Unknown",     "Damaged",        "Lost"};

_Static_assert(SERVICE_COUNT <= 32, "a set of services has a bit for each");

const char *service_name(enum service service)
{
    return names[service];
}

bool service_choose(const char *name, uint32_t *set, struct error *error)
{
    uint32_t chosen = 0;
    for (unsigned i = 0; i < SERVICE_COUNT; i++) {
        bool dpv1 = i >= SERVICE_DPV1_READ && i <= SERVICE_DPV1_UNKNOWN;
        if (service_name_equal(name, names[i]) || (dpv1 && name_equal(name, "DPV1"))) {
            chosen |= 1U << i;
        }
    }
    *set |= chosen;
    if (chosen == 0) {
        error_set(error, NOWHERE, "unknown service \"%s\"; choose from DPV1", name);
        for (size_t i = 0; i < SERVICE_COUNT; i++) {
            error_append(error, ", %s", names[i]);
        }
    }
    return chosen != 0;
}

int telegram_slave(const struct telegram *telegram)
{
    return telegram->role == TELEGRAM_REQUEST ? telegram->destination : telegram->source;
}

bool telegram_refuses(const struct telegram *telegram)
{
    unsigned code = fdl_code(&telegram->frame);
    return telegram->role == TELEGRAM_REPLY && code != FDL_OK && code != FDL_NR && code != FDL_DL &&
           code != FDL_DH;
}

static void add_detail(void *context, size_t offset, size_t length, const char *text)
{
    (void)offset;
    (void)length;
    remarks_say(context, "%s", text);
}

struct explainer telegram_explainer(struct telegram *telegram)
{
    return (struct explainer){&telegram->remarks, add_detail};
}

void telegram_say(struct telegram *telegram, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    remarks_say_list(&telegram->remarks, format, arguments);
    va_end(arguments);
}

void telegram_add_number(struct telegram *telegram, const char *name, int64_t number)
{
    remarks_add_number(&telegram->remarks, name, number);
}

void telegram_add_text(struct telegram *telegram, const char *name, const char *text)
{
    remarks_add_text(&telegram->remarks, name, text);
}

void telegram_add_value(struct telegram *telegram, const struct station *station,
                        struct telegram_value value)
{
    remarks_add_value(&telegram->remarks, station->name, value);
}
