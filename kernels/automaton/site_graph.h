// The sites that an automaton runs on: checks, qubits and relations, with their lists of adjacent sites and their
// places.
#pragma once

#include "kernels/automaton/program.h"
#include "kernels/plan/lazy.h"
#include "lattices/codes/restrictions.h"

namespace chromasweep {

class SiteGraph {
public:
    /// The sites of the restrictions' complex, which may be the whole code.
    SiteGraph(const CssCode& code, const Restrictions& restrictions);

    /// Each row is sorted by offset, so that translates agree. Without coordinates it is sorted by number.
    struct Lists {
        Csr sites;
        /// For each entry, its place in `offsets`.
        std::vector<uint32_t> offset_of;
        std::vector<SiteOffset> offsets;
    };

    uint32_t count(SiteKind kind) const { return of(kind).count; }
    /// The link must be one that such a site has.
    const Lists& lists(SiteKind from, Link link) const;
    int color(SiteKind kind, uint32_t site) const { return of(kind).colors.empty() ? no_color : of(kind).colors[site]; }

    bool has_coordinates() const { return space_ != nullptr; }
    int dimension() const { return dimension_; }
    /// For pictures: the site's middle, and its way there from one of its vertices. Zero without coordinates.
    std::pair<Point, Point> place(SiteKind kind, uint32_t site) const;

    /// A site that a walk has reached, and its offset from the start.
    struct Reached {
        uint32_t site;
        SiteOffset offset;
    };
    /// Nothing if the list is too short.
    std::optional<Reached> follow(SiteKind kind, const Reached& from, Link link, uint32_t index) const;
    /// Walks a case's visits from a site. Returns whether all answers are the same there.
    bool matches(const Case& traced, uint32_t site, std::vector<Reached>& reached) const;

private:
    struct Sites {
        uint32_t count = 0;
        /// With coordinates: one of each site's vertices, and the way from there to its middle.
        std::vector<uint32_t> anchors;
        std::vector<std::array<float, max_dimension>> middles;
        std::vector<int8_t> colors;
    };

    const Sites& of(SiteKind kind) const { return sites_[static_cast<size_t>(kind)]; }
    void set_sites(SiteKind kind, const Csr& points, const CssCode& code);
    SiteOffset offset_between(SiteKind from, uint32_t a, SiteKind to, uint32_t b) const;
    /// `along` may be a matrix of the same shape, which is sorted along.
    Lists sorted_lists(SiteKind from, SiteKind to, Csr sites, Csr* along = nullptr) const;

    std::shared_ptr<const Space> space_;
    int dimension_;
    std::array<Sites, 3> sites_;
    Lists checks_of_qubit_, checks_of_relation_, qubits_of_check_, relations_of_check_;
    /// `neighbors` and `between`.
    Lazy<std::pair<Lists, Lists>> neighbors_;
};

}  // namespace chromasweep
