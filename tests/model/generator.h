/* Random sequences, the same for a seed on every run, and the shrinking of those that fail. */
#pragma once

#include "model.h"

#include <functional>

namespace model
{

/* Legal steps. With `plant`, one of them is that violation, if a chance for it comes up. */
Sequence generate(uint64_t seed, const Violation *plant = nullptr);

/* Steps like those of a renderer, with much queued work and little sharing. Between them fences are
 * reset, both as soon as that is legal and, as planted violations, while it is not. */
Sequence generate_frames(uint64_t seed);

/* A part of `sequence` that still fails, and that no longer does without any one of its steps. */
Sequence shrink(Sequence sequence, const std::function<bool(const Sequence &)> &fails);

} // namespace model
