// The expander for any processor.
#define WFOMC_PATH portable
#define WFOMC_USES_VECTORS 0

#include "path.hpp"
