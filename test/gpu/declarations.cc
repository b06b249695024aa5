// Compiles only if the runtime's declarations of the driver API are those of cuda.h.
#include <string_view>
#include <type_traits>

#include "gpu/driver/api.h"
// After ours, so that its macros rename nothing there.
#include <cuda.h>

namespace cu = fuseq::gpu::cu;

// The runtime's name for one of the header's types.
template <typename T>
struct Ours : std::conditional<std::is_enum_v<T> && sizeof(T) == sizeof(int), int, T> {};
template <typename T>
struct Ours<T*> : std::type_identity<typename Ours<T>::type*> {};
template <typename Result, typename... Parameters>
struct Ours<Result(Parameters...)>
    : std::type_identity<typename Ours<Result>::type(typename Ours<Parameters>::type...)> {};

#define HANDLE(theirs, ours) \
  template <>                \
  struct Ours<theirs> : std::type_identity<ours> {};
HANDLE(CUcontext, cu::Context)
HANDLE(CUmodule, cu::Module)
HANDLE(CUfunction, cu::Function)
HANDLE(CUstream, cu::Stream)
HANDLE(CUevent, cu::Event)

namespace fuseq::gpu::cu {

#define EXPANDED(name) #name
#define CHECK_FUNCTION(name, ...)                                                         \
  static_assert(std::string_view(#name) == EXPANDED(name), #name " has a later version"); \
  static_assert(std::is_same_v<Ours<decltype(::name)>::type, Result(__VA_ARGS__)>, #name " has other parameters");
FUSEQ_CUDA_FUNCTIONS(CHECK_FUNCTION)

#ifdef WRONG
CHECK_FUNCTION(cuMemAlloc, DeviceAddress*, size_t)
CHECK_FUNCTION(cuMemFree_v2, unsigned)
#endif

}  // namespace fuseq::gpu::cu

#define CHECK_CONSTANT(name, value) static_assert(name == value, #name " has another value");
FUSEQ_CUDA_CONSTANTS(CHECK_CONSTANT)

#ifdef WRONG
CHECK_CONSTANT(CU_STREAM_NON_BLOCKING, 0)
#endif
