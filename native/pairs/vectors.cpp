// The expander for processors with AVX2 and AES.
#include "../vector.hpp"

#if WFOMC_X86
#define WFOMC_PATH vectors
#define WFOMC_USES_VECTORS 1

#include "path.hpp"
#endif
