// Text for the eye: the progress bar, and tables of failure rates and fits.
#pragma once

#include "chromasweep/study.h"
#include "host/fits/families.h"
#include "host/rare/population.h"

namespace chromasweep {

/// Prints a line on standard error.
void tell(const std::string& message);

/// Draws on standard error if that is a terminal, and clears its line at the end.
class ProgressBar {
public:
    ProgressBar() = default;
    ProgressBar(ProgressBar&&) = delete;
    ~ProgressBar() { clear(); }

    void show(const Progress& progress);
    void clear();

private:
    bool is_shown_ = false;
};

/// A row for each p and a column for each size, with 95% Wilson intervals.
std::string rates_table(const FamilyFit& fit);
std::string fit_summary(const FamilyFit& fit);
std::string estimates_table(const std::vector<RareEstimate>& estimates);

}  // namespace chromasweep
