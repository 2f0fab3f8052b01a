// One call's work on several threads, which all stop when one of them throws.
#pragma once

#include <functional>

namespace chromasweep {

/// Runs `own` on this thread, and `help` on so many others. While it waits for them, it calls `poll` if that is set.
void share_work(size_t helpers, const std::function<void()>& own, const std::function<void()>& help,
                const std::function<void()>& poll);

/// What an engine should poll: `poll` if that is set, and on a helper, whether the call that it helps has failed.
std::function<void()> polling(std::function<void()> poll);

}  // namespace chromasweep
