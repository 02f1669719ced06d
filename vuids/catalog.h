/* The rules of catalog.json, with the installed registry's text. The table is generated. */
#pragma once

#include "os/compiler.h"
#include "text/rule.h"

#include <stddef.h>
#include <stdint.h>

extern const ReportRule catalog_rules[];
extern const size_t catalog_rule_count;

/* Every VkStructureType that the headers know, as ranges in rising order. */
extern const uint32_t catalog_structure_types[][2];
extern const size_t catalog_structure_type_count;
