/* The words in which the rules are written. */
#pragma once

#include "model.h"
#include "vuids.h"

namespace model
{

constexpr Verdict legal = {Verdict::Legal, {}}, unplayable = {Verdict::Unplayable, {}};

inline Verdict legal_if(bool condition)
{
    return condition ? legal : unplayable;
}

inline Verdict broken(std::string_view rule, std::string_view evidence = by_arguments,
                      bool provable = true)
{
    return provable && !rule.empty() ? Verdict{Verdict::Provable, {rule, evidence}} : unplayable;
}

/* A call with two mistakes is not played. */
inline Verdict both(const Verdict &first, const Verdict &second)
{
    if (first.kind == Verdict::Legal)
        return second;
    return second.kind == Verdict::Legal ? first : unplayable;
}

} // namespace model
