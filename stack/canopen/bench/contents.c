/* What each selected PDO is to carry, for the inputs that a station wants. */
#include "stack/canopen/bench/reader.h"

static size_t count_new(const struct pdo_content *content, const bool *wanted, const bool *carried)
{
    size_t count = 0;
    for (size_t i = 0; i < content->input_count; i++) {
        count += wanted[content->inputs[i]] && !carried[content->inputs[i]];
    }
    return count;
}

/* The most wanted inputs in the shortest frame; of equals, the first. */
static const struct pdo_content *best_content(const struct profile_pdo *pdo, const bool *wanted,
                                              const bool *carried)
{
    const struct pdo_content *best = pdo->contents;
    for (const struct pdo_content *content = best; content < pdo->contents + pdo->content_count;
         content++) {
        size_t gain = count_new(content, wanted, carried);
        size_t best_gain = count_new(best, wanted, carried);
        if (gain > best_gain || (gain == best_gain && content->input_count < best->input_count)) {
            best = content;
        }
    }
    return best;
}

static bool holds(const struct pdo_content *content, size_t input)
{
    for (size_t i = 0; i < content->input_count; i++) {
        if (content->inputs[i] == input) {
            return true;
        }
    }
    return false;
}

/* The name of the input that has taken its place in the PDO, or NULL if that cannot carry it. */
static const char *find_rival(const struct profile *profile, const struct profile_pdo *pdo,
                              const struct pdo_content *chosen, size_t input)
{
    for (const struct pdo_content *other = pdo->contents;
         other < pdo->contents + pdo->content_count; other++) {
        for (size_t i = 0; holds(other, input) && i < chosen->input_count; i++) {
            if (!holds(other, chosen->inputs[i])) {
                return profile->data[chosen->inputs[i]].name;
            }
        }
    }
    return NULL;
}

/* Polling cannot keep up with a PDO that streams, so their values would not belong together. */
static bool check_left_out(struct bench_reader *reader, const struct section *section,
                           const struct station *station, const struct pdo_content *const *contents,
                           size_t input)
{
    const struct profile *profile = station->profile;
    const struct setting *line = section_find(section, "inputs");
    struct place place = line != NULL ? line->place : section->place;
    const char *name = profile->data[input].name;
    for (size_t i = 0; i < NODE_PDOS; i++) {
        const struct profile_pdo *pdo = &profile->node.pdos[i];
        const char *rival = pdo->rate > 0 ? find_rival(profile, pdo, contents[i], input) : NULL;
        if (rival != NULL && station->bus->cycle == 0) {
            return FAIL_AT(reader->error, place,
                           "%s cannot send %s and %s together, since both need its PDO %zu. Leave "
                           "one out; or set a `cycle` in [bus], and %s is polled in each",
                           profile->name, rival, name, i + 1, name);
        }
        if (rival != NULL) {
            BENCH_WARN(reader, place,
                       "%s and %s both need PDO %zu, so %s is polled, and is not taken at the same "
                       "instant",
                       rival, name, i + 1, name);
        }
    }
    return true;
}

bool choose_pdo_contents(struct bench_reader *reader, const struct section *section,
                         struct station *station, const bool *wanted,
                         const struct pdo_content **contents)
{
    const struct profile *profile = station->profile;
    bool carried[PROFILE_MAX_DATA] = {false};
    for (size_t i = 0; i < NODE_PDOS; i++) {
        if (profile->node.pdos[i].kind != PDO_SELECTED) {
            continue;
        }
        contents[i] = best_content(&profile->node.pdos[i], wanted, carried);
        for (size_t j = 0; j < contents[i]->input_count; j++) {
            carried[contents[i]->inputs[j]] = true;
        }
    }
    for (size_t i = 0; i < profile->datum_count; i++) {
        if (wanted[i] && !carried[i] && !reader->options->without_run &&
            !check_left_out(reader, section, station, contents, i)) {
            return false;
        }
    }
    return true;
}
