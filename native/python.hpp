// What the kernels' Python bindings share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "algebra.hpp"
#include "control.hpp"

namespace wfomc {

namespace nb = nanobind;

// How Python passes the literal that is always true.
constexpr int kTrueLiteral = INT32_MAX;

void bind_grounding(nb::module_& module);
void bind_symmetric(nb::module_& module);
void bind_building(nb::module_& module);
void bind_sweep(nb::module_& module);
void bind_lifted(nb::module_& module);
void bind_diagrams(nb::module_& module);
void bind_tables(nb::module_& module);

// Runs a crew without the interpreter lock, and raises KeyboardInterrupt promptly. `report` is a
// Python function that hears the crew's steps so far, now and then, and ends the run if it raises.
inline void run_interruptibly(Crew& crew, unsigned size, size_t stack_bytes,
                              std::function<void(unsigned)> work, nb::handle report = {}) {
  nb::gil_scoped_release released;
  crew.run(size, stack_bytes, std::move(work), [&] {
    nb::gil_scoped_acquire acquired;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    if (report) report(crew.steps());
  });
}

// A recorded circuit as Python reads it: the gates' words, and the root.
inline nb::tuple export_circuit(const Recorder& recorder, Recorder::Value root) {
  const auto& gates = recorder.gates();
  return nb::make_tuple(nb::bytes(gates.data(), 4 * gates.size()), root);
}

}  // namespace wfomc
