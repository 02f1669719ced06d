/* The catalog's rules, as users name them: by an id in any letter case, by the number that ends it,
 * or by the message number in hex or decimal. A name that matches nothing ends the launcher. */
#pragma once

#include "vuids/catalog.h"

/* What only the launcher says of a rule. The table is generated, in the order of catalog_rules. */
typedef struct RuleExplanation {
    const char *cause;
    const char *note; /* or NULL */
} RuleExplanation;
extern const RuleExplanation catalog_explanations[];

/* The id of the one rule that has this name. Part of an id will not do, since a new rule could
 * change what it means. */
const char *rules_exact_id(const char *name);

/* For each name, prints its rule in full, or lists the several that it matches. With no names,
 * lists every rule. `names` ends with NULL. */
void rules_explain(char **names);
