#include "host/rare/population.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace chromasweep {
namespace {

size_t count_words(const std::string& words) {
    return words.empty() ? 0 : 1 + std::ranges::count(words, ' ');
}

/// Student's 97.5th percentile. From four degrees of freedom on, its series in their inverse is right to 0.2%.
double student(size_t freedom) {
    constexpr double first[] = {12.706, 4.303, 3.182};
    const double inverse = 1 / static_cast<double>(freedom);
    return freedom <= 3 ? first[freedom - 1] : 1.96 + inverse * (2.372 + inverse * (2.823 + inverse * 2.556));
}

}  // namespace

/// A population's rate is right on average, and its logarithm is not.
double RareEstimate::rate() const {
    double sum = 0;
    for (const Population& population : populations) sum += population.rate;
    return sum / static_cast<double>(populations.size());
}

/// Rates scatter by factors, so the interval of their mean is taken as one.
std::optional<std::pair<double, double>> RareEstimate::interval() const {
    const double mean = rate();
    if (populations.size() < 2) return std::nullopt;
    const auto count = static_cast<double>(populations.size());
    double squares = 0;
    for (const Population& population : populations) squares += mean > 0 ? std::pow(population.rate / mean - 1, 2) : 0;
    const double factor = std::exp(student(populations.size() - 1) * std::sqrt(squares / (count - 1) / count));
    return std::pair(mean / factor, std::min(1.0, mean * factor));
}

std::string RareEstimate::lightest() const {
    const auto weight = [](const Population& one) {
        return one.lightest.empty() ? SIZE_MAX : count_words(one.lightest);
    };
    return std::ranges::min_element(populations, {}, weight)->lightest;
}

size_t RareEstimate::lightest_weight() const {
    return count_words(lightest());
}

std::vector<std::string> RareEstimate::doubts() const {
    std::vector<std::string> sentences;
    const auto [least, most] = std::ranges::minmax(populations, {}, &Population::rate);
    if (most.rate == 0)
        return {"no shot failed, even with the noise scaled up as far as it goes, or the rate is below 1e-300"};
    if (most.rate > 10 * least.rate) {
        sentences.push_back(fmt::format(
            "the populations disagree, from {:.1e} to {:.1e}; some may have missed a kind of failure, and all may have "
            "missed another. Take more populations",
            least.rate, most.rate));
    }
    double foretold = 0;
    double observed = 0;
    for (const Population& population : populations) {
        foretold += population.foretold;
        observed += static_cast<double>(population.observed);
    }
    if (std::abs(observed - foretold) > 0.2 * foretold + 4 * std::sqrt(foretold)) {
        sentences.push_back(
            fmt::format("near the top of the ladder, direct sampling has {:.0f} failures where {:.0f} were foretold",
                        observed, foretold));
    }
    return sentences;
}

}  // namespace chromasweep
