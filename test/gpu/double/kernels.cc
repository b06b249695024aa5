// Modules and launches.
#include "double/state.h"

namespace cuda {

static void writeErrorLog(const std::string& message, unsigned count, CUjit_option* options, void** values) {
  char* buffer = nullptr;
  size_t size = 0;
  for (unsigned at = 0; at < count; at++) {
    if (options[at] == CU_JIT_ERROR_LOG_BUFFER) buffer = static_cast<char*>(values[at]);
    if (options[at] == CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES) size = unsigned(Word(values[at]));
  }
  if (buffer) snprintf(buffer, size, "%s", message.c_str());
}

static void checkLimits(const sim::Module& module, const sim::Function& kernel, const sim::LaunchSettings& settings) {
  auto [grid, block] = std::pair(settings.grid, settings.block);
  require(grid.count() > 0 && grid.x < 1u << 31 && grid.y < 65536 && grid.z < 65536, "the grid is empty or too large");
  require(block.count() > 0 && block.count() <= 1024 && block.z <= 64, "the block is empty or too large");
  require(block.count() <= kernel.maxThreads, "the block is larger than the kernel's .maxntid");
  require(!kernel.requiredThreads || block.count() == kernel.requiredThreads, "the block is not the kernel's .reqntid");
  require(module.staticSharedBytes(kernel) + Word(settings.dynamicSharedBytes) <= 48 << 10,
          "over 48 KiB of shared memory");
}

/** A launch that has not begun takes no blocks. */
struct PendingLaunch {
  Shared<Module> module;
  const sim::Function& kernel;
  sim::LaunchSettings settings;
  std::unique_ptr<sim::Launch> running;

  bool step() {
    if (!state().resources.count(module->handle)) {
      sim::fail(sim::FaultKind::trap, "the module of %s was unloaded before it ended", kernel.name.c_str());
    }
    if (!running) {
      countCall("kernelStart");
      running = std::make_unique<sim::Launch>(*module->code, kernel, std::move(settings));
    }
    // Short slices let the kernels of different streams race.
    if (!running->run(Word(256) << state().random.below(9))) return false;
    state().counts["instructions"] += running->threadInstructions;
    state().counts["globalAtomics"] += running->globalAtomics;
    return true;
  }
};

}  // namespace cuda

using namespace cuda;

EXPORTED CUresult cuModuleLoadDataEx(CUmodule* handle, const void* text, unsigned count, CUjit_option* options,
                                     void** values) {
  return enter(__func__, [&] {
    auto module = std::make_shared<Module>();
    module->code = std::make_unique<sim::Module>(state().memory, currentDevice(), static_cast<const char*>(text));
    try {
      module->code->parse();
    } catch (const sim::Fault& fault) {
      writeErrorLog(fault.message, count, options, values);
      throw Refusal{CUDA_ERROR_INVALID_PTX, fault.message};
    }
    bool isSupported = Word(module->code->architecture) <= state().settings["capability"];
    require(isSupported, "the module's target is later than the device", CUDA_ERROR_INVALID_PTX);
    *handle = CUmodule(adopt(module, "module"));
  });
}

EXPORTED CUresult cuModuleUnload(CUmodule handle) {
  return enter(__func__, [&] {
    for (auto [code, function] : lookUp<Module>(handle, "module")->functions) state().resources.erase(function);
    state().resources.erase(Word(handle));
  });
}

EXPORTED CUresult cuModuleGetFunction(CUfunction* handle, CUmodule owner, const char* name) {
  return enter(__func__, [&] {
    Shared<Module> module = lookUp<Module>(owner, "module");
    for (const sim::Function& code : module->code->functions) {
      if (!code.isKernel || code.name != name) continue;
      if (!module->functions.count(&code)) {
        auto function = std::make_shared<Function>();
        function->module = module->handle;
        function->code = &code;
        module->functions[&code] = adopt(function, "function");
      }
      *handle = CUfunction(module->functions[&code]);
      return;
    }
    throw Refusal{CUDA_ERROR_NOT_FOUND, format("there is no kernel %s", name)};
  });
}

EXPORTED CUresult cuLaunchKernel(CUfunction handle, unsigned gridX, unsigned gridY, unsigned gridZ, unsigned blockX,
                                 unsigned blockY, unsigned blockZ, unsigned sharedBytes, CUstream stream,
                                 void** arguments, void** extra) {
  return enter(__func__, [&] {
    Shared<Function> function = lookUp<Function>(handle, "function");
    Shared<Module> module = std::static_pointer_cast<Module>(lookUp(function->module, "module"));
    const sim::Function& kernel = *function->code;
    sim::LaunchSettings settings{{gridX, gridY, gridZ}, {blockX, blockY, blockZ},
                                 sharedBytes,           std::vector<uint8_t>(kernel.parameterBytes),
                                 state().random.next(), state().settings["watchdog"]};
    checkLimits(*module->code, kernel, settings);
    require(!extra && (arguments || kernel.parameters.empty()), "the arguments are not given one by one");
    for (sim::Slot slot : kernel.parameters) memcpy(&settings.parameters[slot.offset], *arguments++, slot.size);
    Shared<PendingLaunch> launch(new PendingLaunch{module, kernel, std::move(settings)});
    enqueue(stream, {.kind = "kernel", .step = [launch] { return launch->step(); }, .kernel = kernel.name});
  });
}
