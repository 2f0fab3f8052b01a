// Error rates: one for all sites, or one for each.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace chromasweep {

class Rates {
public:
    Rates(double rate = 0) : values_{rate} {}
    explicit Rates(std::vector<double> values) : values_(std::move(values)) {}

    bool is_even() const { return values_.size() == 1; }
    double operator[](size_t site) const { return values_[is_even() ? 0 : site]; }
    double mean() const {
        return std::accumulate(values_.begin(), values_.end(), 0.0) / static_cast<double>(values_.size());
    }
    double most() const { return std::ranges::max(values_); }
    bool operator==(const Rates&) const = default;

private:
    std::vector<double> values_;
};

}  // namespace chromasweep
