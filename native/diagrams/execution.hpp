// Counting along a plan: each step multiplies some diagrams and eliminates the variables that no
// later step needs (early projection, as in Dudek, Phan and Vardi's ADDMC).
#pragma once

#include <vector>

#include "compilation.hpp"
#include "elimination.hpp"

namespace wfomc::diagrams {

struct Step {
  enum Kind { kExists, kSum, kTotal };  // kTotal is a sum that leaves no variable

  // The clauses are numbered first, then the constraints, then the results of the steps.
  std::vector<uint32_t> operands;
  std::vector<Level> eliminated;  // sorted
  Kind kind;
};

// The last step's result is the count.
struct Plan {
  std::vector<std::vector<Literal>> clauses;
  std::vector<Constraint> constraints;
  std::vector<Weights> weights;  // by level
  std::vector<Step> steps;

  // The operations recurse once a level, and at most three of them are nested.
  size_t stack_bytes() const { return (1 << 20) + 4096 * weights.size(); }
};

template <class Algebra>
class Execution {
 public:
  Execution(const Plan& plan, Algebra& algebra, Allowance allowance, const Crew& crew)
      : plan_(plan), store_(algebra, allowance, crew), results_(plan.steps.size(), kZero) {}

  typename Algebra::Value count() {
    for (size_t s = 0; s < plan_.steps.size(); s++) {
      results_[s] = run(plan_.steps[s], uint32_t(kFirstChoice + plan_.weights.size() + s));
      if (results_[s] == kZero) return store_.value(kZero);
    }
    return store_.value(results_.back());
  }

 private:
  const Plan& plan_;
  Store<Algebra> store_;
  std::vector<Node> results_;  // kZero once used
  Node product_ = kOne, operand_ = kOne;

  Node run(const Step& step, uint32_t operation) {
    product_ = operand_ = kOne;
    for (uint32_t index : step.operands) {
      product_ = safely([&] { return apply<kMultiply>(store_, product_, operand_); });
      operand_ = safely([&] { return take(index); });
    }
    return safely([&] {
      Elimination<Algebra> elimination(store_, step.eliminated, plan_.weights, operation);
      if (step.kind == Step::kExists) return elimination.exists(product_, operand_);
      return step.kind == Step::kSum ? elimination.sum(product_, operand_)
                                     : elimination.total(product_, operand_);
    });
  }

  Node take(size_t index) {
    if (index < plan_.clauses.size()) return compile(store_, plan_.clauses[index]);
    index -= plan_.clauses.size();
    if (index < plan_.constraints.size()) return compile(store_, plan_.constraints[index]);
    return std::exchange(results_[index - plan_.constraints.size()], kZero);
  }

  // Garbage is collected between operations, when all live diagrams are known. An operation that
  // runs out of memory is tried once more after a collection.
  template <class Operate>
  Node safely(Operate operate) {
    store_.crew.poll();
    if (store_.has_much_garbage()) collect();
    try {
      return operate();
    } catch (const OutOfMemory&) {
      collect();
      return operate();
    }
  }

  void collect() {
    std::vector<Node> roots = results_;
    roots.insert(roots.end(), {product_, operand_});
    store_.collect(std::move(roots));
  }
};

}  // namespace wfomc::diagrams
