/* For a Khronos loader under Wine. It takes every process there for an elevated one, so it ignores
 * the variables that name layers and drivers, and looks in the registry alone. */
#pragma once

#include <string>

namespace harness::wine
{

/* Gives this process, and no other, a registry that lists the build's layers and this one driver.
 */
void register_manifests(const std::string &driver);

} // namespace harness::wine
