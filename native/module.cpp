// The extension module wfomc._native. Its interface is documented in wfomc/_native.pyi.
#include <signal.h>
#include <unistd.h>

#include <thread>

#include "python.hpp"

namespace {

// Kills this process group once `parent` is gone. A Python thread could not do this: it stands
// still while an extension holds the interpreter lock.
void die_with_parent(int parent) {
  std::thread([parent] {
    while (getppid() == parent) usleep(50'000);
    kill(0, SIGKILL);
  }).detach();
}

}  // namespace

NB_MODULE(_native, module) {
  module.attr("TRUE") = wfomc::kTrueLiteral;
  module.def("die_with_parent", die_with_parent);
  wfomc::bind_symmetric(module);
  wfomc::bind_diagrams(module);
}
