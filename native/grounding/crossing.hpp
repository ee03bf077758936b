// The data of wfomc/grounding/ground_problem.py, on its way from Python and back.
//
// Clauses are most of a grounding, and never cross: Python holds them as they are. Constraints and
// atoms are far fewer, and many passes in Python read them, so they become named tuples.
#pragma once

#include <nanobind/nanobind.h>

#include <array>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "gates.hpp"

namespace wfomc::grounding {

// `TRUE` in Python.
constexpr int64_t kPythonTrue = int64_t(1) << 62;
// In the order of `Comparison`.
constexpr std::array<const char*, 4> kComparisons = {"=", "!=", "<=", ">="};

// The items of a tuple, or a copy of those of any other iterable.
class Items {
 public:
  explicit Items(nb::handle iterable) : tuple_(nb::steal(PySequence_Tuple(iterable.ptr()))) {
    if (!tuple_.is_valid()) throw nb::python_error();
  }
  size_t size() const { return PyTuple_GET_SIZE(tuple_.ptr()); }
  PyObject* const* begin() const { return PySequence_Fast_ITEMS(tuple_.ptr()); }
  PyObject* const* end() const { return begin() + size(); }
  nb::handle operator[](size_t i) const {
    if (i >= size()) throw std::invalid_argument("a tuple is too short");
    return begin()[i];
  }

 private:
  nb::object tuple_;
};

// Reads an element or a size too.
inline Literal literal_from(nb::handle integer) {
  int overflows = 0;
  const int64_t value = PyLong_AsLongLongAndOverflow(integer.ptr(), &overflows);
  if (value == -1 && PyErr_Occurred()) throw nb::python_error();
  if (value == kPythonTrue || value == -kPythonTrue) return value > 0 ? kTrue : kFalse;
  if (overflows || value >= kTrue || value <= kFalse) throw TooLarge();
  return Literal(value);
}

inline void read_literals(nb::handle iterable, std::vector<Literal>& literals) {
  literals.clear();
  for (nb::handle item : Items(iterable)) literals.push_back(literal_from(item));
  watch(4 + 2 * literals.size());
}

inline std::vector<Literal> literals_from(nb::handle iterable) {
  std::vector<Literal> literals;
  read_literals(iterable, literals);
  return literals;
}

inline Rows<Literal> rows_from(nb::handle iterable) {
  Rows<Literal> rows;
  std::vector<Literal> row;
  for (nb::handle item : iterable) read_literals(item, row), rows.push_back(row);
  return rows;
}

inline Condition condition_from(nb::handle condition) {
  const Items fields(condition);
  const std::string_view text = nb::cast<const char*>(fields[0]);
  const auto comparison = std::find(kComparisons.begin(), kComparisons.end(), text);
  if (comparison == kComparisons.end()) throw std::invalid_argument("unknown comparison");
  return {Comparison(comparison - kComparisons.begin()), Number(fields[1]), Number(fields[2])};
}

inline Constraint constraint_from(nb::handle constraint) {
  const Items fields(constraint), literals(fields[0]), coefficients(fields[1]);
  watch(16 + 4 * literals.size());
  Constraint result{{}, condition_from(fields[2]), literal_from(fields[3]), fields[4].is(Py_True)};
  result.terms.reserve(literals.size());
  for (size_t i = 0; i < literals.size(); i++)
    result.terms.push_back({Number(coefficients[i]), literal_from(literals[i])});
  if (!result.is_normal()) throw std::invalid_argument("a constraint is not in normal form");
  return result;
}

inline Constraints constraints_from(nb::handle iterable) {
  Constraints constraints;
  for (nb::handle constraint : iterable) constraints.push_back(constraint_from(constraint));
  return constraints;
}

inline nb::object to_python(Literal literal) {
  return nb::int_(std::abs(literal) == kTrue ? literal / kTrue * kPythonTrue : literal);
}

// A tuple of `item(i)`, which must be numbers. So the garbage collector need not know of it.
template <class Item>
nb::object tuple_of(size_t size, Item item) {
  watch(8 + 4 * size);
  nb::object tuple = nb::steal(PyTuple_New(size));
  if (!tuple.is_valid()) throw nb::python_error();
  if (size > 0) PyObject_GC_UnTrack(tuple.ptr());
  for (size_t i = 0; i < size; i++) PyTuple_SET_ITEM(tuple.ptr(), i, item(i).release().ptr());
  return tuple;
}

inline nb::object to_python(Span<Literal> row) {
  return tuple_of(row.size(), [&](size_t i) { return to_python(row[i]); });
}

// Makes instances of a NamedTuple without its constructor, which is Python code. Their fields must
// not lead back to them, since they are hidden from the garbage collector.
class NamedTuples {
 public:
  explicit NamedTuples(const char* name)
      : type_(nb::module_::import_("wfomc.grounding.ground_problem").attr(name)) {}

  template <class... Fields>
  nb::object operator()(Fields&&... fields) const {
    const nb::tuple arguments = nb::make_tuple(nb::make_tuple(std::forward<Fields>(fields)...));
    const nb::object result = nb::steal(PyTuple_Type.tp_new(
        reinterpret_cast<PyTypeObject*>(type_.ptr()), arguments.ptr(), nullptr));
    if (!result.is_valid()) throw nb::python_error();
    PyObject_GC_UnTrack(result.ptr());
    return result;
  }

 private:
  nb::object type_;
};

// Neighbours mostly have the same coefficients and the same condition, and then share them.
inline nb::list to_python(const Constraints& constraints) {
  nb::list result;
  if (constraints.empty()) return result;
  const NamedTuples new_constraint("Constraint"), new_condition("Condition");
  std::array<nb::object, kComparisons.size()> comparisons;
  for (size_t i = 0; i < comparisons.size(); i++) comparisons[i] = nb::str(kComparisons[i]);
  nb::object coefficients, condition;
  const Constraint* last = nullptr;
  for (const Constraint& constraint : constraints) {
    const std::vector<Term>& terms = constraint.terms;
    const auto weigh_alike = [](auto& a, auto& b) { return a.coefficient == b.coefficient; };
    if (!last || !std::equal(terms.begin(), terms.end(), last->terms.begin(), last->terms.end(),
                             weigh_alike))
      coefficients =
          tuple_of(terms.size(), [&](size_t i) { return terms[i].coefficient.object(); });
    if (const auto& [comparison, bound, modulus] = constraint.condition;
        !last || !(constraint.condition == last->condition))
      condition = new_condition(comparisons[size_t(comparison)], bound.object(), modulus.object());
    const nb::object literals =
        tuple_of(terms.size(), [&](size_t i) { return to_python(terms[i].literal); });
    result.append(new_constraint(literals, coefficients, condition, to_python(constraint.tie),
                                 constraint.is_global));
    last = &constraint;
  }
  return result;
}

// `names` are those of the symbols. With `with_literals`, each atom is in a pair after its literal.
inline nb::list to_python(const Atoms& atoms, const Items& names, bool with_literals) {
  nb::list result;
  if (atoms.size() == 0) return result;
  const NamedTuples new_atom("GroundAtom");
  for (size_t i = 0; i < atoms.size(); i++) {
    const nb::object atom = new_atom(names[atoms.symbols[i]], to_python(atoms.arguments[i]));
    result.append(with_literals ? nb::make_tuple(atoms.literals[i], atom) : atom);
  }
  return result;
}

}  // namespace wfomc::grounding
