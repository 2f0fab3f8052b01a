// What the parts of the Python module share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <chrono>

#include "chromasweep/decoder.h"

namespace chromasweep {

namespace nb = nanobind;

using ByteRows = nb::ndarray<const uint8_t, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

/// A NumPy array that takes over a vector's memory.
template <class Item, class Stored>
nb::object as_array(std::vector<Stored> items, std::initializer_list<size_t> shape) {
    auto* held = new std::vector<Stored>(std::move(items));
    const nb::capsule owner(held, [](void* vector) noexcept { delete static_cast<std::vector<Stored>*>(vector); });
    return nb::cast(nb::ndarray<nb::numpy, Item>(held->data(), shape, owner));
}

template <class Item>
nb::object as_array(std::vector<Item> items) {
    const size_t size = items.size();
    return as_array<Item>(std::move(items), {size});
}

/// (offsets, indices, columns).
inline nb::tuple as_tuple(SparseMatrix matrix) {
    return nb::make_tuple(as_array(std::move(matrix.offsets)), as_array(std::move(matrix.indices)), matrix.columns);
}

template <class Action>
auto without_gil(const Action& action) {
    const nb::gil_scoped_release release;
    return action();
}

/// `factory` takes a matrix and probabilities, and returns a function from rows of syndromes to rows of corrections.
ToricDecoderFactory python_toric_decoder(nb::object factory);

/// One shot of a local decoder on the reference backend, from a row for each cycle: (violated, segments, colors,
/// status, fields). A field is (name, values, positions, colors).
nb::tuple trace_steps(const Decoder& decoder, const ByteRows& rounds, const ByteRows& erasures);

/// Lets Ctrl-C through. Taking the GIL can mean a wait, so it is done only now and then.
inline void check_signals() {
    using Clock = std::chrono::steady_clock;
    thread_local Clock::time_point due;
    if (Clock::now() < due) return;
    const nb::gil_scoped_acquire gil;
    due = Clock::now() + std::chrono::milliseconds(100);
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

void bind_automata(nb::module_& module);
void bind_studies(nb::module_& module);

}  // namespace chromasweep
