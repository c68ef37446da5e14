/* A setting whose value is a list, such as `int16 offset=2 unit="N m"`. */
#ifndef BASE_ATTRIBUTES_H
#define BASE_ATTRIBUTES_H

#include "base/setting.h"

/*
 * Reads the list as a section of its own, named after the key, and checks its keys. A word that
 * stands alone is the `type`; but `hex`, where that is a key, is `hex=yes`.
 */
bool setting_attributes(const struct setting *setting, const char *const *keys, struct arena *arena,
                        struct section *attributes, struct error *error);

#endif
