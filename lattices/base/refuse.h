// How bad input is reported. std::invalid_argument always means that the user can mend the cause.
#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <utility>

namespace chromasweep {

template <class... Args>
[[noreturn]] void refuse(fmt::format_string<Args...> message, Args&&... args) {
    throw std::invalid_argument(fmt::format(message, std::forward<Args>(args)...));
}

/// Runs `action`, and puts `place` (a file, a key) in front of any refusal, unless it is empty.
template <class Action>
auto within(std::string_view place, Action&& action) {
    try {
        return action();
    } catch (const std::invalid_argument& refusal) {
        if (place.empty()) throw;
        refuse("{}: {}", place, refusal.what());
    }
}

}  // namespace chromasweep
