// The one step that both the search and the sweep are made of: finishing an element.
//
// The count of a matrix is the sum, over all ways to decide the row of one element, of a weight
// times the count of the smaller matrix that is left. That one is put into a form that most of its
// renamings share, so that it is counted once.
#pragma once

#include <memory>

#include "theory.hpp"

namespace wfomc::pairs {

struct Child {
  Fingerprint key;
  Number weight;
  Matrix matrix;  // if it has no element, its count is 1
};

class Sink {
 public:
  // Where the next child is to be written.
  virtual Child& room() = 0;
  // That child is complete. The sink may use the expander before it returns.
  virtual void accept() = 0;
  // Hears of all the work, in units of about 10 ns, and may throw.
  virtual void spend(uint64_t work) = 0;

 protected:
  ~Sink() = default;
};

// Each thread has its own.
class Expander {
 public:
  virtual ~Expander() = default;
  // Gives any matrix its proper form, unless it has no model. That is its only child.
  virtual void admit(const Matrix& matrix, const Number& weight, Sink& sink) = 0;
  // Precondition: the matrix is a child's, and has elements. Its children have fewer.
  virtual void expand(const Matrix& matrix, Sink& sink) = 0;
};

// The same code, compiled twice. Both give the same matrices, but different keys.
namespace portable {
std::unique_ptr<Expander> make_expander(const Theory& theory);
}
namespace vectors {
std::unique_ptr<Expander> make_expander(const Theory& theory);
}

inline std::unique_ptr<Expander> make_expander(const Theory& theory, bool uses_vectors) {
#if WFOMC_X86
  if (uses_vectors && has_vector_path()) return vectors::make_expander(theory);
#endif
  return portable::make_expander(theory);
}

}  // namespace wfomc::pairs
