/* For a Khronos loader under Wine. It takes every process there for an elevated one, so it ignores
 * the variables that name layers and drivers, and looks in the registry alone. */
#pragma once

#include <string>

namespace harness::wine
{

/* Enables this driver and the layers under test, and no others, in the Wine prefix. */
void register_manifests(const std::string &driver);

} // namespace harness::wine
