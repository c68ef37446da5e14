#include "stack/survey/survey.h"

#include "stack/port/clock.h"

/* A slave may store its new address and restart before it answers again. */
#define ADDRESS_PATIENCE (3 * FDL_SECOND)

enum {
    TRIES = 3
};

static bool ask(struct pbdp_bus *bus, struct query *query, unsigned tries, struct error *error)
{
    struct engine *engine = bus->engine;
    bool alive = true;
    bus_lock(bus);
    query->answered = false;
    for (unsigned done = 0; alive && !query->answered && done < tries; done++) {
        uint64_t noise = engine->master.link.counters.noise_bytes;
        if (bus_check_alive(bus, error) == PBDP_OK) {
            engine->query = query;
            bus_wake(bus);
        }
        while (engine->query != NULL) {
            bus_await(bus, FDL_NEVER);
        }
        alive = bus_check_alive(bus, error) == PBDP_OK &&
                (!engine->cut_off || FAIL(error, "the port or the token was lost"));
        /* Something may have tried to answer. */
        tries += tries < TRIES && engine->master.link.counters.noise_bytes != noise;
    }
    bus_unlock(bus);
    return alive;
}

/* Our own address is asked from the one beside it; in a ring it cannot be anyone else's. */
static void move_aside(struct pbdp_bus *bus, uint8_t address, bool aside)
{
    const struct fdl_link_config *own = &bus->bench->master.link;
    bus_lock(bus);
    bus->engine->master.link.config.address =
        (uint8_t)(own->address ^ (aside && address == own->address));
    bus_unlock(bus);
}

static bool ask_station(struct pbdp_bus *bus, struct query *query, unsigned tries,
                        struct error *error)
{
    const struct fdl_link_config *own = &bus->bench->master.link;
    uint8_t address = query->request.destination;
    query->answered = false;
    if (address == own->address && own->ring.used) {
        return true;
    }
    move_aside(bus, address, true);
    bool alive = ask(bus, query, tries, error);
    move_aside(bus, address, false);
    return alive;
}

bool survey_find(struct pbdp_bus *bus, uint8_t address, unsigned tries, struct survey *survey,
                 struct error *error)
{
    struct query query = {.request = fdl_status_request(address)};
    bool alive = ask_station(bus, &query, tries, error);
    *survey = (struct survey){.address = address,
                              .present = query.answered,
                              .kind = (enum fdl_station_kind)(query.control >> 4 & 3)};
    return alive;
}

static bool fetch(struct pbdp_bus *bus, uint8_t address, enum dp_sap sap,
                  struct survey_bytes *bytes, struct error *error)
{
    struct query query = {.request = dp_request(address, sap, NULL, 0)};
    bool alive = ask_station(bus, &query, TRIES, error);
    unsigned code = query.control & FDL_FUNCTION_MASK;
    bytes->known =
        query.answered && (query.length > 0 || (code == FDL_OK && sap != DP_SAP_GET_CFG));
    bytes->length = bytes->known ? query.length : 0;
    bytes_copy(bytes->data, query.data, bytes->length);
    return alive;
}

bool survey_diag(const struct survey *survey, struct dp_diag *diag)
{
    return dp_diag_decode(survey->diag.data, survey->diag.length, diag);
}

bool survey_describe(struct pbdp_bus *bus, bool images, struct survey *survey, struct error *error)
{
    struct dp_diag diag;
    if (survey->kind != FDL_SLAVE) {
        return true;
    }
    if (!fetch(bus, survey->address, DP_SAP_SLAVE_DIAG, &survey->diag, error)) {
        return false;
    }
    survey->diag.known = survey_diag(survey, &diag);
    return !survey->diag.known ||
           (fetch(bus, survey->address, DP_SAP_GET_CFG, &survey->cfg, error) &&
            (!images || (fetch(bus, survey->address, DP_SAP_RD_INP, &survey->inputs, error) &&
                         fetch(bus, survey->address, DP_SAP_RD_OUTP, &survey->outputs, error))));
}

const char *survey_kind_name(const struct survey *survey)
{
    return survey->kind != FDL_SLAVE ? "master" : survey->diag.known ? "slave" : "other";
}

static bool find_slave(struct pbdp_bus *bus, uint8_t address, struct survey *survey,
                       struct error *error)
{
    return survey_find(bus, address, TRIES, survey, error) &&
           (!survey->present || survey_describe(bus, false, survey, error));
}

static bool confirm_address(struct pbdp_bus *bus, uint8_t from, uint8_t to, uint16_t ident,
                            struct error *error)
{
    struct survey survey = {0};
    struct dp_diag diag = {0};
    for (fdl_time end = clock_now() + ADDRESS_PATIENCE; clock_now() < end;) {
        if (!find_slave(bus, to, &survey, error)) {
            return false;
        }
        if (survey_diag(&survey, &diag) && diag.ident == ident) {
            return true;
        }
    }
    if (!survey_find(bus, from, TRIES, &survey, error)) {
        return false;
    }
    return survey.present ? FAIL(error,
                                 "the slave is still at %u. Its address may be locked or set by "
                                 "switches, or it may "
                                 "take the new one only when switched off and on",
                                 from)
                          : FAIL(error,
                                 "the slave answers neither at %u nor at %u. Switch it off and on, "
                                 "and look for it with `pbdp scan`",
                                 from, to);
}

bool survey_set_address(struct pbdp_bus *bus, uint8_t from, uint8_t to, bool lock,
                        struct error *error)
{
    struct survey slave;
    struct survey other;
    struct dp_diag diag;
    if (!find_slave(bus, from, &slave, error) || !survey_find(bus, to, TRIES, &other, error)) {
        return false;
    }
    if (!survey_diag(&slave, &diag)) {
        return FAIL(error, "no DP slave answers at %u; `pbdp scan` shows what is on the bus", from);
    }
    if (other.present) {
        return FAIL(error, "address %u is taken; choose a free one", to);
    }
    if (diag.master != DP_NO_MASTER) {
        return FAIL(error,
                    "the slave belongs to master %u, and takes an address only while it is free. "
                    "Stop that master",
                    diag.master);
    }
    uint8_t data[DP_SET_SLAVE_ADD_LENGTH] = {to, 0, 0, lock ? 0xFF : 0x00};
    bytes_put(data + 1, 2, diag.ident);
    struct query query = {.request = dp_request(from, DP_SAP_SET_SLAVE_ADD, data, sizeof data)};
    if (!ask_station(bus, &query, 1, error)) {
        return false;
    }
    if (query.answered && (query.control & FDL_FUNCTION_MASK) == FDL_RS) {
        return FAIL(error, "the slave doesn't take an address over the bus (RS); use its switches "
                           "or its own setup program");
    }
    return confirm_address(bus, from, to, diag.ident, error);
}
